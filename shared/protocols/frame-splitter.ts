import { bytesToText, sameBytes } from "../bytes.ts";
import type { Protocol } from "./connection.ts";
import {
  CR,
  isBypassRequest,
  isDconReply,
  isDconRequest,
  isSensibleRequest,
  LF,
  LONGEST_RTU,
  lineLength,
  MORE,
  NONE,
  rtuLength,
} from "./frame-shapes.ts";
import { answers, EXCEPTION_FLAG, isRead } from "./modbus.ts";
import { decodeAscii } from "./modbus-ascii.ts";
import { crc16 } from "./modbus-rtu.ts";

interface Heard {
  /** As on the wire. */
  bytes: Uint8Array;
  /** When its last byte came. */
  time: number;
}

/** A write of one value is answered by its own copy, so a `reply` that is one may also be the master's next try. */
export interface ModbusHeard extends Heard {
  kind: "request" | "reply";
  protocol: Exclude<Protocol, "dcon">;
  address: number;
  pdu: Uint8Array;
}

export interface DconHeard extends Heard {
  kind: "request" | "reply";
  protocol: "dcon";
  /** Without the end character. A checksum is still on it: one frame cannot tell whether it has one. */
  text: string;
}

/** `filler` harms nothing: a spare end character, or the 00 or FF of a driver that switches on. */
export interface Unframed extends Heard {
  kind: "damaged" | "filler";
}

export type WholeFrame = ModbusHeard | DconHeard;
export type HeardFrame = WholeFrame | Unframed;

type Match = WholeFrame | typeof MORE | typeof NONE;

/** Longer than an adapter holds bytes back. It settles doubts, but ends no frame: the computer may have been busy. */
const PAUSE_MS = 60;
/** After this, a frame that has begun will not be finished. */
const GIVE_UP_MS = 1500;
const LONGEST_DAMAGE = 512;
const SLICE = 2048;
/** Amid damage, a shorter line that starts like a DCON reply is likely to be chance. */
const SHORTEST_UNASKED_REPLY = 5;

/**
 * Splits what is heard on a line into DCON, Modbus RTU and Modbus ASCII frames, by structure and check bytes. Every
 * byte comes out in exactly one frame, in order. The work for a byte is bounded, and so is the memory.
 */
export class FrameSplitter {
  readonly #onFrame: (frame: HeardFrame) => void;
  readonly #byteMs: number;
  readonly #bytes = new Uint8Array(2 * SLICE);
  readonly #times = new Float64Array(2 * SLICE);
  /** Bytes from `#start` to `#position` are in no frame. Those from there to `#end` are undecided. */
  #start = 0;
  #position = 0;
  #end = 0;
  #heardAt = Number.NEGATIVE_INFINITY;
  /** The request that waits for its reply. */
  #asked: WholeFrame | undefined;

  /** `byteMs`, the wire time of a character, dates the frames within one chunk. */
  constructor(onFrame: (frame: HeardFrame) => void, byteMs = 0) {
    this.#onFrame = onFrame;
    this.#byteMs = byteMs;
  }

