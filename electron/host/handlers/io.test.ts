import { describe, expect, test } from "vitest";
import { bytesToText } from "../../../shared/bytes.ts";
import { IO_PARTS } from "../../../shared/devices/io.ts";
import { once } from "../../../shared/simulator/faults.ts";
import { createRig } from "../../../shared/testing/rig.ts";
import { createHost } from "../host.ts";

function bench(...modules) {
  const rig = createRig({ modules });
  const host = createHost({ clock: rig.clock, world: rig.world });
  const targets = rig.modules.map((module, index) => ({
    kind: "bus",
    port: "demo",
    model: modules[index].model,
    ...module.connection,
  }));
  const [target] = targets;
  const samples = [];
  host.api.on("io.sample", ({ id, sample }) => samples.push({ id, ...sample }));
  const call = (name, argument = {}) => rig.run(host.api.call(name, { target, ...argument }));
  const run = (...commands) => call("io.run", { commands, read: IO_PARTS });
  const set = (changes) => call("settings.apply", { changes, moveOutputs: true });
  /** The frames that the host sends from now on. */
  function record() {
    const frames = [];
    rig.bus.fault = ({ from, bytes }) =>
      void (from === "host" && frames.push({ time: rig.clock.now(), text: bytesToText(bytes) }));
    return frames;
  }
  return { ...rig, host, target, targets, samples, call, run, set, record };
}

const WATCHDOG = { "watchdog.timeoutS": 1, "watchdog.enabled": true };

