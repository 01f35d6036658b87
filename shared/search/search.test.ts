import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { parseAddressList } from "../bus/address-list.ts";
import { repliesIn } from "../bus/probe.ts";
import { createLine } from "../bus/queued-line.ts";
import { FIRST_LISTEN_MS } from "../bus/turns.ts";
import { bytesToText, textToBytes } from "../bytes.ts";
import { MultidropError } from "../errors.ts";
import { readRequest } from "../protocols/modbus.ts";
import { decodeAscii, encodeAscii } from "../protocols/modbus-ascii.ts";
import { decodeRtu, encodeRtu } from "../protocols/modbus-rtu.ts";
import { SimulatedConverter } from "../simulator/converters/converter.ts";
import { LoopbackPlug } from "../simulator/converters/instruments.ts";
import { SimulatedBus } from "../simulator/simulated-bus.ts";
import { SimulatedTm } from "../simulator/tm/module.ts";
import { createRig } from "../testing/rig.ts";
import { placesOf, searchOptions, searchRig } from "../testing/search.ts";
import { estimateSearchMs, FIND_MY_MODULE } from "./plan.ts";

const N81 = { baud: 9600, format: "N81" };
const c8 = (address, settings = {}) => ({ model: "tM-C8", address, ...settings });
const codesOf = (result) => result.warnings.map((warning) => warning.code);
const everyReply = (fault) => (frame) => (frame.from === "device" ? fault : undefined);

