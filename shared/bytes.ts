import { MultidropError } from "./errors.ts";

/** Upper-case hex, zero-padded, as DCON and the manuals write it. */
export function hex(value: number, digits = 2): string {
  return value.toString(16).toUpperCase().padStart(digits, "0");
}

export function bytesToHex(bytes: ArrayLike<number>, separator = " "): string {
  return Array.from(bytes, (byte) => hex(byte)).join(separator);
}

/** Reads hex as people type it: `01 03 00`, `010300`, `0x01, 0x03`. */
export function hexToBytes(text: string): Uint8Array {
  const bytes: number[] = [];
  for (const word of text.split(/[\s,:]+/).filter(Boolean)) {
    const digits = word.replace(/^0x/i, "");
    if (!/^([0-9a-f]{2})+$/i.test(digits)) {
      throw new MultidropError(
        "invalid-value",
        `"${word}" is not hex.`,
        "Write two digits per byte, like 01 03 00 0A.",
      );
    }
    for (let index = 0; index < digits.length; index += 2) {
      bytes.push(Number.parseInt(digits.slice(index, index + 2), 16));
    }
  }
  return Uint8Array.from(bytes);
}

/** One byte per character. A character that has no such byte is refused rather than cut down to another one. */
export function textToBytes(text: string): Uint8Array {
  const bytes = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    if (code > 0xff) {
      throw new MultidropError("invalid-value", `"${text[index]}" cannot be sent as one byte.`, "Send it as hex.");
    }
    bytes[index] = code;
  }
  return bytes;
}

export function bytesToText(bytes: Iterable<number>): string {
  let text = "";
  for (const byte of bytes) text += String.fromCharCode(byte);
  return text;
}

const CONTROL_NAMES: Record<number, string> = { 9: "<TAB>", 10: "<LF>", 13: "<CR>" };

/** Text that is safe for a terminal or a page: anything but printable ASCII is spelled out. */
export function printable(bytes: Iterable<number>): string {
  let text = "";
  for (const byte of bytes) {
    text += byte >= 0x20 && byte < 0x7f ? String.fromCharCode(byte) : (CONTROL_NAMES[byte] ?? `<${hex(byte)}>`);
  }
  return text;
}

export function concatBytes(...parts: ArrayLike<number>[]): Uint8Array {
  const joined = new Uint8Array(parts.reduce((length, part) => length + part.length, 0));
  let offset = 0;
  for (const part of parts) {
    joined.set(part, offset);
    offset += part.length;
  }
  return joined;
}

export function sameBytes(left: Uint8Array, right: Uint8Array): boolean {
  return left.length === right.length && left.every((byte, index) => byte === right[index]);
}

export function byteSum(bytes: Iterable<number>): number {
  let sum = 0;
  for (const byte of bytes) sum += byte;
  return sum & 0xff;
}

export function maskToBits(mask: number, count: number): boolean[] {
  return Array.from({ length: count }, (_, bit) => ((mask >> bit) & 1) === 1);
}

export function bitsToMask(bits: readonly boolean[]): number {
  return bits.reduce((mask, on, bit) => (on ? mask | (1 << bit) : mask), 0);
}
