import { MultidropError } from "../../../shared/errors.ts";
import type { SerialSettings } from "../../../shared/protocols/connection.ts";

function reasonOf(error: unknown): string {
  return (error instanceof Error ? error.message : String(error)).replace(/^Error:? /, "");
}

export function unsupportedError(path: string, { baud, format }: SerialSettings): MultidropError {
  return new MultidropError(
    "unsupported",
    `${path} cannot be set to ${baud} ${format}.`,
    "Choose another baud rate or format, or use another adapter.",
  );
}

export function busyError(path: string): MultidropError {
  return new MultidropError(
    "port-busy",
    `${path} is in use by another program.`,
    "Close the program that has it open, such as a terminal, a SCADA driver or another Multidrop.",
  );
}

export function stuckError(path: string): MultidropError {
  return new MultidropError(
    "port-failed",
    `${path} does not respond, and takes no data.`,
    "A Bluetooth or virtual port does this while nothing is at its other end. Connect that end, or choose another port.",
  );
}

export function brokenOffError(path: string): MultidropError {
  return new MultidropError(
    "port-failed",
    `The driver of ${path} breaks off every transfer.`,
    "Unplug the adapter and plug it in again. Check the wiring, and that the line is not busy at another baud rate.",
  );
}

/** Windows' error 995, which follows a framing error as well as an unplug. */
export function isBrokenOff(error: unknown): boolean {
  return /operation aborted/i.test(reasonOf(error));
}

/** Windows' error 31: "A device attached to the system is not functioning". */
export function isDriverRefusal(error: unknown): boolean {
  return /error code 31\b/.test(reasonOf(error));
}

/** serialport gives no error codes, only the system's text. */
export function openError(path: string, settings: SerialSettings, error: unknown, windows: boolean): MultidropError {
  if (error instanceof MultidropError) return error;
  const reason = reasonOf(error);
  if (isDriverRefusal(error)) {
    return new MultidropError(
      "port-failed",
      `The driver of ${path} refuses to set the port up (Windows error 31).`,
      "Unplug the adapter and plug it in again. Some CH340 adapters fail so with driver 3.8, and work with 3.5.",
    );
  }
  // A Bluetooth port whose peer is out of reach.
  if (/error code 121\b/.test(reason)) return stuckError(path);
  if (/no such (file|device)|not found|not a directory|error code (3|123|433)\b/i.test(reason)) {
    return new MultidropError(
      "port-missing",
      `There is no port ${path}.`,
      `Plug the adapter in, and check its name in the port list.${windows ? "" : " If a CH340 adapter vanishes, remove brltty."}`,
    );
  }
  // Windows answers "Access denied" for a port that another program has open.
  if (/busy|cannot lock|temporarily unavailable|access denied/i.test(reason)) {
    return busyError(path);
  }
  if (/permission denied|not permitted/i.test(reason)) {
    return new MultidropError(
      "port-forbidden",
      `You are not allowed to open ${path}.`,
      "Join the port's group (sudo usermod -aG dialout $USER), then log out and in again.",
    );
  }
  if (/invalid (parity|data bits|stop bits|argument)|custom baud|SetCommState/i.test(reason)) {
    if (!/inappropriate ioctl/i.test(reason)) return unsupportedError(path, settings);
  }
  return new MultidropError(
    "port-failed",
    `${path} could not be opened: ${reason}`,
    "Check that it is a serial port. Unplug the adapter and plug it in again.",
  );
}

export function lostError(path: string): MultidropError {
  return new MultidropError(
    "port-lost",
    `${path} was unplugged, or stopped working.`,
    "Plug the adapter in again. The port reopens by itself.",
  );
}