  push(chunk: Uint8Array, time: number): void {
    const firstAt = time - (chunk.length - 1) * this.#byteMs;
    const earliest = this.#heardAt;
    this.idle(firstAt);
    for (let from = 0; from < chunk.length; from += SLICE) {
      const slice = chunk.subarray(from, from + SLICE);
      if (this.#end + slice.length > this.#bytes.length) this.#compact();
      this.#bytes.set(slice, this.#end);
      for (let index = 0; index < slice.length; index++) {
        this.#times[this.#end++] = Math.max(earliest, firstAt + (from + index) * this.#byteMs);
      }
      this.#split();
    }
    this.#heardAt = Math.max(earliest, time);
  }

  /** Nothing has come until `time`. */
  idle(time: number): void {
    if (time - this.#heardAt > GIVE_UP_MS) this.flush();
    else if (time - this.#heardAt > PAUSE_MS) this.#settle();
  }

  /** No more of the present frame will come. */
  flush(): void {
    this.#settle();
    this.#skipTo(this.#end);
    this.#emitUnframed();
  }

  /** Listening stops. What may be the start of a frame that is still coming is left out, as it is not damaged. */
  end(time: number): void {
    this.#settle();
    if (time - this.#heardAt > PAUSE_MS) this.flush();
    else this.#emitUnframed();
  }

  #compact(): void {
    this.#bytes.copyWithin(0, this.#start, this.#end);
    this.#times.copyWithin(0, this.#start, this.#end);
    this.#position -= this.#start;
    this.#end -= this.#start;
    this.#start = 0;
  }

  #split(): void {
    while (this.#position < this.#end) {
      const match = this.#match(this.#position, false);
      if (match === MORE) return;
      if (match === NONE) this.#skipTo(this.#position + 1);
      else this.#emit(match);
    }
  }

  /** Stops waiting for a long frame where a whole one stands at or after its start. */
  #settle(): void {
    for (let at = this.#position; at < this.#end; ) {
      const match = this.#match(at, true);
      if (typeof match === "number") at++;
      else {
        this.#skipTo(at);
        this.#emit(match);
        at = this.#position;
      }
    }
  }

  #followsPause(at: number): boolean {
    return (this.#times[at] ?? 0) - (this.#times[at - 1] ?? 0) > PAUSE_MS + this.#byteMs;
  }

  #skipTo(target: number): void {
    for (; this.#position < target; this.#position++) {
      if (this.#position - this.#start >= LONGEST_DAMAGE || this.#followsPause(this.#position)) this.#emitUnframed();
    }
  }

  #emitUnframed(): void {
    if (this.#start === this.#position) return;
    const bytes = this.#bytes.slice(this.#start, this.#position);
    this.#start = this.#position;
    const kind = isFiller(bytes) ? "filler" : "damaged";
    this.#onFrame({ kind, bytes, time: this.#times[this.#position - 1] ?? 0 });
  }

  #emit(frame: WholeFrame): void {
    this.#emitUnframed();
    this.#position += frame.bytes.length;
    this.#start = this.#position;
    frame.time = this.#times[this.#position - 1] ?? 0;
    this.#asked = frame.kind === "request" ? frame : undefined;
    this.#onFrame(frame);
  }

