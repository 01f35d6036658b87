import { multidrop, startCommand } from "../../e2e/support/command.ts";
import { missingTools } from "../../e2e/support/pty.ts";
import { timed } from "./figure.ts";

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

/** From starting the built command to its exit. */
export async function timeScan(words: string): Promise<{ milliseconds: number; found: number }> {
  const [milliseconds, result] = await timed(() => multidrop(`scan ${words} --json`));
  if (result.status !== 0) throw new Error(result.stdout);
  return { milliseconds, found: result.json.modules.length };
}
