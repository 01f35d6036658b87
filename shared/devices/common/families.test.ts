import { describe, expect, it } from "vitest";
import { sleep } from "../../bus/clock.ts";
import { bitsToMask, bytesToText } from "../../bytes.ts";
import { runCommands } from "../../io/commands.ts";
import { ModuleReader } from "../../io/poller.ts";
import { compareModule } from "../../project/compare.ts";
import { powerCycle } from "../../simulator/device.ts";
import { createModule, HARDWARE } from "../../simulator/mixed-bus.ts";
import { createRig } from "../../testing/rig.ts";
import { searchRig } from "../../testing/search.ts";
import { applyPlan } from "../apply.ts";
import { models, requireModel } from "../catalogue.ts";
import { identifyModule, openModule } from "../identify.ts";
import { IO_PARTS, partsOf } from "../io.ts";
import { findDconCommand } from "../meaning/dcon.ts";
import { planChanges } from "../plan.ts";
import { isSettled } from "../plan-types.ts";
import { domainOf } from "../setting.ts";
import { readSnapshot } from "../snapshot.ts";

const DRIVEN = Object.keys(HARDWARE);
const WITH_IO = DRIVEN.filter((name) => requireModel(name).io);

function bench(model, options = {}) {
  const module = createModule({ model, ...options });
  const rig = createRig({ devices: [module] });
  const sent = [];
  rig.bus.fault = ({ from, bytes }) =>
    void (from === "host" && bytes.length > 1 && sent.push(bytesToText(bytes).trim()));
  const open = (name = model) => rig.run(openModule(rig.client(), name));
  const set = async (changes, name = model) => {
    const device = await open(name);
    return rig.run(applyPlan(device, await rig.run(planChanges(device, changes)), { moveOutputs: true }));
  };
  const read = async (...parts) => rig.run((await open()).io.read(parts));
  const command = async (...commands) => rig.run(runCommands(await open(), commands));
  const outputs = () => module.describe().outputs.map(({ value }) => value);
  return { rig, run: rig.run, module, sent, open, set, read, command, outputs };
}

const statuses = ({ changes }) => Object.fromEntries(changes.map(({ key, status }) => [key, status]));

it("every I-7000 and ADAM model has a simulated twin", () => {
  const names = models.filter(({ family }) => ["i-7000", "adam-4000"].includes(family)).map(({ name }) => name);
  expect(names.toSorted()).toEqual(WITH_IO.toSorted());
});