describe.each(["careful", "fast"])("at the %s pace", (pace) => {
  it("finds each module of a mixed bus once, with its true settings, and only reads", async () => {
    const rig = createRig({
      modules: [
        c8(1, { baud: 115200, responseDelayMs: 30 }),
        c8(3, { protocol: "dcon", format: "N82" }),
        c8(4, { protocol: "dcon", checksum: true, responseDelayMs: 30 }),
        c8(9, { protocol: "ascii", format: "E81", responseDelayMs: 30 }),
        c8(20, { baud: 1200, format: "O81", responseDelayMs: 30 }),
      ],
    });
    const sent = [];
    rig.bus.fault = (frame) => void (frame.from === "host" && sent.push(frame.bytes));
    const result = await searchRig(rig, { pace, bauds: [1200, 9600, 115200], formats: FIND_MY_MODULE.formats });
    expect(placesOf(result)).toEqual([
      "1 tM-C8 rtu 115200 N81",
      "3 tM-C8 dcon 9600 N82",
      "4 tM-C8 dcon 9600 N81 checksum",
      "9 tM-C8 ascii 9600 E81",
      "20 tM-C8 rtu 1200 O81",
    ]);
    expect(result).toMatchObject({ warnings: [], failures: [], stopped: false });
    const isRead = (bytes) =>
      /^(\$\w\w[MF2](\w\w)?\r?|\r)$/.test(bytesToText(bytes)) ||
      [3, 4].includes((decodeRtu(bytes) ?? decodeAscii(bytes)[0])?.pdu[0]);
    expect(sent.filter((bytes) => !isRead(bytes))).toEqual([]);
  });

  it("takes no echo for a module", async () => {
    const result = await searchRig(createRig({ modules: [c8(7)], echo: true }), { pace });
    expect([placesOf(result), result.warnings]).toEqual([["7 tM-C8 rtu 9600 N81"], []]);
  });

  it.each([
    ["collide", 1],
    ["follow each other", 28],
  ])("warns of two modules on one address whose replies %s", async (_how, responseDelayMs) => {
    for (const protocol of ["dcon", "rtu", "ascii"]) {
      const modules = [c8(5, { protocol }), { model: "tM-P8", address: 5, protocol, responseDelayMs }];
      const { warnings } = await searchRig(createRig({ modules }), { pace });
      expect(warnings[0]).toMatchObject({
        code: "duplicate-address",
        message: expect.stringMatching(/address 5 \(0x05\)/),
      });
    }
  });

  it("warns of noise, and comes to an end in it", async () => {
    const rig = createRig({ modules: [], noise: true });
    rig.bus.repeat(textToBytes("+001.25 kg\r\n"), { baud: 4800, format: "N81" });
    const result = await searchRig(rig, { pace, addresses: parseAddressList("all") });
    expect([result.modules, codesOf(result)]).toEqual([[], ["noise", "noise"]]);
    expect(JSON.stringify(result.warnings)).toMatch(/wrong baud rate, swapped.*were not searched/);
    expect(result.elapsedMs).toBeLessThan(15_000);
  });

  it("warns of swapped wires, which answer every probe with a broken character", async () => {
    const rig = createRig({ modules: [] });
    rig.bus.fault = ({ bytes, settings }) => void rig.bus.inject(Uint8Array.of(0), settings, bytes.length * 1.05);
    expect(codesOf(await searchRig(rig, { pace }))).toEqual(["noise"]);
  });

  it.each([
    ["RTU", encodeRtu(40, readRequest(4, 0, 8))],
    ["ASCII", encodeAscii(40, readRequest(4, 0, 8))],
    ["DCON", textToBytes("#28\r")],
  ])("warns of another %s master", async (_protocol, request) => {
    const rig = createRig({ modules: [] });
    rig.bus.repeat(request, N81, 170);
    expect(codesOf(await searchRig(rig, { pace }))).toEqual(["other-master"]);
  });

  it("finds a device that is slower than any module should be", async () => {
    const rig = createRig({ modules: [c8(6, { protocol: "ascii" })], echo: false });
    rig.bus.fault = everyReply({ delayMs: 70 });
    expect(placesOf(await searchRig(rig, { pace }))).toEqual(["6 tM-C8 ascii 9600 N81"]);
  });

  it("gives a very slow device's name to no other question", async () => {
    for (let delayMs = 40; delayMs <= 300; delayMs += 13) {
      const rig = createRig({ modules: [c8(6)], echo: true });
      rig.bus.fault = everyReply({ delayMs });
      const { modules } = await searchRig(rig, { pace, protocols: ["rtu"] });
      if (pace === "careful" && delayMs < 100) expect(modules).toHaveLength(1);
      for (const { firmware } of modules) expect([null, "0A02.0000"]).toContain(firmware);
    }
  });

  it("takes a refusal inside a converter's block for that converter", async () => {
    const rig = createRig({ devices: [new SimulatedConverter({ model: "I-7523", address: 1 })] });
    rig.bus.fault = ({ bytes }) =>
      /^!0[23]7523/.test(bytesToText(bytes)) ? { replace: Uint8Array.of(0x3f, bytes[1], bytes[2], 0x0d) } : undefined;
    const result = await searchRig(rig, { pace });
    expect([placesOf(result), result.warnings]).toEqual([["1 I-7523 dcon 9600 N81"], []]);
  });

  it("stops at once, and keeps what it found", async () => {
    const rig = createRig({ modules: [c8(1)] });
    const stop = new AbortController();
    rig.clock.after(500, () => stop.abort());
    const result = await searchRig(rig, { pace }, { signal: stop.signal });
    expect(result).toMatchObject({ stopped: true, elapsedMs: 500, modules: [{ model: "tM-C8" }] });
  });

  it("ends when the adapter is unplugged", async () => {
    const rig = createRig({ modules: [c8(1)] });
    rig.clock.after(500, () => rig.bus.unplug());
    const result = await searchRig(rig, { pace });
    expect(result).toMatchObject({ failures: [{ error: { code: "port-lost" } }], modules: [{ model: "tM-C8" }] });
    expect(result.elapsedMs).toBeLessThan(600);
  });

  it("leaves room for a user's requests", async () => {
    const rig = createRig({ modules: [c8(1), c8(12, { responseDelayMs: 20 }), c8(18)] });
    const client = rig.client(undefined, { priority: "user", attempts: 1 });
    const reads = [];
    for (let time = 200; time < 1500; time += 130)
      rig.clock.after(time, () => reads.push(client.readHoldingRegisters(484, 1)));
    const result = await searchRig(rig, { pace });
    expect(result.modules.map(({ target }) => target.address)).toEqual([1, 12, 18]);
    expect((await rig.run(Promise.all(reads))).flat()).toEqual(Array(10).fill(1));
  });
});

describe("the order of a search", () => {
  it.each([{}, { init: true }])(
    "finds a module as it comes from the box, or in INIT, within a second: %j",
    async (state) => {
      const result = await searchRig(createRig({ modules: [c8(1, state)] }), FIND_MY_MODULE);
      expect(result).toMatchObject({ stopped: false, modules: [{ model: "tM-C8", init: "init" in state }] });
      expect(result.elapsedMs).toBeLessThan(1000);
    },
  );

  it("begins where a module was last seen", async () => {
    const rig = createRig({ modules: [c8(201, { baud: 38400, format: "O81" })] });
    const lastSeen = [{ ...rig.modules[0].connection, kind: "bus", port: "COM9" }];
    expect((await searchRig(rig, FIND_MY_MODULE, { lastSeen })).elapsedMs).toBeLessThan(300);
  });

  it("goes on with the settings of a module that it found", async () => {
    const result = await searchRig(createRig({ modules: [c8(1), c8(100)] }), { ...FIND_MY_MODULE, first: 2 });
    expect(result.modules).toHaveLength(2);
    expect(result.elapsedMs).toBeLessThan(12_000);
  });

  it("never probes the Modbus broadcast address, and says when that leaves nothing", async () => {
    await expect(searchRig(createRig({ modules: [] }), { protocols: ["rtu"], addresses: [0] })).rejects.toThrow(
      /nothing to search/,
    );
  });

  it("tells its progress, and about the right time left", async () => {
    const progress = [];
    const options = { bauds: [9600, 115200], addresses: parseAddressList("0-40") };
    const result = await searchRig(createRig({ modules: [] }), options, { onProgress: (step) => progress.push(step) });
    const fractions = progress.map((step) => step.fraction);
    expect(fractions).toEqual(fractions.toSorted((left, right) => left - right));
    expect(fractions.at(-1)).toBeGreaterThan(0.95);
    expect(progress[0].remainingMs / result.elapsedMs).toBeCloseTo(1, 1);
    expect(estimateSearchMs(searchOptions(options)) / result.elapsedMs).toBeCloseTo(1, 1);
  });

  it("waits as long as the user says", async () => {
    const options = { protocols: ["rtu"], addresses: parseAddressList("1-10"), timeoutMs: 300 };
    expect((await searchRig(createRig({ modules: [] }), options)).elapsedMs).toBe(FIRST_LISTEN_MS + 3000);
  });
});

