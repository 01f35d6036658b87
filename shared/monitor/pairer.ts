import { sameBytes } from "../bytes.ts";
import { dconAddress } from "../devices/meaning/dcon.ts";
import type { Protocol } from "../protocols/connection.ts";
import { replyAddress, stripDconChecksum } from "../protocols/dcon.ts";
import type { DconHeard, HeardFrame, WholeFrame } from "../protocols/frame-splitter.ts";
import { answers, exceptionCode, FUNCTIONS } from "../protocols/modbus.ts";

/** Who a request is for. One address can be two modules, if they speak different protocols. */
export interface Place {
  protocol: Protocol;
  address: number;
}

export function placeKey({ protocol, address }: Place): string {
  return `${protocol} ${address}`;
}

export interface Question extends Place {
  frame: WholeFrame;
  /** DCON only: it ends with a checksum, as far as is known. */
  checksum: boolean;
}

export interface Answer {
  frame: WholeFrame;
  refused: boolean;
  /** From the end of the request to the start of the reply. */
  latencyMs: number;
  /** It can belong to no other request, so its values may be shown. */
  sure: boolean;
}

/** Each question gets one outcome, but for a `silence` that `late` takes back. */
export interface Conversation {
  broadcast(frame: WholeFrame): void;
  asked(question: Question): void;
  answered(question: Question, answer: Answer): void;
  silence(question: Question): void;
  /** The reply came after the next request, which began `waitedMs` after this one. `answered` follows. */
  late(question: Question, waitedMs: number): void;
  /** The next request began before this module could have answered. */
  cutShort(question: Question): void;
  /** It was no request, but the reply to one that was not heard. */
  withdrawn(question: Question): void;
  damagedReply(question: Question): void;
  /** A frame that only its place in the conversation shows to be damaged. */
  badChecksum(): void;
  unpaired(frame: WholeFrame): void;
}

interface Open {
  question: Question;
  /** The first damage since the request. */
  damage?: Uint8Array;
  /** A write's copy that follows damage may be the reply to what was damaged. */
  mayBeReply: boolean;
  waitedMs: number;
}

interface Habits {
  checksum?: boolean;
  doubtedChecksum?: boolean;
  /** Of replies that cannot be a request. */
  slowestMs?: number;
  silencesInARow: number;
}

/** No master waits longer for a reply, so a request with nothing after it for this long is unanswered. */
const LONGEST_WAIT_MS = 3000;
/** How many unanswered requests are remembered, for a reply that comes late. */
const MOST_EARLIER = 3;
/** A write's copy within this time is its reply; a later one is the master's next try. */
const COPY_WINDOW_MS = 250;
/** No master gives up this soon. */
export const SHORTEST_TIMEOUT_MS = 20;
/** A module that has missed more requests than this is gone, rather than slow. */
const STILL_ALIVE = 2;
const COPIED: readonly number[] = [FUNCTIONS.writeCoil, FUNCTIONS.writeRegister, FUNCTIONS.diagnostics, 0x15, 0x16];

function isCopied(frame: WholeFrame): boolean {
  return frame.protocol !== "dcon" && COPIED.includes(frame.pdu[0] ?? 0);
}

/** Many DCON replies carry no address, and a few have data where it would be. */
function fitsDcon({ address }: Question, request: string, reply: string): boolean {
  if (/^:|^\$..U/.test(request)) return true;
  if (reply.startsWith(">")) return !/^\$..[MF2]/.test(request) && !/^[~%]/.test(request);
  const signer = replyAddress(reply);
  if (signer === undefined || signer === address || address === 0 || request.startsWith("%")) return true;
  return reply.startsWith("!") && (reply === "!21" || (/^\$..[46L]/.test(request) && reply.length >= 7));
}

