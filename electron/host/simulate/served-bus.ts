import { type Cancel, systemClock } from "../../../shared/bus/clock.ts";
import { USB_LATENCY_MS } from "../../../shared/bus/timing.ts";
import { bytesToText, concatBytes } from "../../../shared/bytes.ts";
import { MultidropError } from "../../../shared/errors.ts";
import { type SerialSettings, wireTimeMs } from "../../../shared/protocols/connection.ts";
import { decodeRtu } from "../../../shared/protocols/modbus-rtu.ts";
import type { SimulatedDevice } from "../../../shared/simulator/device.ts";
import { type BusOptions, SimulatedBus } from "../../../shared/simulator/simulated-bus.ts";
import { lostError } from "../links/serial-errors.ts";
import { serialLink, systemBinding } from "../links/serial-link.ts";
import { preciseClock } from "../precise-clock.ts";
import { PTY, startSocat } from "./socat.ts";

/** A simulated bus that other programs reach through a serial path. */
export interface ServedBus {
  path: string;
  bus: SimulatedBus;
  /** Resolves if the path goes away by itself. */
  lost: Promise<MultidropError>;
  /** To a program that has a pty open, this is the adapter being unplugged. */
  close(): Promise<void>;
}

const FACTORY: SerialSettings = { baud: 9600, format: "N81" };
const LONGEST_REQUEST = 1024;

function wire(devices: readonly SimulatedDevice[], options: BusOptions): SimulatedBus {
  const bus = new SimulatedBus(preciseClock, options);
  for (const device of devices) bus.add(device);
  return bus;
}

/**
 * A pty that behaves as a USB adapter on a wire: bytes take their time, collide, and come back in late chunks. The
 * baud rate is read from the pty's termios. A pty drops parity, so the format is that of the first device at that rate.
 */
export async function servePty(devices: readonly SimulatedDevice[], options: BusOptions = {}): Promise<ServedBus> {
  if (process.platform === "win32") {
    const hint = "Make a pair of virtual ports (com0com) or join two adapters, and serve one end with --port COM5.";
    throw new MultidropError("unsupported", "Windows has no ptys.", hint);
  }
  const bus = wire(devices, options);
  const binding = await systemBinding();
  const socat = await startSocat(PTY, "stdio");
  const [path = ""] = socat.paths;
  // Never read, written or locked: it is only a window on the settings that the other program makes.
  const termios = await binding.open({ path, baudRate: FACTORY.baud, lock: false }).catch(async (error: unknown) => {
    await socat.stop();
    throw error;
  });
  const link = await bus.open(FACTORY, { onData: (bytes) => socat.child.stdin.write(bytes), onLost() {} });

  const forward = async (bytes: Uint8Array, arrivedAt: number): Promise<void> => {
    const { baudRate: baud } = await termios.getBaudRate();
    if (baud === 0) return;
    const listener = bus.devices.find((device) => device.describe().connection.baud === baud);
    const settings = { baud, format: listener?.describe().connection.format ?? FACTORY.format };
    await link.configure(settings);
    // Asking for the baud rate takes an uneven time, which would eat into the silence before the next frame.
    if (bus.isOpen) bus.sendFromHost(bytes, settings, preciseClock.now() - arrivedAt);
  };
  let queue = Promise.resolve();
  socat.child.stdout.on("data", (bytes: Uint8Array) => {
    const arrivedAt = preciseClock.now();
    // It fails only once the pty or the bus is gone, and then there is nobody to hear the bytes.
    queue = queue.then(() => forward(bytes, arrivedAt)).catch(() => {});
  });

  return {
    path,
    bus,
    lost: socat.ended.then(() => lostError(path)),
    async close() {
      await link.close();
      for (const device of bus.devices) bus.remove(device);
      await termios.close().catch(() => {});
      await socat.stop();
    },
  };
}

function isWholeRequest(bytes: Uint8Array): boolean {
  return decodeRtu(bytes) !== undefined || /^[ -~\r]*\r\n?$/.test(bytesToText(bytes)) || bytes.length > LONGEST_REQUEST;
}

/** Answers on an existing port, which has one line setting and a wire of its own. */
export async function servePort(
  devices: readonly SimulatedDevice[],
  path: string,
  settings: SerialSettings,
): Promise<ServedBus> {
  const bus = wire(devices, { latencyMs: 0.1, instant: true });
  let onLost: (error: MultidropError) => void = () => {};
  const lost = new Promise<MultidropError>((resolve) => {
    onLost = resolve;
  });
  let held: Uint8Array = new Uint8Array(0);
  let cancelWait: Cancel | undefined;

  const link = await bus.open(settings, { onData: (bytes) => void port.write(bytes).catch(() => {}), onLost() {} });
  const release = (): void => {
    link.write(held).catch(() => {});
    held = new Uint8Array(0);
  };
  // A USB adapter cuts requests into pieces, and the pauses between them would end a Modbus RTU frame.
  const gather = (bytes: Uint8Array): void => {
    cancelWait?.();
    held = concatBytes(held, bytes);
    if (isWholeRequest(held)) release();
    else cancelWait = systemClock.after(USB_LATENCY_MS + wireTimeMs(4, settings), release);
  };
  const port = await serialLink(path)(settings, { onData: gather, onLost });

  return {
    path,
    bus,
    lost,
    async close() {
      cancelWait?.();
      await link.close();
      await port.close();
    },
  };
}
