import { describe, expect, it } from "vitest";
import { createLine } from "../bus/queued-line.ts";
import { textToBytes } from "../bytes.ts";
import { readRequest } from "../protocols/modbus.ts";
import { encodeRtu } from "../protocols/modbus-rtu.ts";
import { SimulatedPlc } from "../simulator/plc.ts";
import { createRig, type Rig } from "../testing/rig.ts";
import { Analysis } from "./analysis.ts";
import { type ListenOptions, listen } from "./listener.ts";
import { Survey } from "./survey.ts";

const POLLS = [1, 9].map((address) => ({ request: encodeRtu(address, readRequest(4, 0, 5)) }));

function polledBus(baud: number, format: string, noise: boolean, timeoutMs = 100) {
  const settings = { baud, format };
  const plc = new SimulatedPlc({ polls: POLLS, settings, timeoutMs, turnaroundMs: 40_000 / baud + 2 });
  return createRig({ modules: [{ model: "tM-AD5", ...settings }], devices: [plc], noise });
}

async function monitor({ bus, clock, line }: Rig, options: Partial<ListenOptions> = {}, on = line) {
  let sent = 0;
  bus.fault = ({ from }) => void (from === "host" && sent++);
  let survey = undefined as Survey | undefined;
  let foundAt = 0;
  const begin: ListenOptions["begin"] = ({ settings, startedAt }) => {
    foundAt = clock.now();
    survey = new Survey(settings, startedAt);
    return survey;
  };
  await clock.run(listen(on, { seconds: 1, signal: new AbortController().signal, begin, ...options }));
  expect({ sent, open: bus.isOpen }).toEqual({ sent: 0, open: false });
  return { foundAt, ...(await new Analysis(survey as Survey, []).report()) };
}

describe("listening", () => {
  const bauds = [2400, 4800, 9600, 19200, 38400, 57600, 115200];

  it.each(bauds.flatMap((baud) => [[baud, "N81", false] as const, [baud, "O81", true] as const]))(
    "finds %i %s within ten seconds",
    async (baud, format, noise) => {
      const report = await monitor(polledBus(baud, format, noise));
      expect(report).toMatchObject({ baud, format, formatSource: "unknown" });
      expect(report.modules.map(({ state }) => state)).toEqual(["answers", "never"]);
      expect(report.foundAt).toBeLessThan(10_000);
    },
  );

  it("finds the rate wherever in a frame it begins to listen", async () => {
    for (let offsetMs = 0; offsetMs < 140; offsetMs += 10) {
      const settings = { baud: 2400, format: "O81" };
      const plc = new SimulatedPlc({ polls: POLLS.slice(0, 1), settings, turnaroundMs: 19 });
      const rig = createRig({ modules: [{ model: "tM-AD5", ...settings }], devices: [plc], noise: true });
      await rig.clock.advance(offsetMs);
      expect((await monitor(rig)).foundAt).toBeLessThan(10_000);
    }
  });

  it.each([2400, 57600])("finds %i where the master spends a second on each silent address", async (baud) => {
    const report = await monitor(polledBus(baud, "N81", true, 1000));
    expect(report.baud).toBe(baud);
    expect(report.foundAt).toBeLessThan(10_000);
  });

  it.each([
    ["E71", (ones: number) => ones % 2],
    ["O71", (ones: number) => 1 - (ones % 2)],
    ["N72", () => 1],
  ])("tells %s from the eighth bit", async (format, eighth) => {
    const rig = createRig();
    const bytes = textToBytes(":010300000001FB\r\n:0103020007F3\r\n");
    const withParity = bytes.map((byte) => byte | (eighth(byte.toString(2).replaceAll("0", "").length) << 7));
    rig.bus.repeat(withParity, { baud: 9600, format: "N81" }, 20);
    const report = await monitor(rig);
    expect(report).toMatchObject({ baud: 9600, format, formatSource: "bytes", damaged: 0 });
    expect(report.modules).toMatchObject([{ protocol: "ascii", state: "answers" }]);
  });

  it.each([
    [
      [500, 730],
      ["damage", "two-masters"],
    ],
    [[500], []],
  ])("finds of masters that rest %j ms: %j", async (pauses, kinds) => {
    const polls = (address: number) => [{ request: encodeRtu(address, readRequest(4, 0, 5)) }];
    const rig = createRig({
      modules: [1, 2].map((address) => ({ model: "tM-AD5", address, responseDelayMs: 10 })),
      devices: pauses.map((pauseMs, index) => new SimulatedPlc({ polls: polls(index + 1), pauseMs })),
    });
    const { findings } = await monitor(rig, { baud: 9600, seconds: 60 });
    expect(findings.map(({ kind }) => kind)).toEqual(kinds);
  });

  it("says whether it heard nothing or only noise", async () => {
    await expect(monitor(createRig())).rejects.toMatchObject({ code: "no-reply" });
    await expect(monitor(polledBus(1200, "N81", true), { format: "E71" })).rejects.toMatchObject({
      code: "line-noise",
    });
  });

  it.each([1, 2, 30])(
    "says after %i s at a wrong rate that was given that the bytes are no frames",
    async (seconds) => {
      const report = await monitor(polledBus(115200, "N81", true, 10), { baud: 9600, seconds });
      expect(report).toMatchObject({ format: "N81", modules: [], seconds, findings: [{ kind: "unreadable" }] });
    },
  );

  it("does not claim to know the rate behind a serial server", async () => {
    const rig = polledBus(9600, "N81", false);
    const line = createLine({ port: "tcp://server:20108", open: rig.bus.open, clock: rig.clock });
    expect(await monitor(rig, {}, line)).toMatchObject({ baud: null, load: null, damaged: 0, seconds: 1 });
  });

  it("ends with the cause when the adapter is unplugged", async () => {
    const rig = polledBus(9600, "N81", false);
    rig.clock.after(500, () => rig.bus.unplug());
    await expect(monitor(rig, { baud: 9600 })).rejects.toMatchObject({ code: "port-lost" });
  });
});