function fits(question: Question, reply: WholeFrame): boolean {
  const { frame } = question;
  if (frame.protocol === "dcon") return reply.protocol === "dcon" && fitsDcon(question, frame.text, reply.text);
  if (reply.protocol !== frame.protocol || reply.address !== frame.address) return false;
  return isCopied(reply) && reply.pdu[0] !== FUNCTIONS.diagnostics
    ? sameBytes(frame.pdu, reply.pdu)
    : answers(frame.pdu, reply.pdu);
}

/** Pairs each request with its reply. */
export class Pairer {
  readonly #to: Conversation;
  readonly #byteMs: number;
  readonly #habits = new Map<string, Habits>();
  #open: Open | undefined;
  /** Unanswered, latest first. */
  #earlier: Open[] = [];
  #inStep = false;
  #slowestMs = 0;

  constructor(to: Conversation, byteMs: number) {
    this.#to = to;
    this.#byteMs = byteMs;
  }

  push(frame: HeardFrame): void {
    if (!("protocol" in frame)) {
      if (frame.kind === "damaged") this.#damage(frame.bytes);
      return;
    }
    const open = this.#open;
    const isCopy = open !== undefined && isCopied(frame) && sameBytes(open.question.frame.bytes, frame.bytes);
    if (isCopy ? this.#isSoonEnough(open.question, frame) : frame.kind === "reply") this.#reply(frame);
    else this.#request(frame);
  }

  idle(time: number): void {
    const open = this.#open;
    if (open && time - open.question.frame.time > LONGEST_WAIT_MS) this.#close(time);
  }

  /** A request that may still get its reply stays without an outcome. */
  end(time: number): void {
    if (this.#open?.damage) this.#close(time);
    else this.idle(time);
  }

  #habitsOf(place: Place): Habits {
    const key = placeKey(place);
    const habits = this.#habits.get(key) ?? { silencesInARow: 0 };
    this.#habits.set(key, habits);
    return habits;
  }

  #gapMs(question: Question, next: WholeFrame): number {
    return Math.max(0, next.time - next.bytes.length * this.#byteMs - question.frame.time);
  }

  #isSoonEnough(question: Question, copy: WholeFrame): boolean {
    const { slowestMs, silencesInARow } = this.#habitsOf(question);
    if (slowestMs === undefined && silencesInARow > STILL_ALIVE) {
      return this.#gapMs(question, copy) <= Math.max(2 * SHORTEST_TIMEOUT_MS, 2 * this.#slowestMs);
    }
    return this.#gapMs(question, copy) <= Math.max(COPY_WINDOW_MS, 2 * (slowestMs ?? this.#slowestMs));
  }

  #damage(bytes: Uint8Array): void {
    if (this.#open) this.#open.damage ??= bytes;
    this.#inStep = false;
  }