describe("ports", () => {
  it("are searched side by side, and one that fails leaves the others alone", async () => {
    const rig = createRig({ modules: [c8(7)] });
    const alone = await searchRig(rig);
    const lineOf = (port) => {
      const bus = new SimulatedBus(rig.clock);
      bus.add(new SimulatedTm(c8(7)));
      if (port === "COM1") bus.unplug();
      return createLine({ port, clock: rig.clock, open: bus.open });
    };
    const ports = Array.from({ length: 16 }, (_, index) => `COM${index + 1}`);
    const result = await searchRig(rig, { ports }, { lineOf });
    expect(result.modules.map(({ target }) => target.port)).toEqual(ports.slice(1));
    expect(result).toMatchObject({
      elapsedMs: alone.elapsedMs,
      failures: [{ port: "COM1", error: { code: "port-missing" } }],
    });
  });

  const through = (rig, translate) => {
    const open = async (settings, events) => {
      const link = await rig.bus.open(translate(settings), events);
      return { ...link, configure: async (next) => link.configure(translate(next)) };
    };
    return { clock: rig.clock, line: createLine({ port: "test", clock: rig.clock, open }) };
  };

  it("on which the baud rate means nothing list a module once, while real twins stay two", async () => {
    const options = { bauds: [57600, 115200], formats: ["N81", "E81"], protocols: ["rtu"] };
    const virtual = through(createRig({ modules: [c8(7, { baud: 115200 })] }), () => ({ baud: 115200, format: "N81" }));
    expect((await searchRig(virtual, options)).modules).toHaveLength(1);
    const twins = createRig({ modules: [c8(7, { baud: 57600 }), c8(7, { baud: 115200 })] });
    expect((await searchRig(twins, options)).modules).toHaveLength(2);
  });

  it("on which the baud rate means nothing pass no ASCII probe on through a converter", async () => {
    const instrument = new LoopbackPlug();
    const rig = createRig({ devices: [new SimulatedConverter({ model: "I-7523", ports: { COM3: { instrument } } })] });
    const result = await searchRig(
      through(rig, () => N81),
      { bauds: [9600, 4800] },
    );
    expect([result.modules.length, instrument.heard]).toEqual([1, ""]);
  });

  it("that cannot speak one format are searched in the others", async () => {
    const picky = through(createRig({ modules: [c8(7)] }), (settings) => {
      if (settings.format === "M81") throw new MultidropError("unsupported", "No mark parity.");
      return settings;
    });
    const result = await searchRig(picky, { formats: ["M81", "N81"] });
    expect([result.modules.length, codesOf(result), result.failures]).toEqual([1, ["unsupported"], []]);
  });
});

it("lists a device that no family knows as unknown", async () => {
  const rig = createRig({ modules: [c8(2, { protocol: "dcon" }), c8(3)] });
  rig.bus.fault = ({ from, bytes }) =>
    from === "device"
      ? { replace: bytes[0] === 3 ? encodeRtu(3, Uint8Array.of(0x83, 2)) : textToBytes("!029123\r") }
      : undefined;
  expect((await searchRig(rig)).modules).toMatchObject([
    { model: null, identity: "9123" },
    { model: null, identity: null },
  ]);
});

it("sees no module in random bytes", () => {
  fc.assert(
    fc.property(
      fc.uint8Array({ maxLength: 120, size: "max" }),
      fc.constantFrom("dcon", "rtu", "ascii"),
      (bytes, protocol) => {
        expect(repliesIn({ ...N81, address: 1, protocol, checksum: false }, bytes)).toEqual([]);
      },
    ),
    { numRuns: 500 },
  );
});
