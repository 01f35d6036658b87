import { describe, expect, it } from "vitest";
import { PROTOCOLS } from "../../protocols/connection.ts";
import { powerCycle } from "../../simulator/device.ts";
import { createRig } from "../../testing/rig.ts";
import { applyPlan } from "../apply.ts";
import { identifyModule, openModule } from "../identify.ts";
import { IO_PARTS } from "../io.ts";
import { planChanges } from "../plan.ts";
import { isSettled } from "../plan-types.ts";
import { domainOf } from "../setting.ts";
import { readSnapshot } from "../snapshot.ts";
import { factoryValues } from "../validation.ts";
import { sameValue } from "../values.ts";
import { tmModels } from "./models.ts";

function bench(model, options = {}) {
  const rig = createRig({ modules: [{ model, ...options }] });
  const open = (connection) => rig.run(openModule(rig.client(connection), model));
  const apply = async (device, changes) =>
    rig.run(applyPlan(device, await rig.run(planChanges(device, changes)), { moveOutputs: true }));
  const statuses = async (device, changes) =>
    Object.fromEntries((await apply(device, changes)).changes.map(({ key, status }) => [key, status]));
  return { rig, module: rig.module, run: rig.run, open, apply, statuses };
}

/** A value that differs from `present`, and from that of the same setting on the next channel. */
function otherValue(domain, present, place) {
  if (domain.kind === "boolean") return !present;
  if (domain.kind === "mask") return present ^ (0xa5 & (2 ** domain.bits - 1));
  if (domain.kind === "choice") {
    const others = domain.choices.filter(({ value }) => value !== present);
    return others[place % others.length].value;
  }
  const value = domain.min + (domain.max - domain.min) * (0.6 - place / 200);
  return domain.step ? Number((Math.round(value / domain.step) * domain.step).toFixed(1)) : value;
}

function changeEverything(model, { settings, blocked }, protocol) {
  const changes = {};
  for (const [place, setting] of model.settings.entries()) {
    if (!(setting.key in settings) || setting.key in blocked || setting.key === "protocol") continue;
    const domain = domainOf(setting, { values: { ...settings, ...changes }, firmware: null });
    changes[setting.key] = otherValue(domain, settings[setting.key], place);
  }
  if (protocol === "dcon" && "di.countRising" in changes) changes["di.countRising"] = 2 ** model.io.di - 1;
  // Only a plausible coefficient A shows the word order.
  for (const key of Object.keys(changes)) if (key.endsWith(".a")) changes[key] = 1e-3 + changes[key] / 10;
  return changes;
}

function differences(model, wanted, actual) {
  const context = { values: actual, firmware: null };
  return model.settings
    .filter(
      (setting) =>
        setting.key in wanted && !sameValue(domainOf(setting, context), wanted[setting.key], actual[setting.key]),
    )
    .map(({ key }) => `${key}: ${actual[key]}, not ${wanted[key]}`);
}

const MODBUS_ONLY = ["ai.underRangeMa", "watchdog.outputAfterTimeout"];

describe.each(tmModels.flatMap((model) => PROTOCOLS.map((protocol) => [model.name, protocol, model])))(
  "%s over %s",
  (name, protocol, model) => {
    it("is found and read with nothing changed or consumed", async () => {
      const { rig, module, run, open } = bench(name, { protocol });
      const found = await run(identifyModule(rig.client()));
      expect(found.model ? [found.model] : found.candidates).toContain(name);
      expect(found.firmware).not.toBeNull();

      const device = await open();
      const { settings, unreadable } = await run(readSnapshot(device));
      const missing = model.settings.map(({ key }) => key).filter((key) => !(key in settings));
      const multifunction = model.io.ai + model.io.ao > 0;
      const excused = protocol === "dcon" ? [...MODBUS_ONLY, ...(multifunction ? ["di.countRising"] : [])] : [];
      expect([missing.filter((key) => !excused.includes(key)), unreadable]).toEqual([[], {}]);
      expect(differences(model, settings, { ...factoryValues(model), protocol })).toEqual([]);

      const reading = await run(device.io.read(IO_PARTS));
      expect(Object.keys(reading).sort()).toEqual(IO_PARTS.filter((part) => model.io[part]).sort());
      expect(module.movements).toEqual([]);
      expect([await run(device.io.takeResetFlag()), await run(device.io.takeResetFlag())]).toEqual([true, false]);
    });

    it("takes a new value for every setting, keeps it through a restart, and moves on to the next protocol", async () => {
      const { module, run, open, apply } = bench(name, { protocol });
      module.setInitSwitch(protocol === "dcon");
      const device = await open();
      const changes = changeEverything(model, await run(readSnapshot(device)), protocol);
      const result = await apply(device, changes);
      expect(result.changes.filter((change) => !isSettled(change))).toEqual([]);
      expect(result.changes.map(({ key }) => key)).toEqual(Object.keys(changes));
      expect(result.target).toMatchObject(module.connection);

      module.setInitSwitch(false);
      powerCycle(module);
      const { address, baud, format, checksum = false } = changes;
      expect(module.connection).toEqual({ address, baud, format, checksum, protocol });
      expect(result.targetAfterRestart).toMatchObject(module.connection);
      expect(differences(model, changes, (await run(readSnapshot(await open()))).settings)).toEqual([]);

      const next = PROTOCOLS[(PROTOCOLS.indexOf(protocol) + 1) % PROTOCOLS.length];
      module.setInitSwitch(protocol === "dcon");
      const moved = await apply(await open(), { protocol: next });
      expect(moved.changes).toMatchObject([{ status: "waiting-for-restart" }]);
      module.setInitSwitch(false);
      powerCycle(module);
      expect(moved.targetAfterRestart).toMatchObject({ ...module.connection, protocol: next });
      expect(module.connection.protocol).toBe(next);
    });
  },
);

