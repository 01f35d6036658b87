import { z } from "zod";
import { bytesToText, concatBytes, textToBytes } from "../bytes.ts";
import { MultidropError } from "../errors.ts";
import { baudSchema, formatSchema } from "../protocols/connection.ts";
import type { HeardFrame } from "../protocols/frame-splitter.ts";
import type { HeardSettings } from "./report.ts";

/**
 * A capture is a pcapng file with one packet for each frame, damaged ones too. Its link type lets a packet name its
 * dissector, so Wireshark decodes Modbus RTU with no set-up.
 */

export const LARGEST_CAPTURE = 2 ** 30;

const BLOCK = { section: 0x0a0d0d0a, interface: 1, statistics: 5, packet: 6 } as const;
const BYTE_ORDER_MARK = 0x1a2b3c4d;
const EXPORTED_PDU = 252;
/** Link types that are left to private use. Serial sniffers put bare bytes in them. */
const USER_LINKS = { first: 147, last: 162 } as const;
const OPTION = { end: 0, comment: 1, timeResolution: 9 } as const;
const TAG = { end: 0, dissector: 12, portType: 24, sourcePort: 25, destinationPort: 26, column: 33 } as const;
const TCP_PORTS = 2;
/** Wireshark tells a request from a reply by this port. */
const MODBUS_PORT = 502;
const MASTER_PORT = 49152;
const LARGEST_BLOCK = 2 ** 24;

const noteSchema = z.object({
  multidrop: z.literal(1),
  port: z.string().max(260),
  startedAt: z.number(),
  baud: baudSchema.nullable(),
  format: formatSchema,
  formatSource: z.enum(["given", "bytes", "unknown"]),
});

export interface CaptureHeader extends HeardSettings {
  port: string;
  startedAt: number;
}

const padded = (length: number): number => (length + 3) & ~3;

function block(type: number, words: readonly number[], ...parts: Uint8Array[]): Uint8Array {
  const length = 12 + words.length * 4 + padded(parts.reduce((sum, part) => sum + part.length, 0));
  const bytes = new Uint8Array(length);
  let at = 0;
  const put = (word: number): void => {
    for (let shift = 0; shift < 32; shift += 8) bytes[at++] = word >>> shift;
  };
  for (const word of [type, length, ...words]) put(word);
  for (const part of parts) {
    bytes.set(part, at);
    at += part.length;
  }
  at = length - 4;
  put(length);
  return bytes;
}

function timeWords(time: number): [number, number] {
  const microseconds = Math.round(time * 1000);
  return [Math.floor(microseconds / 2 ** 32), microseconds % 2 ** 32];
}

function tagged(tag: number, value: string | number): Uint8Array {
  const bytes =
    typeof value === "string" ? textToBytes(value.padEnd(padded(value.length + 1), "\0")) : [0, 0, value >> 8, value];
  return concatBytes([0, tag, 0, bytes.length], bytes);
}

function tagsFor(dissector: string, ...more: Uint8Array[]): Uint8Array {
  return concatBytes(tagged(TAG.dissector, dissector), ...more, [0, TAG.end, 0, 0]);
}

function modbusTags(from: number, to: number): Uint8Array {
  return tagsFor(
    "mbrtu",
    tagged(TAG.portType, TCP_PORTS),
    tagged(TAG.sourcePort, from),
    tagged(TAG.destinationPort, to),
  );
}

const RTU_TAGS = { request: modbusTags(MASTER_PORT, MODBUS_PORT), reply: modbusTags(MODBUS_PORT, MASTER_PORT) };
const OTHER_TAGS = {
  dcon: tagsFor("data-text-lines", tagged(TAG.column, "DCON")),
  ascii: tagsFor("data-text-lines", tagged(TAG.column, "Modbus ASCII")),
  damaged: tagsFor("data", tagged(TAG.column, "Damaged")),
  filler: tagsFor("data", tagged(TAG.column, /* not translated */ "Filler")),
};

function tagsOf(frame: HeardFrame): Uint8Array {
  if (!("protocol" in frame)) return OTHER_TAGS[frame.kind];
  return frame.protocol === "rtu" ? RTU_TAGS[frame.kind] : OTHER_TAGS[frame.protocol];
}

export function encodeHeader(header: CaptureHeader): Uint8Array {
  const json = JSON.stringify({ multidrop: 1, ...header });
  const text = json.replace(/[^ -~]/g, (letter) => `\\u${letter.charCodeAt(0).toString(16).padStart(4, "0")}`);
  const comment = textToBytes(text.padEnd(padded(text.length)));
  return concatBytes(
    block(BLOCK.section, [BYTE_ORDER_MARK, 1, -1, -1]),
    block(BLOCK.interface, [EXPORTED_PDU, 0, OPTION.comment | (comment.length << 16)], comment, new Uint8Array(4)),
  );
}

export function encodeFrame(frame: HeardFrame): Uint8Array {
  const tags = tagsOf(frame);
  const length = tags.length + frame.bytes.length;
  return block(BLOCK.packet, [0, ...timeWords(frame.time), length, length], tags, frame.bytes);
}

/** Says until when the bus was listened to, which may be long after the last frame. */
export function encodeEnd(time: number): Uint8Array {
  return block(BLOCK.statistics, [0, ...timeWords(time)]);
}