describe.each(["dcon", "rtu", "ascii"])("over %s", (protocol) => {
  test("polling moves no output and leaves the reset flag", async () => {
    const { call, run, clock, module, samples } = bench({ model: "tM-DA1P1R1", protocol });
    module.movements.length = 0;
    await call("io.watch", { id: "tab", parts: IO_PARTS, intervalMs: 0 });
    await clock.advance(4000);
    expect(samples.at(-1).reading).toMatchObject({ di: [false], do: [false], ao: [{ value: 0 }] });
    expect(module.movements).toEqual([]);
    expect((await run({ kind: "takeResetFlag" })).resetFlag).toBe(true);
    expect((await run({ kind: "takeResetFlag" })).resetFlag).toBe(false);
  });

  test("polling follows a new address and type, and ends with the window", async () => {
    const { call, set, clock, module, samples, host, record } = bench({ model: "tM-AD5", protocol });
    module.setInput("ai.0", 0.5);
    await call("io.watch", { id: "tab", parts: ["ai"], intervalMs: 100 });
    await clock.advance(500);
    await set({ address: 9, "ai.type": "0A" });
    samples.length = 0;
    await clock.advance(1500);
    expect(samples[0].reading.ai[0]).toMatchObject({ value: expect.closeTo(0.5, 2), max: 1 });
    await clock.run(host.endSession());
    const frames = record();
    await clock.advance(2000);
    expect(frames).toEqual([]);
  });

  test("one bad command keeps all the others from being sent", async () => {
    const { run, module } = bench({ model: "tM-DA1P1R1", protocol });
    module.movements.length = 0;
    for (const bad of [
      { kind: "writeAnalog", channel: 0, value: 10.5 },
      { kind: "writeAnalog", channel: 1, value: 1 },
      { kind: "writeOutput", channel: 1, on: true },
      { kind: "writeOutputs", mask: 2 },
      { kind: "clearCounter", channel: 1 },
    ]) {
      await expect(run({ kind: "writeOutput", channel: 0, on: true }, bad)).rejects.toMatchObject({
        code: "invalid-value",
      });
    }
    await expect(run({ kind: "softInit", seconds: 5 })).rejects.toMatchObject({ code: "unsupported" });
    expect(module.movements).toEqual([]);
  });

  test("an alarm holds its own output only, and a latched one stays until cleared", async () => {
    const { run, set, module, clock } = bench({ model: "tM-AD4P2C2", protocol });
    await set({ "ai.0.alarm.high": 5, "ai.0.alarm.low": -5, "ai.0.alarm.mode": "latched" });
    for (const volts of [6, 0]) {
      module.setInput("ai.0", volts);
      await clock.advance(500);
    }
    await expect(run({ kind: "writeOutput", channel: 0, on: false })).rejects.toThrow("held by the alarm");
    await expect(run({ kind: "writeOutputs", mask: 2 })).rejects.toThrow("held by the alarm");
    expect((await run({ kind: "writeOutput", channel: 1, on: true })).do).toEqual([true, true]);
    expect((await run({ kind: "writeOutputs", mask: 1 })).do).toEqual([true, false]);
    expect((await run({ kind: "clearAlarm" })).alarms[0]).toEqual({ mode: "latched", high: false, low: false });
  });

  test("the heartbeat feeds the watchdog through a new address, a reload and a short unplug", async () => {
    const { call, set, clock, host, bus, target } = bench({ model: "tM-C8", protocol });
    const moved = { ...target, address: 9 };
    const watchdog = async () => (await call("io.run", { target: moved, read: ["watchdog"] })).watchdog;
    await call("heartbeat.start");
    await set(WATCHDOG);
    await set({ address: 9 });
    await clock.advance(3000);
    await clock.run(host.endSession());
    await clock.advance(3000);
    bus.unplug();
    await clock.advance(350);
    bus.replug();
    await clock.advance(3000);
    expect(await call("heartbeat.list")).toEqual([{ target: moved, periodMs: 333 }]);
    expect(await watchdog()).toMatchObject({ enabled: true, timedOut: false });

    await call("heartbeat.stop", { target: moved });
    await clock.advance(1500);
    expect(await watchdog()).toMatchObject({ timedOut: true });
    const commands = [{ kind: "writeOutputs", mask: 1 }];
    await expect(call("io.run", { target: moved, commands })).rejects.toMatchObject({ code: "watchdog-timeout" });
  });

  test("the heartbeat keeps its period during polling and a search", async () => {
    const { call, set, run, clock, host, targets, record, samples } = bench(
      { model: "tM-C8", protocol },
      { model: "tM-AD5", address: 2, protocol: "rtu" },
    );
    await call("heartbeat.start");
    await set(WATCHDOG);
    await clock.advance(1000);
    const frames = record();
    const silent = { ...targets[1], address: 77 };
    await call("io.watch", { id: "busy", target: targets[1], parts: ["ai"], intervalMs: 0 });
    await call("io.watch", { id: "silent", target: silent, parts: ["ai"], intervalMs: 0 });
    const search = {
      ports: ["demo"],
      bauds: [9600, 115200],
      formats: ["N81"],
      protocols: ["dcon", "rtu"],
      checksums: [false],
    };
    await clock.run(host.api.call("search.run", { ...search, addresses: [20, 21, 22, 23, 24, 25, 26, 27] }));
    await clock.advance(5000);

    const start = { dcon: "~**", rtu: "\x01\x01", ascii: ":0101" }[protocol];
    const beats = frames.filter(({ text }) => text.includes(start)).map(({ time }) => time);
    const gaps = beats.slice(1).map((time, index) => time - beats[index]);
    expect(gaps.length).toBeGreaterThan(15);
    // A beat waits for the one exchange on the wire, which at worst is a timeout of the silent module.
    expect(Math.max(...gaps)).toBeLessThan(333 + 300);
    expect((beats.at(-1) - beats[0]) / gaps.length).toBeLessThan(350);
    expect(samples.filter(({ ok }) => ok).length).toBeGreaterThan(30);
    expect((await run()).watchdog).toMatchObject({ enabled: true, timedOut: false });
  });
});

test("a silent module is reported offline, and comes back after an unplug", async () => {
  const { call, clock, bus, samples } = bench({ model: "tM-P8" });
  await call("io.watch", { id: "tab", parts: ["di"], intervalMs: 100 });
  await clock.advance(500);
  bus.unplug();
  await clock.advance(3000);
  expect(samples.at(-1)).toMatchObject({ ok: false, offline: true });
  bus.replug();
  await clock.advance(5000);
  expect(samples.at(-1)).toMatchObject({ ok: true });
});

