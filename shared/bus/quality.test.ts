import { expect, it } from "vitest";
import { SimulatedStranger } from "../simulator/strangers/stranger.ts";
import { createRig } from "../testing/rig.ts";
import { describeQuality, testLineQuality } from "./quality.ts";

function test(module, faults, options = {}) {
  const rig = createRig({ modules: [{ model: "tM-C8", ...module }], latencyMs: 0 });
  let reply = 0;
  rig.bus.fault = (frame) => (frame.from === "device" ? faults[reply++] : undefined);
  return rig.run(testLineQuality(rig.line, rig.modules[0].connection, { count: 20, ...options }));
}

it("counts losses and damage, and gives the spread of the latency", async () => {
  const report = await test({}, { 2: { drop: true }, 5: { corrupt: 4 }, 6: { drop: true }, 9: { delayMs: 100 } });
  expect(report).toMatchObject({ sent: 20, answered: 17, lost: 2, damaged: 1, stopped: false });
  expect(report.faults.map(({ code, count }) => [code, count])).toEqual([
    ["no-reply", 2],
    ["bad-checksum", 1],
  ]);
  expect(report.latencyMs.max - report.latencyMs.median).toBeCloseTo(100, 0);
  expect(describeQuality(report)).toBe("3 of 20 requests failed: 2 lost, 1 damaged.");
});

it("notices damage that no checksum catches", async () => {
  const report = await test({ protocol: "dcon" }, { 0: { corrupt: 4 } });
  expect(report).toMatchObject({ answered: 19, damaged: 1, faults: [{ code: "changed-reply" }] });
});

it("reports what it has when it is stopped", async () => {
  const stop = new AbortController();
  const report = await test({}, {}, { count: 1000, signal: stop.signal, onProgress: () => stop.abort() });
  expect(report.stopped).toBe(true);
  expect(report.answered).toBe(report.sent);
  expect(report.sent).toBeLessThan(20);
});

it.each([0x0a, 0x0b])("counts a gateway's exception %i as lost", async (exception) => {
  const gateway = new SimulatedStranger({ gateway: { exception, timeoutMs: 50 } });
  const rig = createRig({ devices: [gateway] });
  const report = await rig.run(testLineQuality(rig.line, { ...gateway.connection, address: 5 }, { count: 3 }));
  expect(report).toMatchObject({ answered: 0, lost: 3, faults: [{ message: expect.stringContaining("gateway") }] });
});
