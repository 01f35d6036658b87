import { bytesToText } from "../bytes.ts";
import type { Protocol } from "../protocols/connection.ts";
import type { FoundFrame } from "../protocols/frame-finder.ts";
import { isRead } from "../protocols/modbus.ts";
import type { Question } from "./question.ts";
import { END_BY_SILENCE_MS } from "./timing.ts";

/** After a reply that answers nothing, every reply is checked for this long. */
const DISTRUST_MS = 60_000;
/** A copy of a reply is reckoned with for this long, or until the next reply. */
const DUPLICATE_MS = 3000;
const MOST_REPLIES_KEPT = 512;
/** A reply that beats the device's record by half, and by this much, may have been on its way before we asked. */
const TOO_EARLY_MS = 5;

/** It says that a write was done, and carries no value. */
export function isAcknowledgement({ pdu, connection }: Question, reply: FoundFrame): boolean {
  if (pdu) return !isRead(pdu);
  const text = bytesToText(reply.bytes).trimEnd();
  return /^(>|!(..)?)$/.test(connection?.checksum ? text.slice(0, -2) : text);
}

/** Says when a reply that fits its request may yet be a duplicate, or somebody else's. */
export class Suspicion {
  readonly #distrustedUntil = new Map<Protocol, number>();
  /** The last reply to each question, and the last question to each reply. Both are in the order of their use. */
  readonly #replies = new Map<string, string>();
  readonly #askers = new Map<string, { key: string; shared: boolean; time: number }>();
  readonly #fastestMs = new Map<string, number>();
  #previous: string | undefined;
  /** Its reply went unchecked although it may have been a copy, so the true one may come next. */
  #unchecked: { question: Question; length: number } | undefined;

  distrust(protocol: Protocol, now: number): void {
    this.#distrustedUntil.set(protocol, now + DISTRUST_MS);
  }

  distrusts(protocol: Protocol, now: number): boolean {
    return now < (this.#distrustedUntil.get(protocol) ?? 0);
  }

  isRecentReply(frame: FoundFrame, now: number): boolean {
    return this.#recent(bytesToText(frame.bytes), now) !== undefined;
  }

  /** Polling is not held up for a value that the same question had last time. */
  suspects(question: Question, frame: FoundFrame, milliseconds: number, polling: boolean, now: number): boolean {
    const text = bytesToText(frame.bytes);
    const unchanged = this.#replies.get(question.key) === text;
    if (unchanged && question.constant) return false;
    if (frame.doubtful || this.distrusts(question.protocol, now)) return true;
    if (unchanged && polling) return false;
    if (this.#isEarly(question, milliseconds)) return true;
    // A copy would not have waited out the silence that ends this device's commands.
    if (question.connection?.endChar === "none" && milliseconds > END_BY_SILENCE_MS) return false;
    const earlier = this.#unchecked?.length === frame.bytes.length ? this.#unchecked.question : undefined;
    if (earlier && earlier.key !== question.key && earlier.fits(frame)) return true;
    const asker = this.#recent(text, now);
    return asker !== undefined && (asker.shared || asker.key !== question.key || !this.#replies.has(question.key));
  }

  /** A copy can stand in for the reply to a request that it has drowned. No check but asking again shows that. */
  mayStandIn(question: Question, frame: FoundFrame, milliseconds: number, now: number): boolean {
    const text = bytesToText(frame.bytes);
    if (this.#replies.get(question.key) === text || !this.#recent(text, now)) return false;
    return this.distrusts(question.protocol, now) || this.#isEarly(question, milliseconds);
  }

  /** The reply has been given to its request, with or without a check. */
  accept(question: Question, frame: FoundFrame, checked: boolean, now: number): void {
    const text = bytesToText(frame.bytes);
    const asker = this.#recent(text, now);
    const shared = asker !== undefined && (asker.shared || asker.key !== question.key);
    const mayBeCopy = shared || text === this.#previous;
    this.#unchecked =
      mayBeCopy && !checked && !question.constant ? { question, length: frame.bytes.length } : undefined;
    // After a write, a value's being as before is no sign that it is true.
    if (isAcknowledgement(question, frame)) {
      for (const key of this.#replies.keys()) if (key.startsWith(question.device)) this.#replies.delete(key);
    }
    remember(this.#replies, question.key, text);
    remember(this.#askers, text, { key: question.key, shared, time: now });
    this.#previous = text;
  }

  fastestMs({ device }: Question): number | undefined {
    return this.#fastestMs.get(device);
  }

  timed({ device }: Question, milliseconds: number): void {
    this.#fastestMs.set(device, Math.min(milliseconds, this.#fastestMs.get(device) ?? milliseconds));
  }

  #isEarly({ device }: Question, milliseconds: number): boolean {
    const fastestMs = this.#fastestMs.get(device) ?? 0;
    return milliseconds < Math.min(fastestMs / 2, fastestMs - TOO_EARLY_MS);
  }

  #recent(text: string, now: number): { key: string; shared: boolean } | undefined {
    const asker = this.#askers.get(text);
    return asker && (now - asker.time < DUPLICATE_MS || text === this.#previous) ? asker : undefined;
  }
}

function remember<Value>(map: Map<string, Value>, key: string, value: Value): void {
  map.delete(key);
  map.set(key, value);
  if (map.size > MOST_REPLIES_KEPT) map.delete(map.keys().next().value as string);
}
