import { expect, test } from "vitest";
import { createConverterRig } from "../../testing/converter-rig.ts";
import { updateSnapshot } from "../plan-types.ts";
import { readSnapshot } from "../snapshot.ts";

test("a plan for a converter with no end character asks only for what it changes", async () => {
  const rig = createConverterRig({ model: "tM-7522" });
  const device = await rig.open();
  const known = await rig.run(readSnapshot(device));
  rig.converter.commands.length = 0;
  const { changes, after } = await rig.set({ "ports.COM3.baud": 9600 }, device);
  expect(changes).toMatchObject([{ from: 115200, status: "verified" }]);
  expect(rig.converter.commands).toEqual(["$01B1", "$01B19600", "$01B1"]);
  expect(after && updateSnapshot(known, after)).toEqual(await rig.run(readSnapshot(device)));
});

test("it still reads what the rules need", async () => {
  const rig = createConverterRig({ model: "tM-7522" });
  await expect(rig.set({ "ports.COM3.characterTimeoutMs": 1500 })).rejects.toThrow(/must be longer/);
  await expect(rig.set({ commandTimeoutMs: 60_000 })).rejects.toThrow(/at most 10000 ms/);
});
