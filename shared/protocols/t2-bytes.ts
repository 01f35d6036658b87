import { byteSum, bytesToText, concatBytes, textToBytes } from "../bytes.ts";
import { MultidropError } from "../errors.ts";
import { parseFormat, type SerialSettings } from "./connection.ts";

export function readLittleEndian(bytes: Uint8Array, offset: number, size: number): number {
  return bytes.subarray(offset, offset + size).reduceRight((number, byte) => number * 256 + byte, 0);
}

export function littleEndian(value: number, size: number): Uint8Array {
  return Uint8Array.from({ length: size }, (_, index) => (value >>> (8 * index)) & 0xff);
}

/** Parameter blocks store an address with its last byte first. */
export function readBlockIp(bytes: Uint8Array, offset: number): string {
  return Array.from(bytes.subarray(offset, offset + 4))
    .reverse()
    .join(".");
}

export function readPaddedText(bytes: Uint8Array, offset: number, size: number): string {
  const field = bytes.subarray(offset, offset + size);
  return bytesToText(field.includes(0) ? field.subarray(0, field.indexOf(0)) : field);
}

export function paddedText(text: string, size: number): Uint8Array {
  // The text may be a password, so the message does not quote it.
  if (text.length > size) throw new MultidropError("invalid-value", `The text is longer than ${size} characters.`);
  return concatBytes(textToBytes(text), new Uint8Array(size - text.length));
}

const LINE_PARITIES = "OEMS";

/** Data bits, stop bits and parity in one byte, as T24 frames and the RFC2217-like packet carry them. */
export function encodeLineByte(format: string): number {
  const { dataBits, stopBits } = parseFormat(format);
  const parity = LINE_PARITIES.indexOf(format.charAt(0));
  return (dataBits - 5) | ((stopBits - 1) << 2) | (parity < 0 ? 0 : 0x08 | (parity << 4));
}

export function decodeLineByte(byte: number): string {
  const parity = byte & 0x08 ? LINE_PARITIES.charAt((byte >> 4) & 3) : "N";
  return `${parity}${5 + (byte & 3)}${byte & 4 ? 2 : 1}`;
}

/** Sent on the data socket, it changes the serial line until the next restart. Nothing answers it. */
export function lineSettingsPacket(settings: SerialSettings): Uint8Array {
  const body = concatBytes(littleEndian(settings.baud, 3).reverse(), [encodeLineByte(settings.format)]);
  return concatBytes([0x55, 0xaa, 0x55], body, [byteSum(body)]);
}

/** A copy with `*` over each range of offsets, whose end is exclusive. */
export function blank(bytes: Uint8Array, ...ranges: [start: number, end: number][]): Uint8Array {
  const copy = Uint8Array.from(bytes);
  for (const [start, end] of ranges) copy.fill(0x2a, start, end);
  return copy;
}
