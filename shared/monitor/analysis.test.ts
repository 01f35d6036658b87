import { describe, expect, it } from "vitest";
import { hexToBytes, textToBytes } from "../bytes.ts";
import { DEMO_METER_MAP } from "../devices/mapped/demo-map.ts";
import { wireTimeMs } from "../protocols/connection.ts";
import { encodeDcon } from "../protocols/dcon.ts";
import { readRequest, writeRegisterRequest } from "../protocols/modbus.ts";
import { encodeRtu } from "../protocols/modbus-rtu.ts";
import { randomChunks, randomExchange, registersReply, seededDice } from "../testing/heard-traffic.ts";
import { Analysis } from "./analysis.ts";
import type { KnownModule } from "./knowledge.ts";
import { CaptureReader, encodeFrame, encodeHeader } from "./pcapng.ts";
import { Survey } from "./survey.ts";

const SETTINGS = { baud: 9600, format: "N81", formatSource: "given" } as const;
const read = (address: number, offset = 0, count = 1) => encodeRtu(address, readRequest(3, offset, count));
const words = (address: number, ...values: number[]) => encodeRtu(address, registersReply(3, values));
const checked = (text: string) => encodeDcon(text, { checksum: true });
const spoil = (frame: Uint8Array) => frame.map((byte, index) => (index === 3 ? byte ^ 1 : byte));

type Step = Uint8Array | string | number;
const times = (count: number, steps: (round: number) => Step[]) =>
  Array.from({ length: count }, (_, round) => steps(round)).flat();

/** A number is a silence in milliseconds, in place of the usual 5. A string is a DCON frame. */
function hear(steps: Step[], known: KnownModule[] = []) {
  const survey = new Survey(SETTINGS, 0);
  let [time, pause] = [0, 200];
  for (const step of steps) {
    if (typeof step === "number") pause = step;
    else {
      const bytes = typeof step === "string" ? textToBytes(`${step}\r`) : step;
      time += pause + wireTimeMs(bytes.length, SETTINGS);
      survey.push(bytes, time);
      pause = 5;
    }
  }
  survey.end(time + pause);
  return new Analysis(survey, known);
}

const report = (steps: Step[], known?: KnownModule[]) => hear(steps, known).report();
const findings = async (steps: Step[], known?: KnownModule[]) =>
  (await report(steps, known)).findings.map(({ kind, address }) => [kind, address].join(" ").trim());
const shown = async (kind: "raw" | "decoded", steps: Step[], known?: KnownModule[]) =>
  Object.fromEntries(
    (await hear(steps, known).values()).flatMap((module) => module[kind]).map((row) => [row.name, row.text]),
  );

