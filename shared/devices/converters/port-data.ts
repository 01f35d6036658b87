import { bytesToText, hex, textToBytes } from "../../bytes.ts";
import { MultidropError } from "../../errors.ts";
import { END_CHARS, type EndChar } from "../../protocols/connection.ts";
import { type DconFraming, dconChecksum, stripDconChecksum } from "../../protocols/dcon.ts";
import type { Framer } from "../../protocols/framer.ts";

/** A device's data may hold any byte, so unlike a DCON command it is refused only where it would break its frame. */
export function encodeBypass(head: string, data: string, { checksum, endChar = "cr" }: DconFraming): Uint8Array {
  const terminator = END_CHARS[endChar];
  if (terminator && data.includes(terminator)) {
    throw new MultidropError(
      "invalid-value",
      `The data holds ${endChar.toUpperCase()}, which ends a message on the RS-485 side.`,
      "Give the port an end character for the converter to add, or set the RS-485 side to none.",
    );
  }
  if (/[\r\n][$#%@~][0-9A-F*]{2}/i.test(data)) {
    throw new MultidropError(
      "invalid-value",
      "Other modules on the bus would take what follows the line break for a command.",
      "Send one line at a time.",
    );
  }
  const text = head + data;
  return textToBytes(text + (checksum ? dconChecksum(text) : "") + terminator);
}

/** Takes whatever comes: up to the end character if there is one to rely on, and otherwise up to a silence. */
export function dataFramer(endChar: EndChar): Framer<string> {
  const terminator = END_CHARS[endChar];
  return {
    take(received) {
      const text = bytesToText(received);
      return terminator && text.endsWith(terminator) ? text : undefined;
    },
    finish: bytesToText,
  };
}

export interface Unwrapped {
  data: string;
  /** The frame should have had a checksum, and had no correct one. Its data is given all the same: it is spent. */
  unchecked: boolean;
}

/** Takes off what the converter put around a device's data. `prefix` is the port's address, if it adds that. */
export function unwrap(frame: string, { checksum, endChar = "cr" }: DconFraming, prefix?: number): Unwrapped {
  const terminator = END_CHARS[endChar];
  const body = terminator && frame.endsWith(terminator) ? frame.slice(0, -terminator.length) : frame;
  const checked = checksum ? stripDconChecksum(body) : body;
  const text = checked ?? body;
  const prefixed = prefix !== undefined && text.toUpperCase().startsWith(`!${hex(prefix)}`);
  return { data: prefixed ? text.slice(3) : text, unchecked: checked === undefined };
}
