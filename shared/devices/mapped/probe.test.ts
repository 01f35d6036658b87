import { expect, test } from "vitest";
import { RegisterDevice } from "../../testing/register-device.ts";
import { createRig } from "../../testing/rig.ts";
import { probeRange } from "./probe.ts";

test("a range shorter than a block is not asked for again once it has been refused", async () => {
  const device = new RegisterDevice();
  device.objection = (offset, count) => (offset + count > 4 ? 2 : undefined);
  const rig = createRig({ devices: [device] });
  const { ranges } = await rig.run(probeRange(rig.client(), { table: "holding", from: 0, to: 5 }));
  expect(ranges).toEqual([{ table: "holding", from: 0, to: 3 }]);
  expect(device.requests.filter((request) => request === device.requests[0])).toHaveLength(1);
});
