import { hex } from "../bytes.ts";
import { MultidropError } from "../errors.ts";

/** A PDU is a function code and its data: the part that RTU and ASCII frames have in common. */
export const FUNCTIONS = {
  readCoils: 0x01,
  readDiscreteInputs: 0x02,
  readHoldingRegisters: 0x03,
  readInputRegisters: 0x04,
  writeCoil: 0x05,
  writeRegister: 0x06,
  diagnostics: 0x08,
  writeCoils: 0x0f,
  writeRegisters: 0x10,
} as const;

export const EXCEPTION_FLAG = 0x80;
export const LONGEST_PDU = 253;
/** In one read. */
export const MOST_BITS = 2000;
export const MOST_REGISTERS = 125;

/** The exceptions that say "not now", and so nothing about what was asked for. */
export const NOT_NOW_EXCEPTIONS: readonly number[] = [5, 6];

const EXCEPTIONS: Record<number, string> = {
  1: "it does not have this function",
  2: "it has no such register or coil",
  3: "the value or the count is not allowed",
  4: "it failed while carrying out the request",
  5: "it accepted the request, and needs more time",
  6: "it is busy",
  8: "its memory failed a parity check",
  10: "the gateway has no path to the device",
  11: "the device behind the gateway did not answer",
};

export function describeException(code: number): string {
  return `${EXCEPTIONS[code] ?? "it gave no known reason"} (Modbus exception ${hex(code)})`;
}

/** Undefined for a normal reply. */
export function exceptionCode(reply: Uint8Array): number | undefined {
  return (reply[0] ?? 0) & EXCEPTION_FLAG ? (reply[1] ?? 0) : undefined;
}

/** Exceptions 0A and 0B come from a gateway, and say that no device answered it. */
export function isNobodyThere(reply: Uint8Array): boolean {
  const code = exceptionCode(reply);
  return code === 0x0a || code === 0x0b;
}

/** The device did nothing with the request, and asks for it again later. */
export function isBusy(reply: Uint8Array): boolean {
  return exceptionCode(reply) === 0x06;
}

export function wordAt(bytes: Uint8Array, offset: number): number {
  return ((bytes[offset] ?? 0) << 8) | (bytes[offset + 1] ?? 0);
}

function checkRange(name: string, value: number, lowest: number, highest: number): void {
  if (Number.isInteger(value) && value >= lowest && value <= highest) return;
  throw new MultidropError(
    "invalid-value",
    `A Modbus ${name} is a whole number from ${lowest} to ${highest}, not ${value}.`,
  );
}

/** Negative values go out in two's complement. */
function registerBytes(value: number): number[] {
  checkRange("register value", value, -0x8000, 0xffff);
  return [(value >> 8) & 0xff, value & 0xff];
}

function span(offset: number, count: number, most: number): number[] {
  checkRange("count", count, 1, most);
  checkRange("offset", offset, 0, 0x10000 - count);
  return [offset >> 8, offset & 0xff, count >> 8, count & 0xff];
}

export function readRequest(code: 1 | 2 | 3 | 4, offset: number, count: number): Uint8Array {
  return Uint8Array.of(code, ...span(offset, count, code <= FUNCTIONS.readDiscreteInputs ? MOST_BITS : MOST_REGISTERS));
}

export function writeCoilRequest(offset: number, on: boolean): Uint8Array {
  return Uint8Array.of(FUNCTIONS.writeCoil, ...span(offset, 1, 1).slice(0, 2), on ? 0xff : 0, 0);
}

export function writeRegisterRequest(offset: number, value: number): Uint8Array {
  return Uint8Array.of(FUNCTIONS.writeRegister, ...span(offset, 1, 1).slice(0, 2), ...registerBytes(value));
}

export function writeCoilsRequest(offset: number, values: readonly boolean[]): Uint8Array {
  const packed = Array.from({ length: Math.ceil(values.length / 8) }, (_, index) =>
    values.slice(index * 8, index * 8 + 8).reduce((byte, on, bit) => (on ? byte | (1 << bit) : byte), 0),
  );
  return Uint8Array.of(FUNCTIONS.writeCoils, ...span(offset, values.length, 1968), packed.length, ...packed);
}

export function writeRegistersRequest(offset: number, values: readonly number[]): Uint8Array {
  const head = span(offset, values.length, 123);
  return Uint8Array.of(FUNCTIONS.writeRegisters, ...head, values.length * 2, ...values.flatMap(registerBytes));
}

export function decodeBits(reply: Uint8Array, count: number): boolean[] {
  return Array.from({ length: count }, (_, bit) => (((reply[2 + (bit >> 3)] ?? 0) >> (bit & 7)) & 1) === 1);
}

export function decodeRegisters(reply: Uint8Array): number[] {
  const registers: number[] = [];
  for (let offset = 2; offset + 1 < reply.length; offset += 2) registers.push(wordAt(reply, offset));
  return registers;
}

export function isRead(request: Uint8Array): boolean {
  const code = request[0] ?? 0;
  return (code >= FUNCTIONS.readCoils && code <= FUNCTIONS.readInputRegisters) || isNameRead(request);
}

/** ICP DAS's function 46, sub-function 00. Its other sub-functions include writes. */
function isNameRead(request: Uint8Array): boolean {
  return request.length === 2 && request[0] === 0x46 && request[1] === 0;
}

/** Whether a good reply may be a copy of the request, and so look like an adapter's echo. */
export function mayMirror(request: Uint8Array): boolean {
  return !isRead(request) && request[0] !== FUNCTIONS.writeCoils && request[0] !== FUNCTIONS.writeRegisters;
}

/** The length of a normal reply. Undefined for a function whose reply we cannot predict. */
export function replyLength(request: Uint8Array): number | undefined {
  if (isNameRead(request)) return 6;
  switch (request[0]) {
    case FUNCTIONS.readCoils:
    case FUNCTIONS.readDiscreteInputs:
      return 2 + Math.ceil(wordAt(request, 3) / 8);
    case FUNCTIONS.readHoldingRegisters:
    case FUNCTIONS.readInputRegisters:
      return 2 + wordAt(request, 3) * 2;
    case FUNCTIONS.writeCoil:
    case FUNCTIONS.writeRegister:
    case FUNCTIONS.writeCoils:
    case FUNCTIONS.writeRegisters:
      return 5;
    default:
      return undefined;
  }
}

/** Whether a reply has the function, the length and, for a write, the offset that the request calls for. */
export function answers(request: Uint8Array, reply: Uint8Array): boolean {
  if (reply[0] === ((request[0] ?? 0) | EXCEPTION_FLAG)) return reply.length === 2;
  if (reply[0] !== request[0]) return false;
  const length = replyLength(request);
  if (length === undefined) return true;
  if (reply.length !== length) return false;
  if (isNameRead(request)) return reply[1] === 0;
  return isRead(request) ? reply[1] === length - 2 : wordAt(reply, 1) === wordAt(request, 1);
}

export interface ModbusFrame {
  address: number;
  pdu: Uint8Array;
}
