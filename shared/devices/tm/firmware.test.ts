import { describe, expect, it } from "vitest";
import { bitsToMask } from "../../bytes.ts";
import { runCommands } from "../../io/commands.ts";
import { createRig } from "../../testing/rig.ts";
import { applyPlan } from "../apply.ts";
import { identifyModule, openModule } from "../identify.ts";
import { IO_PARTS, partsOf } from "../io.ts";
import { planChanges } from "../plan.ts";

async function bench(model, protocol, quirks = {}) {
  const rig = createRig({ modules: [{ model, protocol, quirks }] });
  const device = await rig.run(openModule(rig.client(), model));
  return { rig, run: rig.run, module: rig.module, device };
}

describe.each(["dcon", "rtu"])("over %s", (protocol) => {
  it.each([
    ["tM-P4C4", "latches"],
    ["tM-P4C4", "counters"],
    ["tM-AD4P2C2", "counters"],
    ["tM-AD4P2C2", "alarms"],
    ["tM-P8", "watchdog"],
  ])("a %s without %s gives the rest, and does not wait for it again", async (model, part) => {
    const { rig, run, device } = await bench(model, protocol, { lacks: [part] });
    const reading = await run(device.io.read(IO_PARTS));
    const others = partsOf(device.model.io).filter((other) => other !== part);
    expect(Object.keys(reading).sort()).toEqual([...others, "unreadable"].sort());
    expect(Object.keys(reading.unreadable)).toEqual([part]);
    const started = rig.clock.now();
    await expect(run(device.io.read([part]))).rejects.toThrow(reading.unreadable[part]);
    expect(rig.clock.now() - started).toBeLessThan(100);
  });

  it("outputs can be set where the alarms are missing", async () => {
    const { run, device, module } = await bench("tM-AD4P2C2", protocol, { lacks: ["alarms"] });
    await run(runCommands(device, [{ kind: "writeOutput", channel: 1, on: true }]));
    expect(module.movements).toMatchObject([{ output: "do.1", value: true }]);
  });

  it("a module that has gone is not taken for one that lacks a part", async () => {
    const { run, device, module } = await bench("tM-P4C4", protocol);
    module.setPower(false);
    await expect(run(device.io.read(IO_PARTS))).rejects.toMatchObject({ code: "no-reply" });
  });

  it("a missing watchdog is unreadable, and the other settings are written", async () => {
    const { run, device } = await bench("tM-AD5", protocol, { lacks: ["watchdog"] });
    const plan = await run(planChanges(device, { "ai.type": "09", "watchdog.timeoutS": 2 }));
    expect(Object.keys(plan.before.unreadable)).toEqual(["watchdog.timeoutS", "watchdog.enabled"]);
    const { changes } = await run(applyPlan(device, plan, { moveOutputs: false }));
    expect(changes.map(({ status }) => status)).toEqual(["verified", "refused"]);
  });
});

it.each([
  ["tM-C8", { latchesAtInputs: true }],
  ["tM-R5", { latchesAsInputs: true }],
  ["tM-R5", { latchesAsInputs: true, latchesAtInputs: true }],
])("finds the latches of a %s with %j", async (model, quirks) => {
  const { run, device } = await bench(model, "rtu", quirks);
  await run(device.io.writeOutputs(0b101));
  expect(bitsToMask((await run(device.io.read(["latches"]))).latches.doHigh)).toBe(0b101);
});

it("reads an analog output back with function 04", async () => {
  const { run, device } = await bench("tM-DA1P1R1", "rtu", { readBackAsInput: true });
  await run(device.io.writeAnalog(0, 4.5));
  expect((await run(device.io.read(["ao"]))).ao).toMatchObject([{ value: 4.5, setpoint: 4.5 }]);
});

it("names a module that has no name registers", async () => {
  const { rig, run } = await bench("tM-TH8", "rtu", { lacks: ["nameRegisters"] });
  expect((await run(identifyModule(rig.client()))).model).toBe("tM-TH8");
});

it("says beforehand that soft INIT does not unlock the protocol, and keeps the line settings together", async () => {
  const { run, device, module } = await bench("tM-TH8", "dcon");
  const before = module.describe().stored;
  const plan = await run(planChanges(device, { baud: 19200, protocol: "rtu" }));
  expect(plan.changes).toMatchObject(Array(2).fill({ status: "refused", reason: expect.stringContaining("INIT") }));
  await run(applyPlan(device, plan, { moveOutputs: false }));
  expect(module.describe().stored).toEqual(before);
});

describe("calibration", () => {
  it.each([
    ["tM-AD4P2C2", 1],
    ["tM-AD5", 3],
    ["tM-TH8", 7],
  ])("refuses %s input %d, whose commands would measure AI0", async (model, channel) => {
    const { run, device, module } = await bench(model, "dcon");
    await expect(run(device.io.calibration.run("ai", channel, "zero"))).rejects.toMatchObject({ code: "unsupported" });
    expect(module.board.calibrations).toEqual([]);
  });

  it("takes the tM-TH8 through zero and span three times", async () => {
    const { run, device, module } = await bench("tM-TH8", "dcon");
    const { calibration } = device.io;
    for (const { id } of await run(calibration.stages("ai", 0))) await run(calibration.run("ai", 0, id));
    expect(module.board.calibrations).toEqual(["zero", "span", "zero", "span", "zero", "span"]);
  });
});

it("a tM-TH8 without $AAA reads in ohms alone", async () => {
  const { run, device } = await bench("tM-TH8", "dcon", { lacks: ["hexRead"] });
  await run(device.access("analogFormat").write("ohms", {}));
  expect((await run(device.io.read(["ai"]))).ai[0]).toMatchObject({ value: 10_000, unit: "Ω" });
});
