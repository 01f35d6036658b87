import { spawn } from "node:child_process";
import { EventEmitter, once } from "node:events";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { startCommand, temporaryFolder, watchProcess } from "../../e2e/support/command.ts";
import { startPty } from "../../e2e/support/pty.ts";
import { frameGapMs } from "../../shared/bus/timing.ts";
import { wireTimeMs } from "../../shared/protocols/connection.ts";
import { RegisterDevice } from "../../shared/testing/register-device.ts";
import { requireTools } from "./bench-bus.ts";
import type { Figure } from "./figure.ts";

const LINE = { baud: 9600, format: "N81" };
const VALUES = 100;
const WARM_UP_REQUESTS = 4;
const MEASURED_REQUESTS = 24;
const LEAST_SHARE = 90;

/** Timed at the device, so that both masters are held to one measure: the frames and the silence after each. */
async function measure(start: (port: string) => () => Promise<unknown>): Promise<{ share: number; text: string }> {
  const device = new RegisterDevice();
  const heard: { time: number; count: number }[] = [];
  const enough = new EventEmitter();
  device.objection = (_offset, count) => {
    heard.push({ time: performance.now(), count });
    if (heard.length > WARM_UP_REQUESTS + MEASURED_REQUESTS) enough.emit("reached");
    return undefined;
  };
  const bus = await startPty({ devices: [device], latencyMs: 0 });
  const stop = start(bus.path);
  try {
    await once(enough, "reached", { signal: AbortSignal.timeout(60_000) });
  } finally {
    await stop();
    await bus.close();
  }
  const measured = heard.slice(WARM_UP_REQUESTS, WARM_UP_REQUESTS + MEASURED_REQUESTS);
  const elapsedMs = (heard[WARM_UP_REQUESTS + MEASURED_REQUESTS]?.time ?? 0) - (measured[0]?.time ?? 0);
  const registers = measured.reduce((sum, { count }) => sum + count, 0);
  const wireMs = wireTimeMs(13 * measured.length + 2 * registers, LINE) + 2 * measured.length * frameGapMs(LINE);
  const share = (100 * wireMs) / elapsedMs;
  return { share, text: `${((500 * registers) / elapsedMs).toFixed(0)} values/s, ${share.toFixed(1)}% of the wire` };
}

export async function run(): Promise<Figure[]> {
  requireTools("socat", "mbpoll");
  const folder = temporaryFolder();
  const rows = Array.from({ length: VALUES }, (_, index) => `Value ${index},${index * 2},holding,float32`);
  writeFileSync(join(folder, "map.csv"), ["name,address,table,type", ...rows].join("\n"));

  const ours = await measure((port) => {
    const words = `log --port ${port} --address 1 --map map.csv --interval 0 --out log.csv`;
    return startCommand(words, { cwd: folder }).stop;
  });
  const theirs = await measure((port) => {
    // It makes one request for each round, so it gets half of the values: the same bytes for each value as ours.
    const words = `-m rtu -b 9600 -P none -a 1 -0 -r 0 -c ${VALUES / 2} -t 4:float -l 11 ${port}`;
    return watchProcess(spawn("mbpoll", words.split(" "))).stop;
  });
  return [
    {
      name: "log --map, 100 floats at 9600",
      measured: ours.text,
      target: `${LEAST_SHARE}%`,
      met: ours.share >= LEAST_SHARE,
    },
    { name: "mbpoll at its shortest interval", measured: theirs.text },
  ];
}
