import type { SerialPort } from "serialport";
import { parseFormat, type SerialSettings, sameSettings } from "../../../shared/protocols/connection.ts";
import { waitAtMost, withinLimit } from "../time-limit.ts";
import { askForLowLatency, isLockedByAnother } from "./linux-port.ts";
import { busyError, isDriverRefusal, openError, stuckError, unsupportedError } from "./serial-errors.ts";
import type { OpenPort } from "./serial-io.ts";

export type SerialBinding = typeof SerialPort.binding;

/** An open port, set up alike on every system. No call waits for ever. */
export interface HeldPort {
  readonly port: OpenPort;
  setBaud(baud: number): Promise<void>;
  /** Never rejects: a port that fails to close is gone. */
  close(): Promise<void>;
}

/** A Bluetooth port calls its peer before it opens. */
const OPEN_LIMIT_MS = 10_000;
const CALL_LIMIT_MS = 2000;
/** What every adapter can do. */
const PLAIN: SerialSettings = { baud: 9600, format: "N81" };

/** By path: the last closing. A port that has failed is closed unawaited, and until then would be taken for busy. */
const closings = new Map<string, Promise<void>>();

/**
 * Linux opens a port with RTS high, and converters that take their power from the port count on it. The binding lowers
 * it on Windows, at each change of baud rate too. A virtual port may have no such line.
 */
function raiseModemLines(port: OpenPort): Promise<void> {
  return port.set({ dtr: true, rts: true }).catch(() => undefined);
}

async function hold(
  binding: SerialBinding,
  path: string,
  settings: SerialSettings,
  windows: boolean,
): Promise<HeldPort> {
  // The Windows binding puts \\.\ before the name itself.
  const name = windows ? path.replace(/^\\\\\.\\/, "") : path;
  const port = await binding.open({ path: name, baudRate: settings.baud, ...parseFormat(settings.format) });
  if (windows) await raiseModemLines(port);
  const restoreLatency = windows ? undefined : await askForLowLatency(port, path);
  const setBaud = async (baudRate: number): Promise<void> => {
    await port.update({ baudRate });
    if (windows) await raiseModemLines(port);
  };
  const close = async (): Promise<void> => {
    if (restoreLatency) await waitAtMost(CALL_LIMIT_MS, [restoreLatency()]);
    await waitAtMost(CALL_LIMIT_MS, [port.close()]);
  };
  return {
    port,
    setBaud: (baud) => withinLimit(setBaud(baud), CALL_LIMIT_MS, () => stuckError(path)),
    close() {
      const closing = close();
      closings.set(path, closing);
      return closing;
    },
  };
}

/**
 * Error 31 is how Windows drivers refuse a baud rate, but some CH340 drivers also give it for settings that they can
 * do. This reaches them by way of another baud rate, and failing that, lets plain settings show which it is.
 */
async function holdByDetour(
  open: (settings: SerialSettings) => Promise<HeldPort>,
  path: string,
  wanted: SerialSettings,
): Promise<HeldPort | undefined> {
  const baud = wanted.baud === PLAIN.baud ? 2 * PLAIN.baud : PLAIN.baud;
  const detour = await open({ ...wanted, baud }).catch(() => undefined);
  try {
    await detour?.setBaud(wanted.baud);
    if (detour) return detour;
  } catch {
    await detour?.close();
  }
  if (sameSettings(wanted, PLAIN)) return undefined;
  const plain = await open(PLAIN).catch(() => undefined);
  if (!plain) return undefined;
  await plain.close();
  throw unsupportedError(path, wanted);
}

export async function openPort(
  binding: SerialBinding,
  path: string,
  settings: SerialSettings,
  windows: boolean,
): Promise<HeldPort> {
  const open = async (tried: SerialSettings): Promise<HeldPort> => {
    const opening = hold(binding, path, tried, windows);
    try {
      return await withinLimit(opening, OPEN_LIMIT_MS, () => stuckError(path));
    } catch (error) {
      // A port that opens after all must not stay taken.
      opening.then((late) => late.close()).catch(() => undefined);
      throw error;
    }
  };

  await closings.get(path);
  if (!windows && (await isLockedByAnother(path))) throw busyError(path);
  try {
    return await open(settings);
  } catch (error) {
    const held = isDriverRefusal(error) ? await holdByDetour(open, path, settings) : undefined;
    if (held) return held;
    throw openError(path, settings, error, windows);
  }
}