describe("pairing", () => {
  it("counts each outcome, and measures latency, cycle and load", async () => {
    const cycle = () => [
      ...[read(1), 12, words(1, 7)],
      ...[read(2), encodeRtu(2, hexToBytes("83 02"))],
      ...[read(3), 100],
      ...[read(4), spoil(words(4, 7))],
      ...[encodeRtu(0, writeRegisterRequest(5, 1)), "~**", "#05", ">+01.000"],
    ];
    const { modules, ...bus } = await report(times(10, cycle));
    expect(modules).toMatchObject([
      { address: 1, protocol: "rtu", requests: 10, replies: 10, refusals: 0, unanswered: 0, latencyMs: 12 },
      { address: 2, replies: 0, refusals: 10, unanswered: 0, latencyMs: 5 },
      { address: 3, replies: 0, unanswered: 10, latencyMs: null, state: "never" },
      { address: 4, replies: 0, unanswered: 0, damaged: 10 },
      { address: 5, protocol: "dcon", replies: 10 },
    ]);
    const wireMs = wireTimeMs(76, SETTINGS);
    expect(bus).toMatchObject({ frames: 100, damaged: 10, broadcasts: 20, unpaired: 0 });
    expect(bus.cycleMs).toBeCloseTo(wireMs + 157, 0);
    expect(bus.load).toBeCloseTo((10 * wireMs) / (10 * (wireMs + 157) + 200), 2);
  });

  it("tells a write's reply from the master's next try", async () => {
    const [alive, dead] = [1, 2].map((address) => encodeRtu(address, writeRegisterRequest(0, 9))) as Uint8Array[];
    const { modules } = await report([
      read(1),
      words(1, 0),
      alive,
      alive,
      dead,
      1000,
      dead,
      1000,
      dead,
      5000,
    ] as Step[]);
    expect(modules).toMatchObject([
      { requests: 2, replies: 2 },
      { requests: 3, replies: 0, unanswered: 3 },
    ]);
  });

  it("does not count the end of a frame at the start, nor the start of one at the end", async () => {
    const result = await report([0, words(1, 7).slice(3), read(1), words(1, 7), read(1), words(1, 7).slice(0, 4)]);
    expect(result).toMatchObject({ frames: 3, damaged: 0, modules: [{ requests: 2, replies: 1, unanswered: 0 }] });
  });

  it("learns which DCON modules use a checksum, and then holds them to it", async () => {
    const good = [checked("#01"), checked(">+01.000")];
    const steps = [...good, checked("#01"), spoil(checked(">+02.000")), "$048C0", "!04C0R08", "$048C0", "!04C0R08"];
    const { modules } = await report([...steps.slice(0, 4), "#04", ">+03.000", ...steps.slice(4)]);
    expect(modules).toMatchObject([
      { checksum: true, replies: 1, damaged: 1 },
      { checksum: false, replies: 3, damaged: 0 },
    ]);
    expect(await shown("raw", steps.slice(0, 4))).toEqual({ "#01": ">+01.000" });
  });

  it.each<[string, Step[]]>([
    ["a request that was damaged", [read(1, 0), 100, spoil(read(1, 100)), words(1, 3000)]],
    ["an earlier request", [read(1, 100), 100, read(1, 0), words(1, 3000)]],
    ["another DCON module", ["#02", ">+02.000", "#02", 100, "#01", ">+02.000"]],
  ])("shows no value from a reply that may belong to %s", async (_name, steps) => {
    const values = await shown("raw", [read(1, 0), words(1, 1), "#01", ">+01.000", ...steps]);
    expect(values).toMatchObject({ 40001: "1 (0x0001)", "#01": ">+01.000" });
  });

  it("shows the values of a DCON module that is polled after a dead one", async () => {
    const steps = times(3, () => ["#09", 100, "#01", ">+01.000"]);
    expect(await shown("raw", steps)).toEqual({ "#01": ">+01.000" });
  });
});

describe("findings", () => {
  const healthy = (count: number) => times(count, () => [read(1), words(1, 7), 20]);
  const guarded: KnownModule[] = [{ address: 5, protocol: "dcon", source: "project", watchdogSeconds: 1 }];
  const write = encodeRtu(1, writeRegisterRequest(3, 9));

  it.each<[string[], Step[], KnownModule[]?]>([
    [[], healthy(300)],
    [["never-answers 2"], times(3, () => [read(2), 100, ...healthy(1)])],
    [["stopped-answering 1"], [...healthy(5), ...times(4, () => [read(1), 100])]],
    [["rising-errors"], [...healthy(300), ...times(25, () => [read(1), spoil(words(1, 7)), ...healthy(2)])]],
    [["rising-errors 1"], [...healthy(300), ...times(25, () => [read(1), 100, ...healthy(2)])]],
    [["damage"], times(100, () => [read(1), spoil(words(1, 7)), ...healthy(5)])],
    [["two-masters"], times(5, () => [read(1), 2, read(2), words(1, 7), words(2, 7), 200])],
    [["late-replies 1"], times(5, () => [read(1), 100, read(2), words(1, 7), words(2, 7), 200])],
    [["repeated-write 1"], times(5, () => [...healthy(1), write, write])],
    [[], times(9, (round) => [...healthy(1), ...Array(2).fill(encodeRtu(1, writeRegisterRequest(3, round)))])],
    [["refused 1"], times(3, () => [read(1), encodeRtu(1, hexToBytes("83 02"))])],
    [[], times(9, () => ["~**", 500]), guarded],
    [["host-ok 5"], times(3, () => ["~**", 1500]), guarded],
    [["host-ok 5"], times(9, () => [checked("~**"), 500]), guarded],
    [["host-ok 1"], times(3, () => [...healthy(1), 1500]), [{ address: 1, source: "project", watchdogSeconds: 1 }]],
    [["silent-bus"], [5000]],
    [["unreadable"], times(20, () => [hexToBytes("F0 00 F8 00 80 FE"), 100])],
  ])("%j (case %#)", async (expected, steps, known) => {
    expect(await findings(steps, known)).toEqual(expected);
  });

  it("warns of a repeated write that wears a stored setting", async () => {
    const steps = times(5, () => ["$027C0R08", "!02"]);
    const [finding] = (await report(steps, [{ address: 2, source: "user", model: "tM-AD4P2C2" }])).findings;
    expect(finding).toMatchObject({ kind: "repeated-write", severity: "warning" });
    expect(finding?.message).toContain("5 times in a row (Address 2: Set an input's type");
  });
});

