import { bytesToText, hex, printable, textToBytes } from "../bytes.ts";
import { MultidropError } from "../errors.ts";
import { END_CHARS, type EndChar } from "./connection.ts";
import type { Framer } from "./framer.ts";
import { badChecksumError, badReplyError, otherAddressError } from "./reply-errors.ts";

export interface DconFraming {
  checksum: boolean;
  endChar?: EndChar;
}

/** The low byte of the sum of the characters, as two hex digits. */
export function dconChecksum(text: string): string {
  let sum = 0;
  for (let index = 0; index < text.length; index++) sum += text.charCodeAt(index);
  return hex(sum & 0xff);
}

/** Fills in the address of a command that is written as in the manuals: `$AA2`. */
export function addressCommand(command: string, address: number): string {
  return command.startsWith("AA", 1) ? command[0] + hex(address) + command.slice(3) : command;
}

export function encodeDcon(text: string, { checksum, endChar = "cr" }: DconFraming): Uint8Array {
  if (/[\r\n]/.test(text)) {
    throw new MultidropError(
      "invalid-value",
      "A DCON command cannot hold a line break: the module would take the rest for a second command.",
      "Remove the line break.",
    );
  }
  return textToBytes(text + (checksum ? dconChecksum(text) : "") + END_CHARS[endChar]);
}

/** The text before a correct checksum, or undefined. */
export function stripDconChecksum(text: string): string | undefined {
  const body = text.slice(0, -2);
  return body.length > 0 && text.slice(-2).toUpperCase() === dconChecksum(body) ? body : undefined;
}

/** The address of a `!AA` or `?AA` reply. */
export function replyAddress(reply: string): number | undefined {
  return /^[!?][0-9A-F]{2}/i.test(reply) ? Number.parseInt(reply.slice(1, 3), 16) : undefined;
}

const PLAIN_TEXT = /^[\x20-\x7e]*$/;
/** An alias may hold any letter. Elsewhere a byte above 7E is a sign of noise. */
const ADDRESSED_TEXT = /^![0-9A-F]{2}[\x20-\x7e\xa0-\xff]*$/;

/**
 * Finds a reply, skipping stray bytes before it, and gives it without checksum and end character.
 * With `from`, only `!AA` and `?AA` with that address count, and a bare `?`.
 * With `signer`, so do `>…` and a bare `!`, which carry no address.
 */
export function dconFramer(
  { checksum, endChar = "cr" }: DconFraming,
  from?: number | "any",
  signer?: number,
): Framer<string> {
  const expected = typeof from === "number" ? from : signer;
  const isExpected = (reply: string): boolean => {
    if (reply === "?") return true;
    // A reply that broke off runs into the next one.
    if (reply.startsWith(">") ? /.[!?>]/.test(reply) : reply.length > 3 && reply.includes(reply.slice(0, 3), 3))
      return false;
    if (from === undefined && (reply.startsWith(">") || reply === "!")) return true;
    if (from === undefined && signer === undefined && reply.startsWith("!")) return true;
    const address = replyAddress(reply);
    return address !== undefined && (expected === undefined || address === expected);
  };

  const findIn = (lines: string[]): string | undefined => {
    for (const line of lines) {
      for (let start = 0; start < line.length; start++) {
        if (!"!?>".includes(line.charAt(start))) continue;
        const reply = checksum ? stripDconChecksum(line.slice(start)) : line.slice(start);
        if (reply === undefined || !isExpected(reply)) continue;
        if (PLAIN_TEXT.test(reply) || (from !== undefined && ADDRESSED_TEXT.test(reply))) return reply;
      }
    }
    return undefined;
  };

  return {
    take(received) {
      const text = bytesToText(received);
      const terminator = END_CHARS[endChar];
      const end = terminator ? text.lastIndexOf(terminator) : -1;
      return end < 0 ? undefined : findIn(text.slice(0, end).split(/[\r\n]/));
    },
    finish(received) {
      const lines = bytesToText(received).split(/[\r\n]/);
      // Any end character will do by now: a converter may answer with the one that it was just given.
      const ended = endChar === "none" ? lines : lines.slice(0, -1);
      const reply = findIn(ended);
      if (reply !== undefined) return reply;
      const candidate = ended.map((line) => /[!?>].*/s.exec(line)?.[0]).findLast((line) => line !== undefined);
      const shown = printable(received);
      if (candidate === undefined) throw badReplyError(/[!?>]/.test(lines.at(-1) ?? "") ? "cut" : "garbled", shown);
      if (checksum && /^\?[0-9A-F]{2}$/.test(candidate)) throw badReplyError("unchecked", shown);
      if (checksum && stripDconChecksum(candidate) === undefined) throw badChecksumError("checksum", shown);
      if (!PLAIN_TEXT.test(candidate)) throw badReplyError("garbled", shown);
      const address = replyAddress(candidate);
      if (address !== undefined && expected !== undefined) throw otherAddressError(expected, address, shown);
      throw badReplyError(candidate.startsWith(">") ? "unsigned" : "garbled", shown);
    },
  };
}
