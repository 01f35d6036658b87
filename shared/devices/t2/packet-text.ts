import { bytesToHex, bytesToText, hexToBytes, textToBytes } from "../../bytes.ts";

/** A heartbeat or registration packet is written as plain text, or as `hex:01 03 0A`. */
const HEX_PREFIX = /^hex:/i;
export const PACKET_SIZE = 40;

export function isHexPacket(text: string): boolean {
  return HEX_PREFIX.test(text);
}

/** Takes text that has passed `checkPacket`. */
export function packetToBytes(text: string): Uint8Array {
  return isHexPacket(text) ? hexToBytes(text.replace(HEX_PREFIX, "")) : textToBytes(text);
}

/** Bytes that plain text could not give back are shown as hex, whatever the module says they were typed as. */
export function packetToText(bytes: Uint8Array, asHex: boolean): string {
  const text = bytesToText(bytes);
  return asHex || isHexPacket(text) || /[^ -~]/.test(text) ? `hex:${bytesToHex(bytes)}` : text;
}

function isWellFormed(text: string): boolean {
  return isHexPacket(text) ? /^hex:[ ,]*((0x)?([0-9a-f]{2})+([ ,]+|$))*$/i.test(text) : /^[ -~]*$/.test(text);
}

export function checkPacket(text: string): string | undefined {
  if (!isWellFormed(text)) return "Write ASCII text, or hex: and two digits per byte, like hex:01 03 0A.";
  const { length } = packetToBytes(text);
  return length > PACKET_SIZE ? `It has ${length} bytes, and the module holds ${PACKET_SIZE}.` : undefined;
}

export function normalizePacket(text: string): string {
  return isHexPacket(text) && isWellFormed(text) ? packetToText(packetToBytes(text), true) : text;
}