describe("values", () => {
  const inputs = (offset: number, ...values: number[]) => [
    encodeRtu(2, readRequest(4, offset, values.length)),
    encodeRtu(2, registersReply(4, values)),
  ];
  const project = (model: string, settings: KnownModule["settings"]): KnownModule[] => [
    { address: 2, source: "project", model, settings },
  ];
  const volts = project("tM-AD5", { "ai.type": "08", analogFormat: "engineering", "ai.enabled": 31 });

  it("are in the project's units, for the channels that the master reads and no others", async () => {
    expect(await shown("decoded", inputs(1, 0xf63c, 0, 0x7fff), volts)).toEqual({
      AI1: "-2.500 V",
      AI2: "0.000 V",
      AI3: "Over range",
    });
    expect(await shown("decoded", ["#024", ">+04.250"], volts)).toEqual({ AI4: "4.250 V" });
  });

  it("stay raw while the range is unknown, and say what is missing", async () => {
    const [module] = await hear(inputs(0, 1, 2, 3, 4, 5), project("tM-AD5", { "ai.enabled": 31 })).values();
    expect(module).toMatchObject({ decoded: [], missing: ["ai.type", "analogFormat"] });
    expect(module?.raw).toHaveLength(5);
  });

  it("follow a range that was heard rather than the project's", async () => {
    const steps = [read(2, 486), words(2, 0x05), ...inputs(0, 10_000)];
    expect(await shown("decoded", steps, volts)).toEqual({ AI0: "1.0000 V" });
  });

  it("are not decoded by a project that has another model than the module says it is", async () => {
    const steps = ["$02M", "!02tTH8", "#020", ">+025.00"];
    expect(await shown("decoded", steps, volts)).toEqual({});
    expect(await findings(steps, volts)).toEqual(["wrong-model 2"]);
    expect(await findings(steps, project("dcon", {}))).toEqual([]);
  });

  it("go back to raw when the master changes a setting over DCON", async () => {
    expect(await shown("decoded", ["%0202090600", "!02", "#020", ">+1.0000"], volts)).toEqual({});
  });

  it("show an analog output that is only written", async () => {
    const known = project("tM-DA1P1R1", { "ao.0.type": "2", analogFormat: "engineering" });
    const write = encodeRtu(2, writeRegisterRequest(32, 2500));
    expect(await shown("decoded", [read(2, 900), words(2, 0), write, write], known)).toEqual({ AO0: "2.500 V" });
    expect(await shown("decoded", ["#020+07.500", ">"], known)).toEqual({ AO0: "7.500 V" });
  });

  it("come from a register map, but never from halves of two frames", async () => {
    const value = { name: "Power", table: "holding", offset: 0, type: "float32", unit: "kW", access: "r" } as const;
    const map = { ...DEMO_METER_MAP, values: [value] };
    const known: KnownModule[] = [{ address: 2, source: "user", model: "modbus", map }];
    const whole = [read(2, 0, 2), words(2, 0x4148, 0)];
    expect(await shown("decoded", whole, known)).toEqual({ Power: "12.5 kW" });
    expect(await shown("decoded", [...whole, read(2, 1), words(2, 5)], known)).toEqual({});
  });

  it("come to the page a screenful at a time, and can be searched", async () => {
    const heard = hear([1, 2, 3].flatMap((address) => [read(address, 0, 100), words(address, ...Array(100).fill(1))]));
    const page = await heard.valuePage({});
    expect([page.rows.length, page.hasMore]).toEqual([200, true]);
    expect((await heard.valuePage({ filter: "40100" })).rows.map(({ address }) => address)).toEqual([1, 2, 3]);
  });

  it("go stale, and then are no number for a log or a trend", async () => {
    const place = { address: 2, protocol: "rtu" } as const;
    const polled = times(3, () => [...inputs(0, 1000), 100]);
    expect(await hear(polled, volts).reading(place)).toMatchObject({ ai: [{ value: 1, unit: "V" }] });
    expect(await hear(polled).reading(place, "30001")).toMatchObject({ values: [{ value: 1000 }] });
    const forgotten = hear([...polled, 5000], volts);
    expect(await forgotten.reading(place)).toEqual({});
    expect((await forgotten.values())[0]?.decoded).toMatchObject([{ stale: true, value: null }]);
  });
});