it("lets the user name a model that may share its Modbus code with a known one, and no other", async () => {
  const named = async (model, protocol, name) => {
    const { rig, run } = bench(model, { protocol });
    return (await run(openModule(rig.client(), name))).model.name;
  };
  expect(await named("tM-P4C4", "rtu", "tM-P4A4")).toBe("tM-P4A4");
  expect(await named("tM-P8", "ascii", "tM-PDW8")).toBe("tM-PDW8");
  await expect(named("tM-P4C4", "dcon", "tM-P4A4")).rejects.toMatchObject({ code: "wrong-model" });
  await expect(named("tM-C8", "rtu", "tM-R5")).rejects.toMatchObject({ code: "wrong-model" });
});

describe("INIT mode", () => {
  it("shows the stored settings, and stores new ones without moving the module", async () => {
    const stored = { address: 42, baud: 19200, format: "E81", protocol: "ascii" };
    const { module, run, open, apply } = bench("tM-AD8", { ...stored, init: true });
    const device = await open();
    expect(await run(readSnapshot(device))).toMatchObject({ init: true, settings: stored, blocked: {} });

    expect((await apply(device, { "ai.type": "09" })).after.settings).toMatchObject({ ...stored, "ai.type": "09" });
    const result = await apply(device, { address: 255, protocol: "dcon", checksum: true });
    expect(result.changes.map(({ status }) => status)).toEqual(Array(3).fill("waiting-for-restart"));
    expect(result.target.address).toBe(0);
    expect(result.targetAfterRestart).toMatchObject({ ...module.describe().stored, address: 255, checksum: true });
  });

  it("is not needed for the address when the baud rate is refused", async () => {
    const { open, statuses } = bench("tM-C8", { protocol: "dcon" });
    expect(await statuses(await open(), { address: 5, baud: 19200 })).toEqual({ address: "verified", baud: "refused" });
  });
});

it.each([
  ["tM-TH8", "dcon", {}, { baud: 19200 }, "verified"],
  ["tM-TH8", "dcon", { softInitAfterRestart: true }, { baud: 19200 }, "waiting-for-restart"],
  ["tM-C8", "rtu", { modbusNeedsInit: true }, { baud: 19200 }, "refused"],
  ["tM-C8", "rtu", {}, { format: "N82" }, "waiting-for-restart"],
  ["tM-C8", "rtu", {}, { address: 9 }, "verified"],
  ["tM-C8", "rtu", { modbusAddressAfterRestart: true }, { address: 9 }, "waiting-for-restart"],
  ["tM-TH8", "rtu", { highWordFirst: true }, { "userType.73.b": 2.5e-4 }, "verified"],
])(
  "where the manual is unclear: %s over %s with %j reports %j as %s",
  async (name, protocol, quirks, changes, status) => {
    const { module, open, statuses } = bench(name, { protocol, quirks });
    const device = await open();
    expect(Object.values(await statuses(device, changes))).toEqual([status]);
    expect(device.target()).toMatchObject(module.connection);
  },
);

