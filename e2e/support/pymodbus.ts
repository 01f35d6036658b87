import { spawn, spawnSync } from "node:child_process";
import { join } from "node:path";
import { watchProcess } from "./command.ts";

const PYTHON = "/usr/bin/python3";

export const hasPymodbus = spawnSync(PYTHON, ["-c", "import pymodbus, serial_asyncio"]).status === 0;

export interface PymodbusOptions {
  /** The device's end of a pty pair. */
  port: string;
  protocol: "rtu" | "ascii";
  address: number;
  baud?: number;
}

/** Resolves once the server listens, to the function that stops it. pymodbus-server.py lists its registers. */
export async function startPymodbus({
  port,
  protocol,
  address,
  baud = 9600,
}: PymodbusOptions): Promise<() => Promise<void>> {
  const script = join(import.meta.dirname, "pymodbus-server.py");
  const server = watchProcess(spawn(PYTHON, [script, port, protocol, String(address), String(baud)]));
  await server.waitFor(/ready/);
  return async () => {
    server.child.kill();
    await server.finished;
  };
}
