import { EXCEPTION_FLAG, FUNCTIONS, MOST_BITS, MOST_REGISTERS, wordAt } from "./modbus.ts";

/** What a frame looks like from outside a conversation. Every function is given the bytes from a frame's start on. */

/** Only more bytes can tell. */
export const MORE = -1;
/** No such frame starts here. */
export const NONE = 0;

export const LONGEST_RTU = 256;
/** A converter's whole buffer fits, and so does the longest Modbus ASCII frame. */
export const LONGEST_TEXT = 1100;
export const CR = 0x0d;
export const LF = 0x0a;

/** The length of the frame, address and CRC included, or `MORE` or `NONE`. */
type Measure = (bytes: Uint8Array) => number;

function counted(at: number, fits: (bytes: Uint8Array, count: number) => boolean = () => true): Measure {
  return (bytes) => {
    const count = bytes[at];
    if (count === undefined) return MORE;
    return count > 0 && at + count + 3 <= LONGEST_RTU && fits(bytes, count) ? at + count + 3 : NONE;
  };
}

const fixed =
  (length: number): Measure =>
  () =>
    length;
const bitsReply = counted(2);
const wordsReply = counted(2, (_, count) => count % 2 === 0);

const RTU_SHAPES: Record<number, { request: Measure; reply: Measure }> = {
  1: { request: fixed(8), reply: bitsReply },
  2: { request: fixed(8), reply: bitsReply },
  3: { request: fixed(8), reply: wordsReply },
  4: { request: fixed(8), reply: wordsReply },
  5: { request: fixed(8), reply: fixed(8) },
  6: { request: fixed(8), reply: fixed(8) },
  7: { request: fixed(4), reply: fixed(5) },
  11: { request: fixed(4), reply: fixed(8) },
  12: { request: fixed(4), reply: counted(2) },
  15: { request: counted(6, (bytes, count) => count === Math.ceil(wordAt(bytes, 4) / 8)), reply: fixed(8) },
  16: { request: counted(6, (bytes, count) => count === wordAt(bytes, 4) * 2), reply: fixed(8) },
  17: { request: fixed(4), reply: counted(2) },
  20: { request: counted(2), reply: counted(2) },
  21: { request: counted(2), reply: counted(2) },
  22: { request: fixed(10), reply: fixed(10) },
  23: { request: counted(10, (bytes, count) => count === wordAt(bytes, 8) * 2), reply: wordsReply },
};

/** Undefined for a function whose frames do not tell their length: diagnostics, or a maker's own. */
export function rtuLength(bytes: Uint8Array, role: "request" | "reply"): number | undefined {
  const code = bytes[1] ?? 0;
  if (code & EXCEPTION_FLAG) return role === "reply" ? 5 : NONE;
  return code === 0 ? NONE : RTU_SHAPES[code]?.[role](bytes);
}

/** Whether a master would ask this. A reply whose CRC ends in 00 passes for a request one byte shorter. */
export function isSensibleRequest(pdu: Uint8Array): boolean {
  const code = pdu[0] ?? 0;
  const count = wordAt(pdu, 3);
  return (
    code > FUNCTIONS.readInputRegisters ||
    (count > 0 && count <= (code <= FUNCTIONS.readDiscreteInputs ? MOST_BITS : MOST_REGISTERS))
  );
}

/** The length of a printable line with its first end character, or `MORE` or `NONE`. */
export function lineLength(bytes: Uint8Array): number {
  const limit = Math.min(bytes.length, LONGEST_TEXT);
  for (let index = 0; index < limit; index++) {
    const byte = bytes[index] ?? 0;
    if (byte === CR || byte === LF) return index === 0 ? NONE : index + 1;
    if (byte < 0x20 || byte > 0x7e) return NONE;
  }
  return limit === LONGEST_TEXT ? NONE : MORE;
}

/** Without a checksum, the start of another frame within a line is the only sign that the first broke off. */
const NEXT_FRAME = /[$#%@~](?:[0-9A-F]{2}|\*\*)|:[0-9A-F]{6}/;

export function isDconRequest(line: string): boolean {
  if (!/^(?:[$#%@~][0-9A-F]{2}|[~#]\*\*(?:[0-9A-F]{2})?$)/i.test(line)) return false;
  return !NEXT_FRAME.test(line.slice(1)) && !/[!?][0-9A-F]{2}|>/.test(line);
}

export function isDconReply(line: string): boolean {
  if (!/^(?:![^!>?]*|>[-+. 0-9A-Fa-f]*|\?(?:[0-9A-Fa-f]{2}){0,2})$/.test(line)) return false;
  return !NEXT_FRAME.test(line);
}

/** Text for the serial device behind a converter, after the factory's delimiter. All hex would be Modbus ASCII. */
export function isBypassRequest(line: string): boolean {
  return /^:[0-9A-F]{2}/.test(line) && /[^0-9A-F]/.test(line.slice(1));
}