  /** With `final`, a frame that is not whole by now is none. */
  #match(at: number, final: boolean): Match {
    const bytes = this.#bytes.subarray(at, this.#end);
    if (bytes.length < 2) return MORE;
    const inStep = at === this.#start || this.#followsPause(at) || isFiller(this.#bytes.subarray(this.#start, at));
    const text = this.#matchText(bytes, inStep, final);
    if (text !== NONE && (text !== MORE || !final)) return text;
    if (rtuLength(bytes, "request") !== undefined) return this.#matchRtu(bytes, final);
    if (!inStep) return NONE;
    // A spare end character before a frame is no address, even if a CRC fits by chance somewhere further on.
    const behind = isFiller(bytes.subarray(0, 1)) ? this.#matchMeasured(bytes.subarray(1), final) : NONE;
    if (typeof behind === "object") return NONE;
    return behind === MORE && !final ? MORE : this.#matchUnmeasured(bytes, final);
  }

  #matchMeasured(bytes: Uint8Array, final: boolean): Match {
    if (bytes.length < 2) return MORE;
    const text = this.#matchText(bytes, false, final);
    return text !== NONE || rtuLength(bytes, "request") === undefined ? text : this.#matchRtu(bytes, final);
  }

  #matchText(bytes: Uint8Array, inStep: boolean, final: boolean): Match {
    const asked = this.#asked?.protocol === "dcon" ? this.#asked.text : undefined;
    const bringsData = inStep && asked !== undefined && /^:|^\$..U/.test(asked);
    if (!bringsData && !"$#%@~!?>:".includes(String.fromCharCode(bytes[0] ?? 0))) return NONE;
    const length = lineLength(bytes);
    if (length === MORE || length === NONE) return length;
    const text = bytesToText(bytes.subarray(0, length - 1));
    const dcon = (kind: DconHeard["kind"]): Match => ({
      kind,
      protocol: "dcon",
      text,
      bytes: bytes.slice(0, length),
      time: 0,
    });
    if (text.startsWith(":")) {
      if (bytes.length === length && !final) return MORE;
      if (bytes[length] === LF) return this.#matchAscii(bytes.slice(0, length + 1), text);
      return inStep && bytes[length - 1] === CR && isBypassRequest(text) ? dcon("request") : NONE;
    }
    if (isDconRequest(text)) return dcon("request");
    const likely = inStep || text.length >= SHORTEST_UNASKED_REPLY || (asked !== undefined && text.length >= 3);
    return bringsData || (likely && isDconReply(text)) ? dcon("reply") : NONE;
  }

  #matchAscii(bytes: Uint8Array, text: string): Match {
    const frame = text.includes(":", 1) ? undefined : decodeAscii(bytes)[0];
    if (!frame) return NONE;
    const asRtu = Uint8Array.of(frame.address, ...frame.pdu, 0, 0);
    const fits = (role: "request" | "reply"): boolean => (rtuLength(asRtu, role) ?? asRtu.length) === asRtu.length;
    const isReply = this.#isAwaited("ascii", frame.address, frame.pdu) || (!fits("request") && fits("reply"));
    return { kind: isReply ? "reply" : "request", protocol: "ascii", ...frame, bytes, time: 0 };
  }

  #isAwaited(protocol: Protocol, address: number, pdu: Uint8Array): boolean {
    const asked = this.#asked;
    if (asked?.protocol !== protocol || asked.protocol === "dcon" || asked.address !== address) return false;
    return address !== 0 && answers(asked.pdu, pdu) && !(isRead(pdu) && sameBytes(asked.pdu, pdu));
  }

  /** A frame followed by 00 passes the CRC too, so the check alone cannot choose between two lengths. */
  #matchRtu(bytes: Uint8Array, final: boolean): Match {
    const whole = (kind: "request" | "reply"): ModbusHeard | typeof MORE | typeof NONE => {
      const length = rtuLength(bytes, kind) ?? NONE;
      if (length === MORE || length > bytes.length) return final ? NONE : MORE;
      return length !== NONE && crc16(bytes, 0, length) === 0 ? rtuFrame(kind, bytes, length) : NONE;
    };
    const reply = bytes[0] === 0 ? NONE : whole("reply");
    if (typeof reply === "object" && this.#isAwaited("rtu", reply.address, reply.pdu)) return reply;
    const request = whole("request");
    if (typeof request === "object" && typeof reply === "object") {
      return isSensibleRequest(request.pdu) ? request : reply;
    }
    const [found, other] = typeof request === "object" ? [request, reply] : [reply, request];
    if (typeof found !== "object") return other === MORE ? MORE : found;
    const otherLength = rtuLength(bytes, found.kind === "request" ? "reply" : "request");
    return other === MORE && otherLength === found.bytes.length + 1 ? MORE : found;
  }

  /** Only the CRC shows where such a frame ends, and one run of noise in 256 has such a place: a frame must follow. */
  #matchUnmeasured(bytes: Uint8Array, final: boolean): Match {
    const limit = Math.min(bytes.length, LONGEST_RTU);
    let crc = crc16(bytes, 0, 3);
    for (let length = 4; length <= limit; length++) {
      crc = crc16(bytes, length - 1, length, crc);
      if (crc !== 0) continue;
      const follows = startsFrame(bytes.subarray(length), bytes);
      if (follows === undefined && !final) return MORE;
      if (follows === false || (follows === undefined && length < bytes.length)) continue;
      const frame = rtuFrame("request", bytes, length);
      return this.#isAwaited("rtu", frame.address, frame.pdu) ? { ...frame, kind: "reply" } : frame;
    }
    return limit < LONGEST_RTU && !final ? MORE : NONE;
  }
}

function rtuFrame(kind: ModbusHeard["kind"], from: Uint8Array, length: number): ModbusHeard {
  const bytes = from.slice(0, length);
  return { kind, protocol: "rtu", address: bytes[0] ?? 0, pdu: bytes.subarray(1, -2), bytes, time: 0 };
}

/** Whether the next bytes look like a request, or like more of the same function. Undefined if they are too few. */
function startsFrame(next: Uint8Array, before: Uint8Array): boolean | undefined {
  if (next.length < 3) return undefined;
  if (((next[1] ?? 0) & ~EXCEPTION_FLAG) === before[1]) return true;
  if (/^[$#%@~:](?:[0-9A-F]{2}|\*\*)/.test(bytesToText(next.subarray(0, 3)))) return true;
  const length = rtuLength(next, "request") ?? NONE;
  if (length === MORE || length > next.length) return undefined;
  return length !== NONE && crc16(next, 0, length) === 0;
}

function isFiller(bytes: Uint8Array): boolean {
  return bytes.length <= 2 && bytes.every((byte) => byte === 0 || byte === 0xff || byte === CR || byte === LF);
}