test("a heartbeat to a dead module says so, leaves room for others, and ends with the host", async () => {
  const { call, clock, module, host, record } = bench({ model: "tM-C8" });
  await call("heartbeat.start");
  module.setPower(false);
  await clock.advance(10_000);
  expect(await call("heartbeat.list")).toMatchObject([{ error: { code: "no-reply" } }]);
  const frames = record();
  await clock.advance(10_000);
  expect(frames.length).toBeLessThan(40);
  module.setPower(true);
  await clock.advance(4000);
  expect((await call("heartbeat.list"))[0].error).toBeUndefined();
  await clock.run(host.close());
  frames.length = 0;
  await clock.advance(2000);
  expect(frames).toEqual([]);
});

test("a module with no watchdog gets no heartbeat", async () => {
  const { call } = bench({ model: "tM-P8", quirks: { lacks: ["watchdog"] } });
  await expect(call("heartbeat.start")).rejects.toMatchObject({ code: "refused" });
  expect(await call("heartbeat.list")).toEqual([]);
});

test.each([
  ["reply", (text) => text.startsWith(">"), true],
  ["request", (text) => /^(@01|#0100)05/.test(text), false],
])("a lost %s of an output command is settled by reading back", async (_name, matches, works) => {
  const { run, bus } = bench({ model: "tM-C8", protocol: "dcon" });
  bus.fault = once({ drop: true }, ({ bytes }) => matches(bytesToText(bytes)));
  const write = run({ kind: "writeOutputs", mask: 5 });
  if (works) expect((await write).do.slice(0, 3)).toEqual([true, false, true]);
  else await expect(write).rejects.toMatchObject({ code: "no-reply" });
});

test.each(["endSession", "close"])("%s in the middle of a calibration puts the output back", async (end) => {
  const { call, run, clock, host, module } = bench({ model: "tM-DA1P1R1", protocol: "dcon" });
  await run({ kind: "writeAnalog", channel: 0, value: 3 });
  const stages = await call("calibration.begin", { id: "dialog", kind: "ao", channel: 0 });
  await expect(call("calibration.run", { id: "dialog", stage: stages[1].id, trim: 96 })).rejects.toThrow("at most 95");
  await call("calibration.run", { id: "dialog", stage: stages[3].id });
  expect(module.movements.at(-1).value).toBe(10);
  await clock.run(host[end]());
  await clock.advance(end === "close" ? 0 : 1000);
  expect(module.movements.at(-1).value).toBe(3);
});

test("an input is calibrated stage by stage, and locked again", async () => {
  const { call, module } = bench({ model: "tM-AD5", protocol: "dcon" });
  const stages = await call("calibration.begin", { id: "dialog", kind: "ai", channel: 0 });
  expect(module.board.calibrations).toEqual([]);
  for (const [index, volts] of [0, 10].entries()) {
    module.setInput("ai.0", volts);
    await call("calibration.run", { id: "dialog", stage: stages[index].id });
  }
  await call("calibration.end", { id: "dialog" });
  expect(module.board.calibrations).toEqual(["zero", "span"]);
  expect(module.board.ai.calibrating).toBe(false);
  await expect(call("calibration.run", { id: "dialog", stage: "zero" })).rejects.toThrow("not under way");
});

test("counts pulses, samples on request, and clears what it is told to", async () => {
  const { run, module, clock } = bench({ model: "tM-P4C4", protocol: "dcon" });
  for (const level of [true, false, true]) {
    for (const input of ["di.0", "di.2"]) module.setInput(input, level);
    await clock.advance(50);
  }
  expect(await run({ kind: "clearCounter", channel: 0 }, { kind: "sampleSynchronized" })).toMatchObject({
    counters: [0, 0, 1, 0],
    synchronized: { di: [true, false, true, false], fresh: true },
  });
  const { counters, latches } = await run({ kind: "clearCounter" }, { kind: "clearLatches" });
  expect([counters, latches.diLow]).toEqual([
    [0, 0, 0, 0],
    [false, true, false, true],
  ]);
});
