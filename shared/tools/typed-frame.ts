import { z } from "zod";
import { bytesToHex, hex, hexToBytes } from "../bytes.ts";
import { BROADCASTS, dconAddress } from "../devices/meaning/dcon.ts";
import { busTargetSchema } from "../devices/target.ts";
import { MultidropError } from "../errors.ts";
import { connectionSchema } from "../protocols/connection.ts";
import { LONGEST_PDU } from "../protocols/modbus.ts";

/** A line with its settings. The address is in the frame. */
export const lineSchema = connectionSchema
  .omit({ address: true })
  .extend(busTargetSchema.pick({ port: true, timeoutMs: true }).shape);
export type LineSettings = z.infer<typeof lineSchema>;

export const frameRequestSchema = z.object({
  line: lineSchema,
  text: z.string().max(8000),
  /** Hex that goes out exactly as it is. */
  raw: z.boolean().default(false),
});
export type FrameRequest = z.infer<typeof frameRequestSchema>;

/** `text` is the frame as a user would write it. An undefined address is a broadcast. */
export type TypedFrame =
  | { kind: "dcon"; text: string; address: number | undefined }
  | { kind: "modbus"; text: string; address: number | undefined; pdu: Uint8Array }
  | { kind: "raw"; text: string; bytes: Uint8Array };

/** What is left to fill in of a picked command. */
export const BLANK = /‹[^›]*›/;
const LONGEST_FRAME = 1100;

function refuse(message: string, hint?: string): never {
  throw new MultidropError("invalid-value", message, hint);
}

function parseDcon(text: string): TypedFrame {
  const odd = /[^\x20-\x7e]/u.exec(text)?.[0].codePointAt(0);
  if (odd !== undefined) {
    refuse(
      `A DCON command is printable ASCII, and this one holds the character U+${hex(odd, 4)}.`,
      "The checksum and the end character are added for you. Send anything else as raw bytes.",
    );
  }
  if (text.length > LONGEST_FRAME) refuse(`A command has ${LONGEST_FRAME} characters at most.`);
  const address = dconAddress(text);
  // Digits first are most likely Modbus hex, or what a shell left of a command that began with a dollar.
  if (Object.hasOwn(BROADCASTS, text) || (address !== undefined && /^[^\s\d]/.test(text))) {
    return { kind: "dcon", text, address };
  }
  return refuse(
    `${JSON.stringify(text)} is not a DCON command, which begins with a sign and a two-digit hex address.`,
    "Write it like $01M, and in a shell in single quotes. For Modbus hex, choose that protocol.",
  );
}

export function parseFrame({ line, text, raw }: FrameRequest): TypedFrame {
  if (text.trim() === "") refuse("There is nothing to send.");
  const field = BLANK.exec(text)?.[0];
  if (field) refuse(`The command still has a blank: ${field}.`, "Type its value in its place.");
  if (line.protocol === "dcon" && !raw) return parseDcon(text);
  if (/\p{Cc}/u.test(text)) refuse("The frame holds a control character.", "Write one frame, on one line, in hex.");
  const bytes = hexToBytes(text);
  if (raw) {
    if (bytes.length === 0 || bytes.length > LONGEST_FRAME) refuse(`Send 1 to ${LONGEST_FRAME} bytes at a time.`);
    return { kind: "raw", text: bytesToHex(bytes), bytes };
  }
  if (bytes.length < 2 || bytes.length > LONGEST_PDU + 1) {
    refuse(
      `A Modbus frame has 2 to ${LONGEST_PDU + 1} bytes before its check bytes, not ${bytes.length}.`,
      "Write the address, the function and its data, like 01 03 00 00 00 01.",
    );
  }
  return { kind: "modbus", text: bytesToHex(bytes), address: bytes[0] || undefined, pdu: bytes.slice(1) };
}
