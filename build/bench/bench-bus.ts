import { multidrop, startCommand } from "../../e2e/support/command.ts";
import { missingTools } from "../../e2e/support/pty.ts";
import { seconds, timed } from "./figure.ts";

const FAST_RUNS = 5;

export function requireTools(...programs: string[]): void {
  const reason = missingTools(...programs);
  if (reason) throw new Error(`This benchmark ${reason}.`);
}

/** Runs the work against `multidrop simulate` in a process of its own, so that the bus keeps its own time. */
export async function onSimulatedPty<Result>(words: string, work: (port: string) => Promise<Result>): Promise<Result> {
  requireTools("socat");
  const simulator = startCommand(`simulate ${words} --json`);
  try {
    const [, port = ""] = await simulator.waitFor(/"port": "([^"]+)"/);
    return await work(port);
  } finally {
    await simulator.stop();
  }
}

export interface TimedScan {
  milliseconds: number;
  found: number;
}

/** From starting the built command to its exit. */
export async function timeScan(words: string, env?: Record<string, string>): Promise<TimedScan> {
  const [milliseconds, result] = await timed(() => multidrop(`scan ${words} --json`, { env }));
  if (result.status !== 0) throw new Error(result.stdout);
  return { milliseconds, found: result.json.modules.length };
}

/** One stall can double the time of a fast search. Gives the median of five times, their range, and the fewest found. */
export async function timeFastScan(
  words: string,
  env?: Record<string, string>,
): Promise<TimedScan & { range: string }> {
  const scans: TimedScan[] = [];
  while (scans.length < FAST_RUNS) scans.push(await timeScan(`${words} --pace fast`, env));
  const times = scans.map(({ milliseconds }) => milliseconds).sort((left, right) => left - right);
  return {
    milliseconds: times[Math.floor(FAST_RUNS / 2)] ?? 0,
    range: `${seconds(Math.min(...times))} to ${seconds(Math.max(...times))}`,
    found: Math.min(...scans.map(({ found }) => found)),
  };
}

export function describeTime({ milliseconds, range }: TimedScan & { range?: string }): string {
  return range ? `${(milliseconds / 1000).toFixed(2)} s (${range})` : seconds(milliseconds);
}
