import { IDENTITY_REGISTERS, NAME_REGISTER } from "../bus/identity.ts";
import type { Dialect } from "../bus/probe.ts";
import { bytesToText, hex, hexToBytes, sameBytes } from "../bytes.ts";
import { busFamilies } from "../devices/catalogue.ts";
import type { Connection } from "../protocols/connection.ts";
import { wordAt } from "../protocols/modbus.ts";
import { encodeAscii } from "../protocols/modbus-ascii.ts";
import { encodeRtu } from "../protocols/modbus-rtu.ts";

/** The probes let through at least this much of every RTU reply, so twice as much may be from two. */
const LEAST_BYTES_HEARD = 2;

/** A Modbus device's reply to the fast pace's probe: the two words of its name, and the register after them. */
function replyOf({ address, protocol }: Connection, words: readonly number[]): Uint8Array {
  const data = words.flatMap((word) => [word >> 8, word & 0xff]);
  return (protocol === "ascii" ? encodeAscii : encodeRtu)(address, Uint8Array.of(3, data.length, ...data));
}

/** We are deaf while a probe goes out, which leaves one stretch of a reply, or its two ends. */
function isPieceOf(heard: Uint8Array, reply: Uint8Array): boolean {
  const [piece, whole] = [bytesToText(heard), bytesToText(reply)];
  const isBothEnds = (_: number, cut: number): boolean =>
    whole.startsWith(piece.slice(0, cut)) && whole.endsWith(piece.slice(cut));
  return whole.includes(piece) || heard.some(isBothEnds);
}

function fitsKnownModel(heard: Uint8Array, place: Connection): boolean {
  const names = busFamilies.flatMap(({ nameCodes = [] }) => nameCodes.map((code) => hexToBytes(code)));
  return names.some((name) => isPieceOf(heard, replyOf(place, [wordAt(name, 2), wordAt(name, 0), place.address])));
}

/** A tM module's Modbus reply has its address at both ends, because the third register that we ask for holds it. */
function mentions(heard: Uint8Array, { address, protocol }: Connection): boolean {
  if (protocol === "rtu") return heard[0] === address || heard.at(-3) === address;
  const text = bytesToText(heard);
  return text.startsWith(hex(address), 1) || text.slice(0, -4).endsWith(hex(address));
}

/**
 * The addresses that these bytes point to. Only a hint of whom to ask first, as they may be any part of a reply.
 * Where the model is one that we know, the CRC alone gives the address away.
 */
export function likelySenders(heard: Uint8Array, addresses: readonly number[], dialect: Dialect): number[] {
  const canFit = dialect.protocol !== "dcon" && heard.length >= LEAST_BYTES_HEARD;
  const fitting = addresses.filter((address) => canFit && fitsKnownModel(heard, { ...dialect, address }));
  return fitting.length > 0 ? fitting : addresses.filter((address) => mentions(heard, { ...dialect, address }));
}

/** Whether the bytes hold another reply than that of the Modbus device which has these identity registers. */
export function holdsOtherReply(
  heard: Uint8Array,
  place: Connection,
  block: readonly number[],
): "no" | "perhaps" | "yes" {
  const start = NAME_REGISTER - IDENTITY_REGISTERS.offset;
  const reply = replyOf(place, block.slice(start, start + 3));
  if (sameBytes(heard, reply)) return "no";
  if (!isPieceOf(heard, reply)) return "yes";
  // Like modules have like middles, so pieces of two replies can pass for one.
  const isOnePiece = heard.length >= LEAST_BYTES_HEARD && heard.length < 2 * LEAST_BYTES_HEARD;
  return place.protocol === "rtu" && isOnePiece ? "no" : "perhaps";
}
