import { bytesToHex } from "../bytes.ts";
import type { Framer } from "./framer.ts";
import { answers, EXCEPTION_FLAG, LONGEST_PDU, type ModbusFrame, replyLength, wordAt } from "./modbus.ts";
import { decodeTcp } from "./modbus-tcp.ts";
import { badChecksumError, badReplyError, otherReplyError } from "./reply-errors.ts";

/** The address before a PDU, and the CRC after it. */
const ENVELOPE = 3;
const SHORTEST_FRAME = 5;
const MOST_STRAY_BYTES = 4;

const CRC_TABLE = Uint16Array.from({ length: 256 }, (_, byte) => {
  let crc = byte;
  for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >> 1) ^ 0xa001 : crc >> 1;
  return crc;
});

/** Zero over a whole frame, its own CRC included. */
export function crc16(bytes: Uint8Array, start = 0, end = bytes.length, soFar = 0xffff): number {
  let crc = soFar;
  for (let index = start; index < end; index++) crc = (crc >> 8) ^ (CRC_TABLE[(crc ^ (bytes[index] ?? 0)) & 0xff] ?? 0);
  return crc;
}

export function encodeRtu(address: number, pdu: Uint8Array): Uint8Array {
  const frame = new Uint8Array(pdu.length + ENVELOPE);
  frame[0] = address;
  frame.set(pdu, 1);
  const crc = crc16(frame, 0, pdu.length + 1);
  frame[pdu.length + 1] = crc & 0xff;
  frame[pdu.length + 2] = crc >> 8;
  return frame;
}

/** Undefined unless the bytes are exactly one frame. */
export function decodeRtu(frame: Uint8Array): ModbusFrame | undefined {
  if (frame.length <= ENVELOPE || crc16(frame) !== 0) return undefined;
  return { address: frame[0] ?? 0, pdu: frame.slice(1, -2) };
}

/** Whole frames, one after the other, after a few stray bytes. Tried at every place, a CRC would fit noise by chance. */
function framesWithGoodCrc(received: Uint8Array): ModbusFrame[] {
  const whole = decodeRtu(received);
  const frames: ModbusFrame[] = [];
  for (let start = 0, skipped = 0; start < received.length && skipped <= MOST_STRAY_BYTES; ) {
    let end = start + SHORTEST_FRAME;
    const last = Math.min(received.length, start + LONGEST_PDU + ENVELOPE);
    while (end <= last && crc16(received, start, end) !== 0) end++;
    // One byte short, a frame whose CRC ends in 00 also passes the CRC.
    if (end + 1 === received.length && received[end] === 0 && start === 0 && whole) return [whole];
    const frame = end <= last ? decodeRtu(received.subarray(start, end)) : undefined;
    if (frame) frames.push(frame);
    else skipped++;
    start = frame ? end : start + 1;
  }
  return frames;
}

/** Finds the reply to a request by address, function, length and CRC, skipping stray bytes. Gives its PDU. */
export function rtuFramer(address: number, request: Uint8Array): Framer<Uint8Array> {
  const code = request[0] ?? 0;
  const normalLength = replyLength(request);

  /** Where the reply would end if it started here. */
  const endOfReplyAt = (received: Uint8Array, start: number): number | undefined => {
    if (received[start] !== address) return undefined;
    if (received[start + 1] === (code | EXCEPTION_FLAG)) return start + ENVELOPE + 2;
    if (received[start + 1] !== code) return undefined;
    return normalLength === undefined
      ? Math.max(received.length, start + ENVELOPE + 1)
      : start + ENVELOPE + normalLength;
  };

  const find = (received: Uint8Array, final: boolean): Uint8Array | undefined => {
    for (let start = 0; start < received.length; start++) {
      const end = endOfReplyAt(received, start);
      if (end === undefined) continue;
      // The data of a reply that is still arriving may look like a shorter frame.
      if (end > received.length && !final) return undefined;
      if (end > received.length || crc16(received, start, end) !== 0) continue;
      const pdu = received.slice(start + 1, end - 2);
      if (answers(request, pdu)) return pdu;
    }
    return undefined;
  };

  return {
    // One byte short, a frame whose CRC ends in 00 also passes the CRC. So an unknown length waits for silence.
    take: (received) => (normalLength === undefined ? undefined : find(received, false)),
    finish(received) {
      const reply = find(received, true);
      if (reply) return reply;
      const shown = bytesToHex(received);
      if (decodeTcp(received) && !decodeRtu(received)) throw badReplyError("tcp", shown);
      const others = framesWithGoodCrc(received);
      const other = others.findLast((frame) => frame.address === address) ?? others.at(-1);
      if (other) throw otherReplyError(address, request, other, shown);
      for (let start = 0; start < received.length; start++) {
        const end = endOfReplyAt(received, start);
        if (end === undefined) continue;
        if (end > received.length) throw badReplyError("cut", shown);
        const swapped = crc16(received, start, end - 2) === wordAt(received, end - 2);
        throw swapped ? badReplyError("swapped", shown) : badChecksumError("CRC", shown);
      }
      throw badReplyError("garbled", shown);
    },
  };
}