describe.each(["dcon", "rtu"])("outputs over %s", (protocol) => {
  const terminals = (module) => module.describe().outputs.map(({ value }) => value);

  it.each([
    ["tM-C8", { "do.safe": 0x0f, "do.powerOn": 0xf0 }],
    ["tM-C8", { "do.reverse": true, "do.safe": 0x0f }],
    ["tM-DA1P1R1", { "do.reverse": true, "do.safe": 1, "ao.0.slewRate": "1", "ao.0.safe": 7.5, "ao.0.powerOn": 1 }],
  ])("of a %s are as they were after %j", async (name, changes) => {
    const { module, run, open, statuses } = bench(name, { protocol });
    const device = await open();
    await run(device.io.writeOutput(0, true));
    if (device.io.writeAnalog) await run(device.io.writeAnalog(0, 2));
    const before = terminals(module);
    expect(new Set(Object.values(await statuses(device, changes)))).toEqual(new Set(["verified"]));
    expect(terminals(module)).toEqual(before);
  });

  it.each(tmModels.filter(({ io }) => io.do > 0).map(({ name }) => name))(
    "of a %s move only when the plan says so",
    async (name) => {
      const { module, open, apply } = bench(name, { protocol });
      const result = await apply(await open(), { "do.safe": 1, "do.powerOn": 1 });
      expect(module.movements.length > 0).toBe(result.movesOutputs);
    },
  );

  it("are ignored after a watchdog timeout, until it is reset", async () => {
    const { rig, module, run, open, apply } = bench("tM-R5", { protocol });
    const device = await open();
    await apply(device, { "do.safe": 2, "watchdog.timeoutS": 2, "watchdog.enabled": true });
    for (let beat = 0; beat < 3; beat++) {
      await run(device.io.sendHostOk());
      await rig.clock.advance(1500);
    }
    expect((await run(device.io.read(["watchdog"]))).watchdog).toMatchObject({ enabled: true, timedOut: false });
    await rig.clock.advance(2500);
    await expect(run(device.io.writeOutputs(1))).rejects.toMatchObject({ code: "watchdog-timeout" });
    expect(terminals(module)).toEqual([false, true, false, false, false]);
    await run(device.io.resetWatchdog());
    await run(device.io.writeOutputs(1));
    expect(terminals(module)).toEqual([true, false, false, false, false]);
  });

  it("stay as they are when a watchdog is turned off and its timeout cleared together", async () => {
    const { module, open, apply } = bench("tM-R5", { protocol });
    const device = await open();
    await apply(device, { "do.safe": 2, "watchdog.timeoutS": 20, "watchdog.enabled": true });
    const { changes } = await apply(device, { "watchdog.timeoutS": 0, "watchdog.enabled": false });
    expect(changes).toMatchObject([
      { key: "watchdog.enabled", status: "verified" },
      { key: "watchdog.timeoutS", status: "verified" },
    ]);
    expect(terminals(module)).not.toContain(true);
  });

  it("take a safe value in the same write that turns their alarm off", async () => {
    const { open, apply, statuses } = bench("tM-AD4P2C2", { protocol });
    const device = await open();
    await apply(device, { "ai.0.alarm.mode": "momentary" });
    const result = await statuses(device, { "do.safe": 1, "ai.0.alarm.mode": "off" });
    expect(result).toEqual({ "ai.0.alarm.mode": "verified", "do.safe": "verified" });
  });

  it("belong to an alarm while it is on", async () => {
    const { module, run, open, apply } = bench("tM-AD4P2C2", { protocol });
    const device = await open();
    await apply(device, { "ai.0.alarm.high": 5, "ai.0.alarm.mode": "latched" });
    module.setInput("ai.0", 6);
    module.setInput("ai.0", 1);
    expect((await run(device.io.read(["alarms"]))).alarms[0]).toEqual({ mode: "latched", high: true, low: false });
    await expect(run(device.io.writeOutput(0, false))).rejects.toThrow(/held by the alarm of AI0/);
    await run(device.io.writeOutputs(0b11));
    await run(device.io.clearAlarm(0, "high"));
    expect(terminals(module)).toEqual([false, true]);
  });
});

const INPUT_CASES = tmModels
  .filter(({ io }) => io.ai > 0)
  .flatMap((model) => ["dcon", "rtu"].map((protocol) => [model.name, protocol, model]));

it.each(INPUT_CASES)("%s over %s reads the applied signal in every type and format", async (name, protocol, model) => {
  const { module, run, open } = bench(name, { protocol, baud: 115200 });
  const device = await open();
  const write = (key, value) => run(device.access(key).write(value, {}));
  const formats = ["engineering", "hex", ...(protocol === "dcon" ? ["percent"] : [])];
  if (protocol === "dcon" && model.spec.thermistor) formats.push("ohms");
  await write("ai.enabled", 1);
  for (const { code } of model.spec.inputRanges) {
    await write(device.access("ai.type") ? "ai.type" : "ai.0.type", code);
    const { min, max, unit } = module.describe().inputs[0];
    const applied = min + (max - min) * 0.3;
    module.setInput("ai.0", applied);
    for (const format of formats) {
      await write("analogFormat", format);
      const [first, second] = (await run(device.io.read(["ai"]))).ai;
      expect([code, format, first.unit, first.status, second.status]).toEqual([code, format, unit, "ok", "disabled"]);
      expect(Math.abs(first.value - applied) / (max - min), `${code} in ${format}`).toBeLessThan(0.001);
    }
  }
});
