import { spawnSync } from "node:child_process";
import { type ServedBus, servePty } from "../../electron/host/simulate/served-bus.ts";
import { PTY, startSocat } from "../../electron/host/simulate/socat.ts";
import type { SimulatedDevice } from "../../shared/simulator/device.ts";
import type { BusOptions } from "../../shared/simulator/simulated-bus.ts";
import { SimulatedTm, type TmOptions } from "../../shared/simulator/tm/module.ts";

/** The reason to skip a test that needs these Linux programs, or undefined when they are all there. */
export function missingTools(...programs: string[]): string | undefined {
  if (process.platform !== "linux") return "needs Linux";
  const missing = programs.filter((program) => spawnSync(program, ["-h"], { stdio: "ignore" }).error);
  return missing.length > 0 ? `needs ${missing.join(" and ")}` : undefined;
}

export interface PtyBus extends ServedBus {
  modules: SimulatedTm[];
}

export interface PtyOptions extends BusOptions {
  modules?: TmOptions[];
  devices?: SimulatedDevice[];
}

/** Simulated modules on a wire-paced pty. They run in this process, so start other programs without blocking it. */
export async function startPty({ modules: wanted = [], devices = [], ...options }: PtyOptions = {}): Promise<PtyBus> {
  const modules = wanted.map((module) => new SimulatedTm(module));
  return { ...(await servePty([...modules, ...devices], { latencyMs: 1, ...options })), modules };
}

export interface PtyPair {
  paths: [string, string];
  close(): Promise<void>;
}

/** Two ptys joined back to back, with no pacing: for a peer that we did not write. */
export async function startPtyPair(): Promise<PtyPair> {
  const { paths, stop } = await startSocat(PTY, PTY);
  return { paths: [paths[0] ?? "", paths[1] ?? ""], close: stop };
}