describe.each(DRIVEN)("%s", (name) => {
  it("is searched for, read, compared and polled without a command that changes it", async () => {
    const { rig, run, module, sent, open } = bench(name, { alive: true });
    const { protocol } = module.describe().connection;
    const { modules } = await searchRig(rig, { addresses: [1], protocols: [protocol], checksums: [false] });
    expect(modules.map((found) => found.model ?? found.candidates[0])).toEqual([name]);

    const device = await open();
    const snapshot = await run(readSnapshot(device));
    expect(snapshot.unreadable).toEqual({});
    expect((await run(planChanges(device, snapshot.settings))).changes).toEqual([]);
    expect(compareModule(device.model, snapshot.settings, snapshot, device.target())).toEqual({
      differences: [],
      unchecked: [],
    });

    if (device.io) {
      const reader = new ModuleReader({
        clock: rig.clock,
        parts: IO_PARTS,
        signal: new AbortController().signal,
        open: (options) => openModule(rig.client(undefined, options), name),
      });
      await run(reader.read());
      const { reading } = await run(reader.read());
      expect(partsOf(device.model.io).toSorted()).toEqual(Object.keys(reading).toSorted());
    }
    expect(module.changes).toEqual([]);
    // The traffic log has words for each of them, and calls it a read too.
    const commands = protocol === "dcon" ? sent.filter((text) => /^[$#@~%]01/.test(text)) : [];
    expect(commands.filter((text) => findDconCommand(text, device.model)?.effect !== "read")).toEqual([]);
  });

  it("takes a new value for each setting that it offers", async () => {
    const { run, module, open, set } = bench(name, { init: !name.startsWith("M-") });
    const device = await open();
    const { settings, blocked } = await run(readSnapshot(device));
    const changes = {};
    for (const setting of device.model.settings.filter(({ key }) => key in settings && !(key in blocked))) {
      const domain = domainOf(setting, { values: { ...settings, ...changes }, firmware: null });
      const present = settings[setting.key];
      if (domain.kind === "boolean") changes[setting.key] = !present;
      else if (domain.kind === "mask") changes[setting.key] = 5;
      else if (domain.kind === "number") changes[setting.key] = domain.step ? 25 : 5;
      else
        changes[setting.key] = domain.choices.find(
          ({ value }) => value !== present && !/^(1B|1C|4.)$/.test(value),
        ).value;
    }
    if (name === "I-7022") delete changes.analogFormat;
    const result = await set(changes);
    expect(result.changes.filter((change) => !isSettled(change))).toEqual([]);
    expect(result.changes).toHaveLength(Object.keys(changes).length);
    module.setInitSwitch(false);
    powerCycle(module);
    expect(result.targetAfterRestart).toMatchObject({ ...module.describe().connection, address: 25, baud: 1200 });
  });
});

describe.each(WITH_IO)("the terminals of an %s", (name) => {
  const layout = requireModel(name).io;

  it("are read and set one by one", async () => {
    const { module, read, command, outputs } = bench(name);
    for (const channel of layout.di ? [0, layout.di - 1] : []) {
      module.setInput(`di.${channel}`, true);
      expect(bitsToMask((await read("di")).di)).toBe(1 << channel);
      module.setInput(`di.${channel}`, false);
    }
    if (layout.do > 0) {
      await command({ kind: "writeOutputs", mask: 1 }, { kind: "writeOutput", channel: layout.do - 1, on: true });
      expect(bitsToMask(outputs())).toBe(1 | (1 << (layout.do - 1)));
      expect((await read("do")).do).toEqual(outputs());
    }
    if (layout.ao > 0) {
      await command({ kind: "writeAnalog", channel: layout.ao - 1, value: 4.5 });
      expect(outputs().at(-1)).toBe(4.5);
      expect((await read("ao")).ao.at(-1)).toMatchObject({ value: 4.5, setpoint: 4.5, unit: "V" });
    }
    if (layout.ai > 0) {
      const { inputs } = module.describe();
      const analog = inputs.filter(({ id }) => id.startsWith("ai"));
      const applied = analog.map(({ min, max }, channel) => min + (max - min) * (0.5 + channel / 40));
      for (const [channel, value] of applied.entries()) module.setInput(`ai.${channel}`, value);
      const wanted = analog.map(({ unit }, channel) => ({ unit, value: expect.closeTo(applied[channel], 0.9) }));
      expect((await read("ai")).ai).toMatchObject(wanted);
    }
  });
});

describe("any DCON module", () => {
  it.each(["dcon", "I-7017", "ADAM-4017"])(
    "as an %s, it gets four commands, and its other bytes back",
    async (model) => {
      const { sent, set, module } = bench(model, { type: 0x6b, flags: 0xb5, format: "N82", init: true });
      const result = await set({ address: 18, baud: 19200, checksum: true }, "dcon");
      expect(Object.values(statuses(result))).toEqual(Array(3).fill("waiting-for-restart"));
      expect(module.changes).toEqual(["%00126B47F5"]);
      expect(sent.filter((text) => !/^\$00[MF2]$/.test(text))).toEqual(module.changes);
    },
  );

  it("keeps its address when the baud rate is refused outside INIT mode", async () => {
    const { set, module } = bench("dcon");
    const result = await set({ address: 9, baud: 19200 });
    expect(statuses(result)).toEqual({ address: "refused", baud: "refused" });
    expect(result.changes[1].reason).toContain("INIT");
    expect(module.describe().stored).toMatchObject({ address: 1, baud: 9600 });
  });

  it("is followed to its new address while the baud rate waits for a restart", async () => {
    const { set, module } = bench("dcon");
    module.setInitSwitch(true);
    expect(statuses(await set({ address: 9, baud: 19200 }))).toEqual({
      address: "verified",
      baud: "waiting-for-restart",
    });
  });

  it("is asked only its name until the user speaks, and a converter is not taken for one", async () => {
    const { rig, run, sent } = bench("dcon");
    expect(await run(identifyModule(rig.client()))).toMatchObject({ model: null, identity: "RL-8X" });
    expect(sent).toEqual(["$01M"]);
    await expect(bench("dcon", { name: "7522" }).open()).rejects.toMatchObject({ code: "wrong-model" });
  });
});

describe("names", () => {
  it.each([
    ["I-7017", "7017RC", "I-7017"],
    ["I-7017Z", "7017Z", "I-7017Z"],
    ["I-7050", "7050AD", "I-7050"],
    ["ADAM-4017+", "4017+", "ADAM-4017+"],
    ["ADAM-4056S", "4056SO", "ADAM-4056S"],
    ["I-7017", "70170", null],
    ["I-7080", "7024", null],
  ])("an %s that calls itself %s is listed as %s", async (model, name, listed) => {
    const { rig, run } = bench(model, { name });
    expect((await run(identifyModule(rig.client()))).model).toBe(listed);
  });

  it("a renamed module is what the user says, unless its type byte denies it", async () => {
    const { open, module } = bench("I-7080", { name: "FLOW1" });
    expect((await open()).model.name).toBe("I-7080");
    await expect(open("I-7024")).rejects.toMatchObject({ code: "wrong-model" });
    expect(module.changes).toEqual([]);
  });
});

describe("an ADAM", () => {
  it.each([
    ["ADAM-4017", undefined],
    ["dcon", undefined],
    ["ADAM-4017", { drop: true }],
  ])("named %s is given one %% and its seven seconds (reply: %j)", async (name, fault) => {
    const { rig, set, module } = bench("ADAM-4017");
    if (fault) rig.bus.fault = ({ bytes }) => (bytesToText(bytes) === "!05\r" ? fault : undefined);
    expect(statuses(await set({ address: 5 }, name))).toEqual({ address: "verified" });
    expect(module.changes).toEqual(["%0105080600"]);
  });

  it("goes to its safe value when nobody speaks, and says so", async () => {
    const { rig, run, set, read, module, outputs } = bench("ADAM-4056S");
    await expect(set({ "watchdog.timeoutS": 12 })).rejects.toThrow(/watchdog.enabled/);
    await set({ "do.safe": 0x801, "watchdog.timeoutS": 12, "watchdog.enabled": true });
    expect(module.changes).toEqual(["$01X000000801", "$01X001200801"]);
    await run(sleep(rig.clock, 13_000));
    expect(bitsToMask(outputs())).toBe(0x801);
    expect((await read("watchdog")).watchdog).toEqual({ enabled: true, timeoutS: 12, timedOut: true });
  });
});

it("an I-7017Z has 10 or 20 inputs", async () => {
  const { set, read, module } = bench("I-7017Z");
  expect((await read("ai")).ai).toHaveLength(10);
  const result = await set({ "ai.wiring": "single-ended", "ai.19.type": "0D", "ai.enabled": 0x80001 });
  expect(result.changes.every(isSettled)).toBe(true);
  expect(module.changes).toEqual(["@01S1", "$015080001", "$017C13R0D"]);
  expect((await read("ai")).ai.slice(18)).toMatchObject([{ status: "disabled" }, { status: "ok", unit: "mA" }]);
});

it("an I-7080 gives hertz as hertz", async () => {
  const { set, read } = bench("I-7080", { alive: true });
  await set({ "counter.type": "51" });
  expect(await read("counters")).toEqual({ counters: [120, 2500], counterUnit: "Hz" });
});

it("a part that an I-7000 ignores fails alone", async () => {
  const reading = await bench("I-7050", { ignores: /^(\$L|#)/ }).read(...IO_PARTS);
  expect(Object.keys(reading)).toEqual(["di", "do", "watchdog", "unreadable"]);
  expect(Object.keys(reading.unreadable)).toEqual(["counters", "latches"]);
});

it("an I-7000 output ignores commands after a timeout, until the reset", async () => {
  const { rig, run, set, command, outputs } = bench("I-7024");
  await set({ "ao.1.safe": 2, "watchdog.timeoutS": 5, "watchdog.enabled": true });
  expect(outputs()).toEqual([0, 0, 0, 0]);
  await run(sleep(rig.clock, 6000));
  const write = { kind: "writeAnalog", channel: 0, value: 1 };
  await expect(command(write)).rejects.toMatchObject({ code: "watchdog-timeout" });
  await command({ kind: "resetWatchdog" }, write);
  expect(outputs()).toEqual([1, 2, 0, 0]);
});

it.each([{ flags: 2 }, { type: 0x3a }])("an I-7021 with %j is read, and never driven", async (options) => {
  const { set, read, command, module } = bench("I-7021", options);
  expect((await read("ao")).ao).toMatchObject([{ value: 0 }]);
  await expect(command({ kind: "writeAnalog", channel: 0, value: 1 })).rejects.toMatchObject({ code: "unsupported" });
  expect(statuses(await set({ "ao.0.safe": 8 }))).toEqual({ "ao.0.safe": "refused" });
  expect(module.changes).toEqual([]);
});

it("a slewing I-7024 does not store a value that it has not reached", async () => {
  const { set, module } = bench("I-7024", { flags: 0b100 });
  expect(statuses(await set({ "ao.0.safe": 8 }))).toEqual({ "ao.0.safe": "refused" });
  expect(module.changes).toEqual(["#010+08.000", "#010+00.000"]);
});

it.each([
  ["I-7013", { "ai.type": "21" }],
  ["I-7019", { "ai.0.type": "09" }],
  ["I-7021", { "ao.0.type": "30", analogFormat: "hex" }],
  ["I-7022", { "ao.1.type": "0" }],
  ["M-7018", { protocol: "ascii" }],
])("an %s is not sent %j, which only related products confirm", async (model, changes) => {
  const { set, module } = bench(model);
  expect(new Set(Object.values(statuses(await set(changes))))).toEqual(new Set(["refused"]));
  expect(module.changes).toEqual([]);
});