export interface CaptureEvents {
  /** Absent from a file that another program wrote. */
  onHeader(header: CaptureHeader): void;
  onBytes(bytes: Uint8Array, time: number): void;
  onEnd(time: number): void;
}

/** Reads a capture piece by piece, holding no more than one block. */
export class CaptureReader {
  readonly #name: string;
  readonly #events: CaptureEvents;
  #rest: Uint8Array = new Uint8Array();
  /** How much of the file lies before `#rest`. */
  #offset = 0;
  #littleEndian = true;
  #interfaces: { link: number; ticksPerMs: number }[] = [];

  constructor(name: string, events: CaptureEvents) {
    this.#name = name;
    this.#events = events;
  }

  push(piece: Uint8Array): void {
    const bytes = this.#rest.length > 0 ? concatBytes(this.#rest, piece) : piece;
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    let at = 0;
    while (at + 12 <= bytes.length) {
      const type = view.getUint32(at, this.#littleEndian);
      if (type === BLOCK.section) this.#beginSection(view.getUint32(at + 8, true));
      else if (this.#offset + at === 0) throw this.#notACapture();
      const length = view.getUint32(at + 4, this.#littleEndian);
      if (length < 12 || length % 4 !== 0 || length > LARGEST_BLOCK) throw this.#damaged(at);
      if (at + length > bytes.length) break;
      if (view.getUint32(at + length - 4, this.#littleEndian) !== length) throw this.#damaged(at);
      if (!this.#read(type, bytes.subarray(at + 8, at + length - 4))) throw this.#damaged(at);
      at += length;
    }
    this.#offset += at;
    this.#rest = bytes.slice(at);
  }

  /** False if the file breaks off within a block, as it does after a power cut. */
  end(): boolean {
    if (this.#interfaces.length === 0) throw this.#notACapture();
    return this.#rest.length === 0;
  }

  #beginSection(mark: number): void {
    if (mark !== BYTE_ORDER_MARK && mark !== 0x4d3c2b1a) throw this.#notACapture();
    this.#littleEndian = mark === BYTE_ORDER_MARK;
    this.#interfaces = [];
  }

  /** False if the block contradicts itself. */
  #read(type: number, body: Uint8Array): boolean {
    const view = new DataView(body.buffer, body.byteOffset, body.length);
    if (type === BLOCK.interface) return body.length >= 8 && this.#readInterface(body, view);
    if (type !== BLOCK.packet && type !== BLOCK.statistics) return true;
    const word = (at: number): number => view.getUint32(at, this.#littleEndian);
    const source = body.length >= (type === BLOCK.packet ? 20 : 12) ? this.#interfaces[word(0)] : undefined;
    if (!source) return false;
    const time = (word(4) * 2 ** 32 + word(8)) / source.ticksPerMs;
    // Beyond this, it is no date.
    if (time > 8e15) return false;
    if (type === BLOCK.statistics) {
      this.#events.onEnd(time);
      return true;
    }
    const end = 20 + word(12);
    if (end > body.length) return false;
    let at = 20;
    for (let tag = source.link === EXPORTED_PDU ? -1 : TAG.end; tag !== TAG.end; at += 4 + view.getUint16(at + 2)) {
      if (at + 4 > end) return false;
      tag = view.getUint16(at);
    }
    this.#events.onBytes(body.subarray(at, end), time);
    return true;
  }

  #readInterface(body: Uint8Array, view: DataView): true {
    const link = view.getUint16(0, this.#littleEndian);
    if (link !== EXPORTED_PDU && (link < USER_LINKS.first || link > USER_LINKS.last)) {
      const message = `${this.#name} is not a capture of a serial line: its link type is ${link}.`;
      throw new MultidropError("invalid-file", message, "Open it in Wireshark.");
    }
    let ticksPerMs = 1000;
    for (let at = 8; at + 4 <= body.length; ) {
      const code = view.getUint16(at, this.#littleEndian);
      const value = body.subarray(at + 4, at + 4 + view.getUint16(at + 2, this.#littleEndian));
      const [power = 6] = value;
      if (code === OPTION.timeResolution) ticksPerMs = (power & 0x80 ? 2 ** (power & 0x7f) : 10 ** power) / 1000;
      if (code === OPTION.comment) this.#readNote(bytesToText(value));
      at += 4 + padded(value.length);
    }
    this.#interfaces.push({ link, ticksPerMs });
    return true;
  }

  #readNote(text: string): void {
    let note: unknown;
    try {
      note = JSON.parse(text);
    } catch {
      // Somebody's own comment.
      return;
    }
    const { data } = noteSchema.safeParse(note);
    if (!data) return;
    const { multidrop: _version, ...header } = data;
    this.#events.onHeader(header);
  }

  #notACapture(): MultidropError {
    const hint = "Choose a .pcapng file that Monitor saved. Wireshark can save an older .pcap file as pcapng.";
    return new MultidropError("invalid-file", `${this.#name} is not a capture.`, hint);
  }

  #damaged(at: number): MultidropError {
    return new MultidropError("invalid-file", `${this.#name} is damaged at byte ${this.#offset + at}.`);
  }
}
