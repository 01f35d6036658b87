import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { sleep } from "../../bus/clock.ts";
import { LINGER_MS } from "../../bus/ledger.ts";
import { isLostReply } from "../../errors.ts";
import type { Fault } from "../../simulator/faults.ts";
import { SimulatedMeter } from "../../simulator/meter/meter.ts";
import { RegisterDevice } from "../../testing/register-device.ts";
import { createRig } from "../../testing/rig.ts";
import { applyPlan } from "../apply.ts";
import { planChanges } from "../plan.ts";
import type { Values } from "../setting.ts";
import { readSnapshot } from "../snapshot.ts";
import { DEMO_METER_MAP } from "./demo-map.ts";
import { openTarget } from "./open.ts";
import { probeRange } from "./probe.ts";
import { readValues } from "./reader.ts";
import type { MapValue } from "./register-map.ts";
import { prepareWrite } from "./settings.ts";

const at = (offset: number, more: Partial<MapValue> = {}): MapValue => ({
  name: `v${offset}`,
  table: "holding",
  offset,
  type: "uint16",
  access: "rw",
  ...more,
});
const run = (count: number, step = 1, more: Partial<MapValue> = {}) =>
  Array.from({ length: count }, (_, index) => at(index * step, more));
const lacking =
  (missing: number[], answer: number | "silence" = 2): RegisterDevice["objection"] =>
  (offset, count) =>
    missing.some((hole) => hole >= offset && hole < offset + count) ? answer : undefined;

function bench(objection?: RegisterDevice["objection"]) {
  const device = new RegisterDevice();
  if (objection) device.objection = objection;
  const rig = createRig({ devices: [device] });
  async function read(values: MapValue[], maxGap?: number) {
    device.requests.length = 0;
    const readings = await rig.run(readValues(rig.client(), { values, maxGap }));
    return readings.map(({ value, status }) => value ?? status);
  }
  async function write(values: MapValue[], wanted: Values) {
    const { map, changes } = prepareWrite({ name: "Test", values }, new Map(Object.entries(wanted)));
    const opened = await openTarget(rig.client(), { map });
    const plan = await rig.run(planChanges(opened, changes));
    return (await rig.run(applyPlan(opened, plan, { moveOutputs: false }))).changes;
  }
  return { device, rig, read, write };
}