  #request(frame: WholeFrame): void {
    const address = frame.protocol === "dcon" ? dconAddress(frame.text) : frame.address || undefined;
    const mayBeReply = !this.#inStep && isCopied(frame);
    const open = this.#open;
    this.#close(open ? open.question.frame.time + this.#gapMs(open.question, frame) : frame.time);
    this.#inStep = true;
    if (address === undefined) {
      this.#to.broadcast(frame);
      return;
    }
    const question = { protocol: frame.protocol, address, frame, checksum: false };
    if (frame.protocol === "dcon") {
      const checked = frame.text.length >= 5 && stripDconChecksum(frame.text) !== undefined;
      question.checksum = checked && this.#habitsOf(question).checksum !== false;
    }
    this.#open = { question, mayBeReply, waitedMs: 0 };
    this.#to.asked(question);
  }

  /** The wait for the open question's reply is over. */
  #close(time: number): void {
    const open = this.#open;
    if (!open) return;
    this.#open = undefined;
    const { question } = open;
    const habits = this.#habitsOf(question);
    if (open.damage) this.#to.damagedReply(question);
    else if (open.mayBeReply) this.#to.withdrawn(question);
    else if (habits.checksum && !question.checksum && habits.silencesInARow === 0) {
      // The module was right to ignore it.
      habits.silencesInARow++;
      this.#to.badChecksum();
      this.#to.damagedReply(question);
    } else {
      open.waitedMs = time - question.frame.time;
      const tooSoon = open.waitedMs < SHORTEST_TIMEOUT_MS && habits.slowestMs !== undefined;
      if (tooSoon && habits.silencesInARow <= STILL_ALIVE) this.#to.cutShort(question);
      habits.silencesInARow++;
      this.#earlier = [open, ...this.#earlier.slice(0, MOST_EARLIER - 1)];
      this.#to.silence(question);
    }
  }

  #reply(frame: WholeFrame): void {
    const open = this.#open;
    const earlier = this.#earlier.filter(
      ({ question }) => frame.time - question.frame.time <= LONGEST_WAIT_MS && fits(question, frame),
    );
    this.#inStep = true;
    if (open && fits(open.question, frame)) {
      const rivals = earlier.filter(({ question }) => this.#mayAnswerLate(question, open.question));
      this.#open = undefined;
      // A rival's reply may still come, and then be taken for that of the request after this one.
      this.#earlier = rivals.length > 0 ? [] : this.#earlier.filter((other) => !earlier.includes(other));
      this.#answer(open.question, frame, !open.damage && rivals.length === 0);
      return;
    }
    const [late] = earlier.filter(({ question }) => frame.protocol !== "dcon" || this.#isSigned(question, frame));
    if (late && !open?.damage) {
      this.#earlier = this.#earlier.filter((other) => other !== late);
      this.#to.late(late.question, late.waitedMs);
      this.#answer(late.question, frame, false);
      return;
    }
    // The damage was the request that this answers, rather than the reply to the open one.
    if (open?.damage && open.damage.length < 2 * open.question.frame.bytes.length) {
      open.damage = undefined;
      this.#close(Number.POSITIVE_INFINITY);
    }
    this.#to.unpaired(frame);
  }

  #isSigned({ address }: Question, { text }: DconHeard): boolean {
    return replyAddress(text) === address;
  }

  #mayAnswerLate(earlier: Question, now: Question): boolean {
    const { slowestMs, silencesInARow } = this.#habitsOf(earlier);
    return slowestMs !== undefined && silencesInARow <= STILL_ALIVE && !sameBytes(earlier.frame.bytes, now.frame.bytes);
  }

  #answer(question: Question, frame: WholeFrame, sure: boolean): void {
    const habits = this.#habitsOf(question);
    habits.silencesInARow = 0;
    if (frame.protocol === "dcon" && !this.#settleChecksum(question, frame, habits)) {
      this.#to.badChecksum();
      this.#to.damagedReply(question);
      return;
    }
    const latencyMs = this.#gapMs(question, frame);
    if (!isCopied(frame)) {
      habits.slowestMs = Math.max(habits.slowestMs ?? 0, latencyMs);
      this.#slowestMs = Math.max(this.#slowestMs, latencyMs);
    }
    const refused = frame.protocol === "dcon" ? frame.text.startsWith("?") : exceptionCode(frame.pdu) !== undefined;
    this.#to.answered(question, { frame, refused, latencyMs, sure });
  }

  /** False if the reply is damaged. One plain command in 256 ends like a checksum, so both frames must agree. */
  #settleChecksum(question: Question, { text }: DconHeard, habits: Habits): boolean {
    const asked = question.frame.protocol === "dcon" ? question.frame.text : "";
    const requestChecked = asked.length >= 5 && stripDconChecksum(asked) !== undefined;
    const replyChecked = stripDconChecksum(text) !== undefined;
    if (requestChecked && !replyChecked && habits.checksum !== false) {
      const plainAfterAll = habits.checksum === undefined && (habits.doubtedChecksum || !/.[0-9A-F]{2}$/.test(text));
      habits.doubtedChecksum = true;
      if (!plainAfterAll) return false;
    }
    // Damaged on its way to us only: the module read it well.
    if (!requestChecked && replyChecked && habits.checksum) return false;
    question.checksum = requestChecked && replyChecked;
    habits.checksum = question.checksum;
    return true;
  }
}
