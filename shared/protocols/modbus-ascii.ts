import { byteSum, bytesToHex, bytesToText, printable, textToBytes } from "../bytes.ts";
import type { Framer } from "./framer.ts";
import { answers, type ModbusFrame } from "./modbus.ts";
import { badChecksumError, badReplyError, otherReplyError } from "./reply-errors.ts";

const FRAME = /:((?:[0-9A-Fa-f]{2}){3,})\r\n/g;

export function lrc(bytes: Iterable<number>): number {
  return -byteSum(bytes) & 0xff;
}

export function encodeAscii(address: number, pdu: Uint8Array): Uint8Array {
  const body = [address, ...pdu];
  return textToBytes(`:${bytesToHex([...body, lrc(body)], "")}\r\n`);
}

/** Every frame in the bytes, in order. One with a wrong LRC is undefined. */
export function decodeAscii(received: Uint8Array): (ModbusFrame | undefined)[] {
  return Array.from(bytesToText(received).matchAll(FRAME), ([, digits = ""]) => {
    const bytes = new Uint8Array(digits.length / 2);
    for (let index = 0; index < bytes.length; index++) {
      bytes[index] = Number.parseInt(digits.slice(index * 2, index * 2 + 2), 16);
    }
    return byteSum(bytes) === 0 ? { address: bytes[0] ?? 0, pdu: bytes.slice(1, -1) } : undefined;
  });
}

/** Finds the reply to a request, skipping stray bytes and other frames. Gives its PDU. */
export function asciiFramer(address: number, request: Uint8Array): Framer<Uint8Array> {
  const take = (received: Uint8Array): Uint8Array | undefined =>
    received.includes(0x0a)
      ? decodeAscii(received).find((frame) => frame?.address === address && answers(request, frame.pdu))?.pdu
      : undefined;

  return {
    take,
    finish(received) {
      const reply = take(received);
      if (reply) return reply;
      const frames = decodeAscii(received);
      const shown = printable(received);
      if (frames.includes(undefined)) throw badChecksumError("LRC", shown);
      const other = frames.findLast((frame) => frame?.address === address) ?? frames.at(-1);
      if (other) throw otherReplyError(address, request, other, shown);
      throw badReplyError(/:[0-9A-F]+\r?$/i.test(bytesToText(received)) ? "cut" : "garbled", shown);
    },
  };
}
