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

export interface PackedValue {
  offset: number;
  type: string;
  order: string;
  value: string;
}

/** `port` is the device's end of a pty pair, or `tcp`. pymodbus-values.py says what it serves. */
export async function startPymodbusValues(
  port: string,
  values: readonly PackedValue[],
): Promise<{ tcpPort: number; stop(): Promise<unknown> }> {
  const script = join(import.meta.dirname, "pymodbus-values.py");
  const server = watchProcess(spawn(PYTHON, [script, port, JSON.stringify(values)]));
  const [, tcpPort] = await server.waitFor(/ready (\d+)\n/);
  return {
    tcpPort: Number(tcpPort),
    stop() {
      server.child.kill();
      return server.finished;
    },
  };
}
