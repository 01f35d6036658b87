import { bytesToText, textToBytes } from "../../bytes.ts";
import { decodeAscii, encodeAscii } from "../../protocols/modbus-ascii.ts";
import { decodeRtu, encodeRtu } from "../../protocols/modbus-rtu.ts";
import type { Mode } from "./memory.ts";

export function decodeModbus(text: string, mode: Mode): { address: number; pdu: Uint8Array } | undefined {
  return mode === "modbus-ascii" ? decodeAscii(textToBytes(text)).at(-1) : decodeRtu(textToBytes(text));
}

/** A frame in one Modbus framing, in the other. A damaged frame cannot be converted, and is passed on only as it is. */
export function convertModbus(text: string, from: Mode, to: Mode): string {
  if (from === to) return text;
  const frame = decodeModbus(text, from);
  return frame ? bytesToText((to === "modbus-ascii" ? encodeAscii : encodeRtu)(frame.address, frame.pdu)) : "";
}
