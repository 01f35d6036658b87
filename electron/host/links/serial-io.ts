import { readSync, writeSync } from "node:fs";
import type { SerialPort } from "serialport";

export type OpenPort = Awaited<ReturnType<typeof SerialPort.binding.open>>;
type UnixPort = Extract<OpenPort, { poller: unknown }>;

/** Moves bytes through an open port, until it is closed or fails. */
export interface PortIo {
  write(bytes: Uint8Array): Promise<void>;
  collect(): void;
  /** Call it before the port is closed. */
  stop(): void;
}

type Transfers = Omit<PortIo, "stop">;
type OnData = (bytes: Uint8Array) => void;
type OnFailure = (error?: unknown) => void;

const READ_SIZE = 4096;
const WRITE_RETRY_MS = 5;

function wouldBlock(error: unknown): boolean {
  return ["EAGAIN", "EWOULDBLOCK", "EINTR"].includes((error as NodeJS.ErrnoException).code ?? "");
}

/**
 * Reads and writes the non-blocking descriptor directly. The binding's own calls go through the thread pool, which
 * delays frames when many ports are busy, and its read spins for ever on a port that has hung up.
 */
function unixIo(port: UnixPort, onData: OnData, onFailure: OnFailure): Transfers {
  const buffer = new Uint8Array(READ_SIZE);

  const collect = (): void => {
    if (port.fd === null) return;
    let count = 0;
    try {
      count = readSync(port.fd, buffer, 0, READ_SIZE, null);
    } catch (error) {
      if (wouldBlock(error)) return;
    }
    if (count > 0) onData(buffer.slice(0, count));
    else onFailure();
  };

  const awaitBytes = (): void => {
    if (port.fd === null) return;
    port.poller.once("readable", (error: Error | null) => {
      if (error) return (error as { canceled?: boolean }).canceled ? undefined : onFailure();
      collect();
      awaitBytes();
    });
  };
  awaitBytes();

  return {
    collect,
    async write(bytes) {
      for (let offset = 0; offset < bytes.length; ) {
        if (port.fd === null) throw new Error("The port is closed.");
        try {
          offset += writeSync(port.fd, bytes, offset);
        } catch (error) {
          if (!wouldBlock(error)) throw error;
          await new Promise((resolve) => setTimeout(resolve, WRITE_RETRY_MS));
        }
      }
    },
  };
}

function bindingIo(port: OpenPort, onData: OnData, onFailure: OnFailure): Transfers {
  const buffer = Buffer.alloc(READ_SIZE);
  const readAll = async (): Promise<void> => {
    while (port.isOpen) {
      const { bytesRead } = await port.read(buffer, 0, READ_SIZE);
      if (bytesRead > 0) onData(Uint8Array.from(buffer.subarray(0, bytesRead)));
    }
  };
  readAll().catch((error: unknown) => port.isOpen && onFailure(error));
  return { collect() {}, write: (bytes) => port.write(Buffer.from(bytes)) };
}

/**
 * The binding calls back outside Node's own callback scope, so on Node 26 the promises that it settles wait for some
 * other event. An immediate that is always pending ends each turn of the loop with one. Unreferenced, it wakes nothing.
 */
function keepPromisesMoving(): () => void {
  let pending: NodeJS.Immediate;
  const renew = (): void => {
    pending = setImmediate(renew).unref();
  };
  renew();
  return () => clearImmediate(pending);
}

export function startIo(port: OpenPort, onData: OnData, onFailure: OnFailure): PortIo {
  const transfers = "poller" in port ? unixIo(port, onData, onFailure) : bindingIo(port, onData, onFailure);
  return { ...transfers, stop: keepPromisesMoving() };
}