describe("reading", () => {
  test("joins neighbours, and never splits a value", async () => {
    const { device, read } = bench();
    await read([...run(100, 2, { type: "uint32" }), at(215), at(300)]);
    expect(device.requests).toEqual(["3:0+124", "3:124+92", "3:300+1"]);
    await read([at(0), at(1), at(3)], 0);
    expect(device.requests).toEqual(["3:0+2", "3:3+1"]);
  });

  test("finds a hole, loses only that value, remembers it, and asks again after a minute", async () => {
    const { device, rig, read } = bench(lacking([6]));
    const expected = [0, 1, 2, 3, 4, 5, "refused", 7, 8, 9];
    expect(await read(run(10))).toEqual(expected);
    expect(await read(run(10))).toEqual(expected);
    expect(device.requests).toEqual(["3:0+6", "3:7+3"]);
    device.objection = () => undefined;
    await rig.run(sleep(rig.clock, 61_000));
    expect((await read(run(10)))[6]).toBe(6);
    await read(run(10));
    expect(device.requests).toEqual(["3:0+10"]);
  });

  test("learns how long a request may be", async () => {
    const { device, read } = bench((_offset, count) => (count > 40 ? 3 : undefined));
    await read(run(100));
    expect(await read(run(100))).toEqual(run(100).map(({ offset }) => offset));
    expect(device.requests).toEqual(["3:0+40", "3:40+40", "3:80+20"]);
  });

  test("gives every value that exists, wherever the holes are and however they are refused", async () => {
    const places = fc.uniqueArray(fc.nat(40), { minLength: 1, maxLength: 12 });
    const answers = fc.constantFrom<number | "silence">(2, 3, 4, "silence");
    await fc.assert(
      fc.asyncProperty(places, places, answers, async (offsets, holes, answer) => {
        const missing = holes.filter((hole) => hole !== Math.min(...offsets));
        const { device, read } = bench(lacking(missing, answer));
        const values = offsets.map((offset) => at(offset, { type: "uint16" }));
        const lost = answer === "silence" ? "no-reply" : "refused";
        const expected = offsets.map((offset) => (missing.includes(offset) ? lost : offset));
        expect(await read(values)).toEqual(expected);
        let refusals = 0;
        device.objection = (...request) => {
          const objection = lacking(missing, answer)(...request);
          if (objection) refusals++;
          return objection;
        };
        expect(await read(values)).toEqual(expected);
        if (answer === 2 || answer === 3) expect(refusals).toBe(0);
      }),
      { numRuns: 40 },
    );
  });

  test("takes neither a dead device nor a busy one for a hole", async () => {
    const { device, rig, read } = bench();
    device.objection = () => 6;
    expect(await read(run(2))).toEqual(["refused", "refused"]);
    device.objection = () => undefined;
    await read(run(10));
    device.setPower(false);
    await expect(read(run(10))).rejects.toMatchObject({ code: "no-reply" });
    device.setPower(true);
    await read(run(10));
    // Until the missing replies are written off, the line adds reads of its own to stay in step.
    await rig.clock.advance(LINGER_MS + 1000);
    expect(await read(run(10))).toEqual(run(10).map(({ offset }) => offset));
    expect(device.requests).toEqual(["3:0+10"]);
  });

  test("gives the right value or none over a bad link, and recovers with it", async () => {
    const faults = fc.constantFrom<Fault>({}, {}, { drop: true }, { corrupt: 3 }, { delayMs: 300 }, { delayMs: 900 });
    await fc.assert(
      fc.asyncProperty(fc.array(faults, { minLength: 20, maxLength: 40 }), async (script) => {
        const { rig, read } = bench(lacking([3]));
        const values = [...run(7), at(100), at(200)];
        const left = [...script];
        rig.bus.fault = ({ from }) => (from === "device" ? left.pop() : undefined);
        while (left.length > 0) {
          const got = await read(values).catch((error) => (isLostReply(error) ? [] : Promise.reject(error)));
          for (const [index, value] of got.entries()) {
            expect([index === 3 ? "refused" : values[index]?.offset, "no-reply"]).toContain(value);
          }
        }
        // The line may still doubt a refusal in the first reading, as it could answer an earlier request.
        await rig.run(sleep(rig.clock, 2000));
        await read(values);
        expect(await read(values)).toEqual([0, 1, 2, "refused", 4, 5, 6, 100, 200]);
      }),
      { numRuns: 30 },
    );
  });

  test("notices that a device has gone, although all its values were refused", async () => {
    const { device, read } = bench(() => 2);
    expect(await read(run(2))).toEqual(["refused", "refused"]);
    device.setPower(false);
    await expect(read(run(2))).rejects.toMatchObject({ code: "no-reply" });
  });
});

