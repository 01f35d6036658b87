import { once } from "node:events";
import { rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { SerialPort } from "serialport";
import { temporaryFolder } from "../../e2e/support/command.ts";
import { startPtyPair } from "../../e2e/support/pty.ts";
import { createHost } from "../../electron/host/host.ts";
import { monitorOf } from "../../electron/host/monitor/monitor.ts";
import { Recording } from "../../electron/host/monitor/recording.ts";
import { listen } from "../../shared/monitor/listener.ts";
import { Survey } from "../../shared/monitor/survey.ts";
import { readRequest } from "../../shared/protocols/modbus.ts";
import { encodeRtu } from "../../shared/protocols/modbus-rtu.ts";
import { SimulatedPlc } from "../../shared/simulator/plc.ts";
import { type MadeFrame, randomExchange, seededDice } from "../../shared/testing/heard-traffic.ts";
import { createRig } from "../../shared/testing/rig.ts";
import { type Figure, seconds, timed } from "./figure.ts";

const SETTINGS = { baud: 115200, format: "N81" };
const CHUNK_MS = 16;
const CHUNK_BYTES = Math.floor((SETTINGS.baud / 10_000) * CHUNK_MS);

/** A cycle of 2000 exchanges in three protocols with 247 addresses, with no pause anywhere. */
function cycle(): { frames: MadeFrame[]; bytes: Buffer } {
  const roll = seededDice(1);
  const frames = Array.from({ length: 2000 }, () => randomExchange(roll)).flat();
  return { frames, bytes: Buffer.concat(frames.map(({ bytes }) => bytes)) };
}

function* chunksOf(bytes: Buffer): Generator<Buffer> {
  for (let at = 0; at < bytes.length; at += CHUNK_BYTES) yield bytes.subarray(at, at + CHUNK_BYTES);
}

/** Through a real pty, with a capture and the values fetched as the page does. The time of the writer counts too. */
async function fullLine(): Promise<Figure[]> {
  const { frames, bytes } = cycle();
  const pair = await startPtyPair();
  const writer = new SerialPort({ path: pair.paths[1], baudRate: SETTINGS.baud });
  const host = createHost();
  try {
    await once(writer, "open");
    const monitor = monitorOf(host.context);
    host.api.on(
      "monitor.changed",
      (state) => void monitor.valuePage({}).then((values) => JSON.stringify([state, values])),
    );
    await monitor.listen(pair.paths[0], { ...SETTINGS, record: "aside" });
    const before = process.cpuUsage();
    const [wallMs] = await timed(async () => {
      let due = performance.now();
      for (const chunk of chunksOf(bytes)) {
        writer.write(chunk);
        due += CHUNK_MS;
        await sleep(Math.max(0, due - performance.now()));
      }
    });
    const { user, system } = process.cpuUsage(before);
    await sleep(500);
    await monitor.stop();
    const share = (user + system) / 10 / wallMs;
    const { frames: heard, damaged } = monitor.state.report ?? {};
    return [
      {
        name: "Frames of a full line at 115200, in 16 ms chunks",
        measured: `${heard} of ${frames.length}, ${damaged} damaged`,
        target: "all",
        met: heard === frames.length && damaged === 0,
      },
      { name: "Its share of one core", measured: `${share.toFixed(1)}%`, target: "20%", met: share < 20 },
    ];
  } finally {
    await host.close();
    await new Promise((resolve) => writer.close(resolve));
    await pair.close();
  }
}

/** Records this many frames, and gives the memory in use after each tenth of them. */
async function record(path: string, count: number): Promise<number[]> {
  setFlagsFromString("--expose-gc");
  const collect: () => void = runInNewContext("gc");
  const { bytes } = cycle();
  const header = { ...SETTINGS, formatSource: "given", port: "COM3", startedAt: Date.now() } as const;
  const recording = new Recording(header, new AbortController().signal, path);
  const survey = new Survey(header, header.startedAt, (frame) => recording.add(frame));
  const megabytes: number[] = [];
  while (survey.frames < count) {
    for (const chunk of chunksOf(bytes)) survey.push(chunk, survey.now + CHUNK_MS);
    await recording.flush();
    if (survey.frames < ((megabytes.length + 1) * count) / 10) continue;
    collect();
    const { heapUsed, arrayBuffers } = process.memoryUsage();
    megabytes.push((heapUsed + arrayBuffers) / 1e6);
  }
  await recording.close(survey.now);
  return megabytes;
}

async function decode(path: string): Promise<{ text: string; msPerMegabyte: number }> {
  const host = createHost();
  const monitor = monitorOf(host.context);
  const [milliseconds] = await timed(() => monitor.open(path).then(() => monitor.ended()));
  await host.close();
  const megabytes = statSync(path).size / 1e6;
  const text = `${monitor.state.report?.frames} frames (${megabytes.toFixed(0)} MB) in ${seconds(milliseconds)}`;
  return { text, msPerMegabyte: milliseconds / megabytes };
}

async function captures(): Promise<Figure[]> {
  const folder = temporaryFolder();
  try {
    const megabytes = await record(join(folder, "large.pcapng"), 1e6);
    await record(join(folder, "small.pcapng"), 1e5);
    const [small, large] = [await decode(join(folder, "small.pcapng")), await decode(join(folder, "large.pcapng"))];
    const [first = 0, last = 0] = [megabytes[0], megabytes.at(-1)];
    return [
      {
        name: "Memory, after 100,000 and a million frames",
        measured: `${first.toFixed(1)} MB, ${last.toFixed(1)} MB`,
        target: "no growth",
        met: last <= first * 1.1,
      },
      {
        name: "Opening a capture",
        measured: `${small.text}; ${large.text}`,
        target: "linear",
        met: large.msPerMegabyte <= small.msPerMegabyte * 1.5,
      },
    ];
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** In virtual time, on the simulated bus. */
async function findingTheRate(format: string): Promise<Figure> {
  let slowestMs = 0;
  for (const baud of [2400, 4800, 9600, 19200, 38400, 57600, 115200]) {
    const settings = { baud, format };
    const polls = [{ request: encodeRtu(1, readRequest(4, 0, 5)) }];
    const plc = new SimulatedPlc({ polls, settings, turnaroundMs: 40_000 / baud + 2 });
    const { line, clock } = createRig({ modules: [{ model: "tM-AD5", ...settings }], devices: [plc], noise: true });
    const found = new AbortController();
    await clock.run(
      listen(line, {
        signal: found.signal,
        begin({ settings: heard, startedAt }) {
          slowestMs = Math.max(slowestMs, heard.baud === baud ? clock.now() : Number.POSITIVE_INFINITY);
          found.abort();
          return new Survey(heard, startedAt);
        },
      }),
    );
  }
  const name = `Finding the rate at ${format}, the slowest of 2400 to 115200`;
  return { name, measured: seconds(slowestMs), target: "10 s", met: slowestMs < 10_000 };
}

export async function run(): Promise<Figure[]> {
  return [await findingTheRate("N81"), await findingTheRate("O81"), ...(await fullLine()), ...(await captures())];
}