describe("a capture", () => {
  const roll = seededDice(9);
  const blocks = [encodeHeader({ ...SETTINGS, port: "COM3 «ü»", startedAt: 1e12 })];
  const live = new Survey(SETTINGS, 1e12, (frame) => blocks.push(encodeFrame(frame)));
  const frames = times(400, () => randomExchange(roll).map(({ bytes }) => (roll(20) ? bytes : spoil(bytes))));
  for (const bytes of randomChunks(
    (frames as Uint8Array[]).map((bytes) => ({ bytes })),
    roll,
    16,
  )) {
    live.push(bytes, live.now + wireTimeMs(bytes.length, SETTINGS) + roll(3));
  }
  live.end(live.now, true);

  function reopen(pieces: Uint8Array[]) {
    const survey = new Survey(SETTINGS, 1e12);
    const ports: string[] = [];
    const reader = new CaptureReader("a.pcapng", {
      onHeader: ({ port }) => ports.push(port),
      onBytes: (bytes, time) => survey.push(bytes, time),
      onEnd: () => {},
    });
    for (const piece of pieces) reader.push(piece);
    const whole = reader.end();
    survey.end(live.now, true);
    return { survey, ports, whole };
  }

  it("gives the same report again, however it is read", async () => {
    const { survey, ports, whole } = reopen(
      randomChunks(
        blocks.map((bytes) => ({ bytes })),
        roll,
        300,
      ),
    );
    const counts = async (heard: Survey) => {
      const { frames, damaged, modules } = await new Analysis(heard, []).report();
      return { frames, damaged, modules: modules.map(({ latencyMs: _mean, slowestMs: _most, ...rest }) => rest) };
    };
    expect(live.damaged).toBeGreaterThan(10);
    expect(await counts(survey)).toEqual(await counts(live));
    expect({ ports, whole }).toEqual({ ports: ["COM3 «ü»"], whole: true });
  });

  it("fails only with a clear error, whatever is changed in it", () => {
    const file = Uint8Array.from(blocks.slice(0, 6).flatMap((block) => [...block]));
    expect(reopen([file.slice(0, -5)]).whole).toBe(false);
    expect(() => reopen([textToBytes("time,value\r\n1,2\r\n")])).toThrow("a.pcapng is not a capture.");
    const codes = new Set<unknown>();
    for (let at = 0; at < file.length; at++) {
      try {
        reopen([file.with(at, roll(256))]);
      } catch (error) {
        codes.add((error as { code?: string }).code);
      }
    }
    expect([...codes]).toEqual(["invalid-file"]);
  });
});