describe("writing", () => {
  test("touches only what was named, and keeps the rest of a register", async () => {
    const { device, write } = bench();
    const values = [at(1), at(5, { type: "bool", bit: 1 }), at(8, { type: "float32" }), at(20, { type: "uint64" })];
    const changes = await write(values, { v5: "on", v8: "0,123456789", v20: "18446744073709551615" });
    expect(changes.map(({ to, status }) => [to, status])).toEqual([
      [true, "verified"],
      [0.12345679, "verified"],
      ["18446744073709551615", "verified"],
    ]);
    expect([...device.written.keys()]).toEqual([5, 8, 9, 20, 21, 22, 23]);
    expect(device.written.get(5)).toBe(7);
  });

  test("refuses what is read-only or does not fit, before anything is sent", async () => {
    const { device, write } = bench();
    const values = [at(0, { access: "r" }), at(1, { scale: 0.1 }), at(2, { type: "int64" }), at(9)];
    for (const wrong of [
      { v0: 1 },
      { v1: 6553.6 },
      { v1: 0.05 },
      { v2: "9223372036854775808" },
      { none: 1 },
    ] as Values[]) {
      await expect(write(values, { v9: 1, ...wrong })).rejects.toMatchObject({ code: "invalid-value" });
    }
    expect(device.written.size).toBe(0);
  });

  test("uses function 16 where 06 is missing, and sends a write-only value once", async () => {
    const { device, write } = bench((offset, _count, code) =>
      code === 6 ? 1 : code === 3 && offset === 7 ? 2 : undefined,
    );
    const changes = await write([at(1), at(7, { access: "w" })], { v1: 11, v7: 77 });
    expect(changes.map(({ status }) => status)).toEqual(["verified", "unconfirmed"]);
    expect(device.requests.filter((request) => request.startsWith("16"))).toEqual(["16:1+1", "16:7+1"]);
  });
});

test("the simulated meter fits its map, and only the marked values are its settings", async () => {
  const rig = createRig({ devices: [new SimulatedMeter()] });
  const device = await openTarget(rig.client(), { map: DEMO_METER_MAP });
  const { values = [] } = (await rig.run(Promise.resolve(device.io?.read(["values"])))) ?? {};
  expect(values.map(({ status }) => status)).toEqual(DEMO_METER_MAP.values.map(() => "ok"));
  expect(values[0]?.value).toBeCloseTo(230, -1);
  expect((await rig.run(readSnapshot(device))).settings).toEqual({
    "value.Current limit": 40,
    "value.Demand period": 15,
    "value.Location": "Pump house",
    address: 1,
    baud: 9600,
    format: "N81",
    protocol: "rtu",
  });
  await expect(rig.run(planChanges(device, { "value.Relay": true }))).rejects.toThrow("no such setting");
});

describe("the probe", () => {
  const range = { table: "holding", from: 0, to: 199 } as const;
  const within = (offset: number, count: number) =>
    [
      [4, 13],
      [70, 149],
    ].some(([from = 0, to = 0]) => offset >= from && offset + count - 1 <= to);
  const found = [
    { table: "holding", from: 4, to: 13 },
    { table: "holding", from: 70, to: 149 },
  ];

  test.each<[string, RegisterDevice["objection"]]>([
    ["refuses what it lacks", (offset, count) => (within(offset, count) ? undefined : 2)],
    [
      "takes whole floats only",
      (offset, count) => (within(offset, count) && (offset | count) % 2 === 0 ? undefined : 2),
    ],
    ["takes eight at most", (offset, count) => (count > 8 ? 3 : within(offset, count) ? undefined : 2)],
  ])("finds the registers of a device that %s, by reads alone", async (_name, objection) => {
    const { device, rig } = bench(objection);
    expect(await rig.run(probeRange(rig.client(), range))).toEqual({ ranges: found, done: 200, total: 200 });
    expect(device.requests.every((request) => request.startsWith("3:"))).toBe(true);
  });

  test("keeps what it has found when it is stopped, and does not call a dead device empty", async () => {
    const { device, rig } = bench((offset, count) => (within(offset, count) ? undefined : 2));
    const stop = new AbortController();
    const client = rig.client(undefined, { priority: "search", signal: stop.signal });
    const stopped = await rig.run(probeRange(client, range, ({ done }) => done >= 20 && stop.abort()));
    expect(stopped).toMatchObject({ ranges: found.slice(0, 1), done: 20, error: { code: "stopped" } });
    device.setPower(false);
    expect(await rig.run(probeRange(rig.client(), range))).toMatchObject({ done: 0, error: { code: "no-reply" } });
  });
});
