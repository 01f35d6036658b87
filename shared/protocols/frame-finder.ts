import { bytesToHex, bytesToText, concatBytes, printable } from "../bytes.ts";
import type { Protocol } from "./connection.ts";
import { CR, isSensibleRequest, LF } from "./frame-shapes.ts";
import { EXCEPTION_FLAG, FUNCTIONS, isRead, wordAt } from "./modbus.ts";
import { decodeAscii } from "./modbus-ascii.ts";
import { crc16 } from "./modbus-rtu.ts";

/** A well-formed frame, whoever sent it. */
export interface FoundFrame {
  protocol: Protocol;
  /** The reply to a single Modbus write is a copy of the request. */
  role: "request" | "reply" | "either";
  /** Undefined for a DCON broadcast, and for a DCON reply, whose first digits may be data. */
  address: number | undefined;
  bytes: Uint8Array;
  /** Modbus only. */
  pdu?: Uint8Array;
  /** A DCON frame right after other bytes. The wreck of a collision, or a server's own text, can end like one. */
  doubtful?: boolean;
}

const COLON = 0x3a;
const RTU_ENVELOPE = 3;
const LONGEST_FRAME = 520;
const DCON_REQUEST = /^[$#%@~](?:([0-9A-F]{2})[0-9A-Z+.-]{0,24}|\*\*(?:[0-9A-F]{2})?)[\r\n]$/;
/** What ends a frame, or what a bus without bias resistors makes of a sender's switching on. */
const IDLE_BYTES = new Set([CR, LF, 0x00, 0xff]);
const DCON_LEADS = new Set(Array.from("$#%@~!?>", (lead) => lead.charCodeAt(0)));

/** The lengths of a request and of a reply whose function code is at `at`. Zero where there is no such frame. */
function pduLengths(bytes: Uint8Array, at: number): [request: number, reply: number] {
  const code = bytes[at] ?? 0;
  if (code > EXCEPTION_FLAG) return [0, 2];
  if (code >= FUNCTIONS.readCoils && code <= FUNCTIONS.readInputRegisters) return [5, 2 + (bytes[at + 1] ?? 0)];
  if (code === FUNCTIONS.writeCoil || code === FUNCTIONS.writeRegister) return [5, 5];
  if (code === FUNCTIONS.writeCoils || code === FUNCTIONS.writeRegisters) return [6 + (bytes[at + 5] ?? 0), 5];
  return [0, 0];
}

function modbusFrame(protocol: Protocol, bytes: Uint8Array, address: number, pdu: Uint8Array): FoundFrame {
  const [request, reply] = pduLengths(pdu, 0);
  // Registers come in pairs of bytes, so their replies are never as long as a request.
  const readsWords = pdu[0] === FUNCTIONS.readHoldingRegisters || pdu[0] === FUNCTIONS.readInputRegisters;
  const role = pdu.length !== request ? "reply" : request === reply && !readsWords ? "either" : "request";
  return { protocol, role, address, bytes, pdu };
}

function rtuFrameAt(bytes: Uint8Array, start: number): FoundFrame | "incomplete" | undefined {
  const [request, reply] = pduLengths(bytes, start + 1);
  const endOf = (length: number): number => start + length + RTU_ENVELOPE;
  const passes = (length: number): boolean =>
    length > 0 && endOf(length) <= bytes.length && crc16(bytes, start, endOf(length)) === 0;
  const isRequest = passes(request) && isSensibleRequest(bytes.subarray(start + 1));
  // One byte short, a frame whose CRC ends in 00 also passes the CRC. So the longer reading wins, and is waited for.
  if (isRequest && reply === request + 1 && endOf(reply) > bytes.length) return "incomplete";
  const length = Math.max(isRequest ? request : 0, passes(reply) ? reply : 0);
  if (length === 0) return reply > 0 && endOf(Math.max(request, reply)) > bytes.length ? "incomplete" : undefined;
  const end = endOf(length);
  return modbusFrame("rtu", bytes.slice(start, end), bytes[start] ?? 0, bytes.slice(start + 1, end - 2));
}

/** By its address, function and byte count. Only a frame too short to be that reply can lie within it. */
function beginsReplyTo(request: Uint8Array | undefined, bytes: Uint8Array): boolean {
  if (!request || !isRead(request.subarray(1)) || bytes[0] !== request[0] || bytes[1] !== request[1]) return false;
  const count = wordAt(request, 4);
  return bytes[2] === ((request[1] ?? 0) <= FUNCTIONS.readDiscreteInputs ? Math.ceil(count / 8) : 2 * count);
}

function textFrameAt(bytes: Uint8Array, start: number): FoundFrame | undefined {
  const lead = bytes[start] ?? 0;
  if (lead !== COLON && !DCON_LEADS.has(lead)) return undefined;
  let end = start;
  while ((bytes[end] ?? 0) >= 0x20) end++;
  if (bytes[end] !== CR && bytes[end] !== LF) return undefined;
  if (lead === COLON) {
    const whole = bytes.slice(start, end + 2);
    const [frame] = whole.lastIndexOf(COLON) === 0 ? decodeAscii(whole) : [];
    return frame && modbusFrame("ascii", whole, frame.address, frame.pdu);
  }
  const whole = bytes.slice(start, end + 1);
  const text = bytesToText(whole);
  if ("!?>".includes(text.charAt(0))) return { protocol: "dcon", role: "reply", address: undefined, bytes: whole };
  const request = DCON_REQUEST.exec(text);
  if (!request) return undefined;
  const address = request[1] === undefined ? undefined : Number.parseInt(request[1], 16);
  return { protocol: "dcon", role: "request", address, bytes: whole };
}

/**
 * Picks the frames out of a stream the moment that each is whole, because a request is waiting on the verdict.
 * `FrameSplitter` may wait for what follows a frame, and accounts for every byte; this can do neither.
 * Of Modbus RTU it knows the functions whose length can be told from their first bytes, and every exception.
 */
export class FrameFinder {
  /** Text is due, so it is not held back for noise that looks like the start of an RTU frame. */
  expectsText = false;
  /** The Modbus RTU request whose reply is due. */
  asked: Uint8Array | undefined;
  #pending: Uint8Array = new Uint8Array();

  /** Bytes have come that make no frame yet. */
  get isInFrame(): boolean {
    return this.#pending.length > 0;
  }

  push(chunk: Uint8Array, afterSilence = false): FoundFrame[] {
    const bytes = this.#pending.length === 0 ? chunk : concatBytes(this.#pending, chunk);
    const frames: FoundFrame[] = [];
    let used = 0;
    // The data of an RTU frame that is still arriving may look like a line of text.
    let insideRtu = false;
    // In one long reply of some ten thousand, a run of data passes for a shorter frame.
    let insideReply = false;
    for (let start = 0; start < bytes.length; start++) {
      const rtu = rtuFrameAt(bytes, start);
      if (start === used && !this.expectsText)
        insideRtu = rtu === "incomplete" && (bytes[start + 1] ?? 0) <= FUNCTIONS.readInputRegisters;
      if (start === used) {
        insideReply = rtu === "incomplete" && beginsReplyTo(this.asked, bytes.subarray(start));
      } else if (afterSilence && start === this.#pending.length) insideReply = false;
      if (insideReply) continue;
      const frame = typeof rtu === "object" ? rtu : insideRtu ? undefined : textFrameAt(bytes, start);
      if (!frame) continue;
      const standsAlone =
        start === used || (afterSilence && start === this.#pending.length) || IDLE_BYTES.has(bytes[start - 1] ?? 0);
      frames.push(frame.protocol === "dcon" && !standsAlone ? { ...frame, doubtful: true } : frame);
      used = start + frame.bytes.length;
      start = used - 1;
    }
    this.#pending = bytes.slice(Math.max(used, bytes.length - LONGEST_FRAME));
    return frames;
  }

  /** Whether these bytes would complete a frame that has begun. */
  isEndOfFrame(bytes: ArrayLike<number>): boolean {
    return (
      this.isInFrame && findFrames(concatBytes(this.#pending, bytes)).some((frame) => frame.bytes.length > bytes.length)
    );
  }

  /** Gives up on the bytes that have made no frame. With `unended`, they may be a DCON frame with no end character. */
  flush(unended = false): FoundFrame[] {
    const frames = unended && this.#pending.length > 0 ? this.push(Uint8Array.of(CR)) : [];
    this.#pending = this.#pending.subarray(0, 0);
    return frames;
  }
}

export function findFrames(bytes: Uint8Array): FoundFrame[] {
  return new FrameFinder().push(bytes);
}

export function showFrame({ protocol, bytes }: FoundFrame): string {
  return protocol === "rtu" ? bytesToHex(bytes) : printable(bytes);
}
