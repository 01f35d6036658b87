import { bytesToText } from "../bytes.ts";
import { MultidropError } from "../errors.ts";
import type { SerialSettings } from "../protocols/connection.ts";
import { stripDconChecksum } from "../protocols/dcon.ts";
import type { FoundFrame } from "../protocols/frame-finder.ts";
import type { HeardAddress, LineWarning, OtherMaster } from "./line.ts";
import type { Question } from "./question.ts";

/** A master that has been silent for this long is taken to have stopped. */
const MEMORY_MS = 10_000;
const PAUSES_KEPT = 24;
/** A silence like none that has been heard yet must last this long before it is trusted to go on. */
const UNKNOWN_PAUSE_MS = 400;
/** Its request may still be answered after this long, but most replies have come. */
const REPLY_DUE_MS = 150;
/** The share of its pauses that may have been too short for us. */
const TOLERATED_RISK = 0.2;

export function otherMasterWarning(port: string): LineWarning {
  return {
    port,
    code: "other-master",
    message: `Another master is sending requests on ${port}. Ours wait for gaps in its traffic, and may still disturb it. Monitor shows the bus without sending.`,
  };
}

/** `midway`: this may be a second try, a check or a read-back, after a write that has gone out. */
export function noGapError(port: string, midway: boolean): MultidropError {
  return new MultidropError(
    "other-master",
    midway
      ? `Another master is polling on ${port}, and leaves no gap to go on. What was sent before may have been carried out.`
      : `Another master is polling on ${port}, and leaves no gap for this request. It was not sent.`,
    "Stop the other master, or use Monitor, which shows the bus without sending.",
  );
}

export function giveWayError(port: string): MultidropError {
  return new MultidropError(
    "other-master",
    `Another master is sending requests on ${port}, so the search gave way.`,
    "Stop the other master, or use Monitor, which shows the bus without sending.",
  );
}

/** What has been heard of another master: whom it asks, and where its traffic leaves gaps. */
export class MasterWatch {
  readonly #heard = new Map<string, HeardAddress>();
  /** From a frame to its next request: after an exchange that ended, and after a request that was not answered. */
  #pauses = { ended: [] as number[], unanswered: [] as number[] };
  #state: "ended" | "unanswered" = "ended";
  #lastFrameAt = Number.NEGATIVE_INFINITY;
  /** A few bytes of noise can make one DCON command, which has no check bytes. */
  #certain = false;

  isSuspected(now: number): boolean {
    return now - this.#lastFrameAt < MEMORY_MS;
  }

  isHeard(now: number): boolean {
    return this.#certain && this.isSuspected(now);
  }

  report(now: number): OtherMaster | undefined {
    return this.isHeard(now) ? { heard: Array.from(this.#heard.values(), (entry) => ({ ...entry })) } : undefined;
  }

  /** `question` is undefined for a broadcast. */
  request(frame: FoundFrame, question: Question | undefined, { baud, format }: SerialSettings, now: number): void {
    const again = this.isSuspected(now);
    if (again) {
      const pauses = this.#pauses[this.#state];
      if (pauses.push(now - this.#lastFrameAt) > PAUSES_KEPT) pauses.shift();
    } else {
      this.#heard.clear();
      this.#pauses = { ended: [], unanswered: [] };
    }
    this.#certain = again || frame.protocol !== "dcon";
    this.#lastFrameAt = now;
    this.#state = question ? "unanswered" : "ended";
    if (!question) return;
    const { protocol, address } = question;
    const text = protocol === "dcon" ? stripDconChecksum(bytesToText(frame.bytes).trimEnd()) : undefined;
    const checksum = text !== undefined && text.length >= 3;
    const entry = this.#heard.get(keyOf(question)) ?? {
      address,
      protocol,
      baud,
      format,
      checksum,
      requests: 0,
      replies: 0,
    };
    // A plain command can end in its own checksum by chance, but not every one does.
    this.#heard.set(keyOf(question), { ...entry, checksum: entry.checksum && checksum, requests: entry.requests + 1 });
  }

  /** `telling`: the reply cannot be to a probe of ours, so it proves the request. */
  reply(question: Question, now: number, telling: boolean): void {
    const entry = this.#heard.get(keyOf(question));
    if (!entry) return;
    entry.replies++;
    this.#certain ||= telling;
    this.#lastFrameAt = now;
    this.#state = "ended";
  }

  /** The first moment at which, going by its pauses so far, it will stay silent for `lengthMs` more. */
  nextGap(lengthMs: number, leastQuietMs: number, now: number): number {
    const pauses = this.#pauses[this.#state];
    const earliest = Math.max(now - this.#lastFrameAt, leastQuietMs, this.#state === "unanswered" ? REPLY_DUE_MS : 0);
    const surelyOver = (pause: number): number => pause * 1.1 + 3;
    const starts = [earliest, ...pauses.map(surelyOver).filter((start) => start > earliest)].sort((a, b) => a - b);
    for (const start of starts) {
      const running = pauses.filter((pause) => surelyOver(pause) > start + 0.01);
      const tooShort = running.filter((pause) => pause < start + lengthMs);
      if (running.length === 0) return this.#lastFrameAt + Math.max(start, UNKNOWN_PAUSE_MS);
      if (tooShort.length <= running.length * TOLERATED_RISK) return this.#lastFrameAt + start;
    }
    return now;
  }
}

function keyOf({ protocol, address }: Question): string {
  return `${protocol} ${address}`;
}
