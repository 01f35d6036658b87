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

/** serialport gives no error codes, only the system's text. */
export function openError(path: string, settings: SerialSettings, error: unknown, windows: boolean): MultidropError {
  const reason = reasonOf(error);
  if (/no such (file|device)|not found|not a directory|error code (3|123|433)\b/i.test(reason)) {
    return new MultidropError(
      "port-missing",
      `There is no port ${path}.`,
      `Plug the adapter in, and check its name in the port list.${windows ? "" : " If a CH340 adapter vanishes, remove brltty."}`,
    );
  }
  // Windows answers "Access denied" for a port that another program has open.
  if (/busy|cannot lock|temporarily unavailable|access denied/i.test(reason)) {
    return new MultidropError(
      "port-busy",
      `${path} is in use by another program.`,
      "Close the program that has it open, such as a terminal, a SCADA driver or another Multidrop.",
    );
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
