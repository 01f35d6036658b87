import type { Question } from "./question.ts";

interface Need {
  milliseconds: number;
  /** The shortest quiet after which the device has answered. */
  provenMs: number;
  /** Requests lost after a quiet that had been enough before. */
  strikes: number;
  answered: number;
  /** How many replies it takes to try a shorter gap. */
  patience: number;
  /** From then on a shorter gap is tried sooner, so that what a bad patch of link has taught does not last. */
  doubtedAt: number;
}

/** Enough for nearly every device that needs a gap, so that one lost request teaches it. */
const CAUTIOUS_MS = 50;
const LONGEST_LEARNED_MS = 400;
const SHORTEST_MS = 3;
const MOST_STRIKES = 3;
/** This many replies in a row show that losses are chance. */
const REPLIES_TO_FORGIVE = 5;
const FIRST_PATIENCE = 20;
const PATIENCE_GROWTH = 8;
const TRUSTED_FOR_MS = 30_000;
/** A request that is answered only this much later may have been lost for any reason. */
const CURE_WITHIN_MS = 3000;

/** Learns which devices are deaf for a while after a reply: a lost request that is answered when asked later shows it. */
export class Gaps {
  /** For every frame on the line. */
  lineMs = 0;
  /** Each device has one need after its own replies, and one after its neighbours'. */
  readonly #needs = new Map<string, Need>();
  #lastSpeaker: string | undefined;
  #miss: { key: string; need: Need; quietMs: number; time: number } | undefined;

  readonly #log: (note: string) => void;

  constructor(log: (note: string) => void) {
    this.#log = log;
  }

  set(milliseconds: number): void {
    this.lineMs = milliseconds;
    this.#needs.clear();
  }

  /** A broadcast must reach them all. */
  get longestMs(): number {
    return Math.max(this.lineMs, ...Array.from(this.#needs.values(), (need) => need.milliseconds));
  }

  /** A request that cannot be repeated is no experiment: it gets a quiet that has worked, or a cautious one. */
  before(question: Question, repeatable: boolean): number {
    const { milliseconds = 0, provenMs = Number.POSITIVE_INFINITY } = this.#needs.get(this.#keyOf(question)) ?? {};
    const sureMs = repeatable || this.lineMs > 0 ? 0 : Math.min(provenMs, Math.max(CAUTIOUS_MS, 2 * milliseconds));
    const againMs = this.#miss?.key === question.key && !repeatable ? 2 * this.#miss.quietMs + CAUTIOUS_MS : 0;
    return Math.max(this.lineMs, milliseconds, sureMs, againMs);
  }

  missed(question: Question, quietMs: number, now: number): void {
    if (
      quietMs < LONGEST_LEARNED_MS / 2 &&
      (this.#miss?.key !== question.key || now - this.#miss.time > CURE_WITHIN_MS)
    ) {
      this.#miss = { key: question.key, need: this.#needOf(question), quietMs, time: now };
    }
  }

  answered(question: Question, quietMs: number, now: number): void {
    const need = this.#needOf(question);
    const miss = this.#miss?.key === question.key ? this.#miss : undefined;
    this.#lastSpeaker = question.device;
    if (miss) {
      this.#miss = undefined;
      const cured = now - miss.time < CURE_WITHIN_MS && quietMs > miss.quietMs + SHORTEST_MS;
      const learnedMs = cured ? lengthen(miss.need, miss.quietMs, now) : undefined;
      if (learnedMs === undefined) return;
      this.#log(
        `Address ${question.address} missed a request right after a reply. It now gets ${Math.round(learnedMs)} ms of quiet first.`,
      );
      return;
    }
    need.provenMs = Math.min(need.provenMs, quietMs);
    if (++need.answered >= REPLIES_TO_FORGIVE) need.strikes = 0;
    // An answer after a longer quiet does not show that even the present gap is enough.
    const tested = need.milliseconds > 0 && quietMs <= need.milliseconds * 1.1 + SHORTEST_MS;
    if (tested && need.answered >= (now < need.doubtedAt ? need.patience : REPLIES_TO_FORGIVE)) {
      need.milliseconds = need.milliseconds < 2 * SHORTEST_MS ? 0 : need.milliseconds / 2;
      need.answered = 0;
    }
  }

  #keyOf({ device }: Question): string {
    return device === this.#lastSpeaker ? `${device} again` : device;
  }

  #needOf(question: Question): Need {
    const key = this.#keyOf(question);
    let need = this.#needs.get(key);
    if (!need) {
      need = {
        milliseconds: 0,
        provenMs: Number.POSITIVE_INFINITY,
        strikes: 0,
        answered: 0,
        patience: 0,
        doubtedAt: 0,
      };
      this.#needs.set(key, need);
    }
    return need;
  }
}

/** Returns the new gap, unless the loss may have been chance. */
function lengthen(need: Need, failedMs: number, now: number): number | undefined {
  need.answered = 0;
  if (need.provenMs <= failedMs + 1 && ++need.strikes < MOST_STRIKES) return undefined;
  const shortened = need.milliseconds > 0;
  need.milliseconds = Math.min(LONGEST_LEARNED_MS, Math.max(2 * failedMs, shortened ? 0 : CAUTIOUS_MS));
  need.patience = shortened ? need.patience * PATIENCE_GROWTH : FIRST_PATIENCE;
  need.doubtedAt = now + TRUSTED_FOR_MS;
  need.provenMs = Number.POSITIVE_INFINITY;
  need.strikes = 0;
  return need.milliseconds;
}
