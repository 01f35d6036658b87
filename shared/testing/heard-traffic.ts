import { concatBytes } from "../bytes.ts";
import { encodeDcon } from "../protocols/dcon.ts";
import * as modbus from "../protocols/modbus.ts";
import { encodeAscii } from "../protocols/modbus-ascii.ts";
import { encodeRtu } from "../protocols/modbus-rtu.ts";

/** Gives whole numbers below the limit. */
export type Dice = (limit: number) => number;

export function seededDice(seed: number): Dice {
  let state = seed;
  return (limit) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * limit);
  };
}

export interface MadeFrame {
  kind: "request" | "reply";
  bytes: Uint8Array;
}

export function registersReply(code: number, words: readonly number[]): Uint8Array {
  return Uint8Array.of(code, words.length * 2, ...words.flatMap((word) => [word >> 8, word & 0xff]));
}

function modbusPair(roll: Dice): [Uint8Array, Uint8Array] {
  const offset = roll(2000);
  const count = 1 + roll(roll(8) === 0 ? 120 : 4);
  const words = Array.from({ length: count }, () => (roll(4) === 0 ? 0 : roll(0x10000)));
  const acknowledged = (request: Uint8Array): [Uint8Array, Uint8Array] => [request, request.slice(0, 5)];
  switch (roll(7)) {
    case 0:
      return [modbus.readRequest(1, offset, count * 8), Uint8Array.of(1, count, ...words)];
    case 1:
      return acknowledged(modbus.writeRegisterRequest(offset, roll(0x10000)));
    case 2:
      return acknowledged(modbus.writeRegistersRequest(offset, words));
    case 3:
      return [modbus.readRequest(4, offset, count), Uint8Array.of(0x84, 2)];
    default:
      return [modbus.readRequest(3, offset, count), registersReply(3, words)];
  }
}

/** One request with its reply, if it has one, in any of the three protocols. */
export function randomExchange(roll: Dice): MadeFrame[] {
  const address = 1 + roll(247);
  const pair = (request: Uint8Array, reply: Uint8Array): MadeFrame[] => [
    { kind: "request", bytes: request },
    { kind: "reply", bytes: reply },
  ];
  const choice = roll(10);
  if (choice === 0) return [{ kind: "request", bytes: encodeRtu(0, modbus.writeRegisterRequest(roll(100), 1)) }];
  if (choice < 3) {
    const framing = { checksum: address % 2 === 0 };
    const digits = address.toString(16).toUpperCase().padStart(2, "0");
    return pair(encodeDcon(`#${digits}`, framing), encodeDcon(`>+0${roll(10)}.${100 + roll(900)}`, framing));
  }
  const encode = choice === 3 ? encodeAscii : encodeRtu;
  const [request, reply] = modbusPair(roll);
  return pair(encode(address, request), encode(address, reply));
}

/** The frames' bytes in chunks that take no notice of where a frame ends. */
export function randomChunks(frames: readonly { bytes: Uint8Array }[], roll: Dice, longest = 200): Uint8Array[] {
  const stream = concatBytes(...frames.map(({ bytes }) => bytes));
  const chunks: Uint8Array[] = [];
  for (let at = 0; at < stream.length; at += chunks.at(-1)?.length ?? 1) {
    chunks.push(stream.subarray(at, at + 1 + roll(longest)));
  }
  return chunks;
}
