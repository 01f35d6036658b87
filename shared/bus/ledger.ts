import { sameBytes } from "../bytes.ts";
import type { FoundFrame } from "../protocols/frame-finder.ts";
import { replyLength } from "../protocols/modbus.ts";
import { contentOf, overlap, type Question, sameDevice } from "./question.ts";

/** A request whose reply has not come. */
export interface Debt {
  /** Undefined for a request whose reply can be any bytes. */
  question: Question | undefined;
  request: Uint8Array;
  /** Counts up in the order of sending. */
  number: number;
  sentAt: number;
  /** The retries of one read share this, so the reply to any of them will do. */
  series: object | undefined;
  /** Nobody is likely to be there. */
  probe: boolean;
  /** The device has since answered a later request, so this reply can come only if the path does not keep order. */
  passed: boolean;
  /** The number of that request. */
  passedBy?: number;
  passedAt?: number;
  /** Damaged bytes have come, which were probably this reply. */
  damaged?: boolean;
  /** Requests that could be given this reply wait until then. */
  holdUntil: number;
  expiresAt: number;
}

/** The interest of a running request in the frames that come. */
export interface Claim {
  debt: Debt & { question: Question };
  /** Nothing but the known reply will do. */
  strict: boolean;
  /** Another reply came, which answers nothing. */
  misfit?: boolean;
  /** The first frame that was credited to it. */
  frame?: FoundFrame;
  /** Another frame that fits as well, or the same one if another master's request fits that too. */
  rival?: FoundFrame;
  /** Frames that came meanwhile, and were credited to other requests. */
  others: FoundFrame[];
}

/** How long a reply is reckoned with after all has been done to rule it out, or where nothing can be done. */
export const LINGER_MS = 12_000;
/** Where a device can be asked for a sign that it has caught up, time settles nothing. This only bounds the memory. */
const LONGEST_DEBT_MS = 600_000;
/** A path that has stalled hands over what it has held within this time, with pauses that look like its end. */
const BACKLOG_MS = 500;
const PRUNE_EVERY_MS = 500;

/**
 * Which requests are still owed a reply. No frame says which request it answers, but a device answers in order: so a
 * frame is credited to the earliest request that it fits, and the device's requests before that one are passed.
 */
export class Ledger {
  #debts: Debt[] = [];
  readonly #claims = new Set<Claim>();
  /** The known replies to constant questions, by key. */
  readonly #constants = new Map<string, string>();
  readonly #fenceable = new Set<string>();
  #count = 0;
  /** A reply to this request has come, so the path holds none to an earlier one. A slow device still may. */
  #flushedUpTo = 0;
  #flushedAt = 0;
  #pruneAt = 0;

  add(question: Question | undefined, request: Uint8Array, now: number, series?: object, probe = false): Debt {
    const lasts = question !== undefined && !probe && this.#fenceable.has(question.device);
    const expiresAt = now + (lasts ? LONGEST_DEBT_MS : LINGER_MS);
    const debt = {
      question,
      request,
      number: ++this.#count,
      sentAt: now,
      series,
      probe,
      passed: !question,
      holdUntil: 0,
      expiresAt,
    };
    this.#debts.push(debt);
    return debt;
  }

  remove(debt: Debt): void {
    const index = this.#debts.lastIndexOf(debt);
    if (index >= 0) this.#debts.splice(index, 1);
  }

  prune(now: number): void {
    if (now < this.#pruneAt) return;
    this.#pruneAt = now + PRUNE_EVERY_MS;
    this.#debts = this.#debts.filter((debt) => debt.expiresAt > now);
  }

  claim(debt: Debt, strict = false): Claim {
    const claim = { debt, strict, others: [] } as Claim;
    this.#claims.add(claim);
    return claim;
  }

  release(claim: Claim): void {
    this.#claims.delete(claim);
    // The module may have been renamed or replaced.
    if (claim.misfit && !claim.frame) this.#constants.delete(claim.debt.question.key);
  }

  /** The frame that was credited to this request may not have been its reply, which is then still to come. */
  reopen({ debt }: Claim): void {
    if (!this.#debts.includes(debt))
      this.#debts.splice(this.#debts.findLastIndex((other) => other.number < debt.number) + 1, 0, debt);
  }

  constantReply(question: Question): string | undefined {
    return this.#constants.get(question.key);
  }

  /** Whether the device owes a reply that looks like the one to this Modbus read. */
  owesShape(question: Question, pdu: Uint8Array): boolean {
    return this.#debts.some(({ question: owed, passed }) => {
      if (passed || !owed?.pdu || !sameDevice(owed, question) || sameBytes(owed.pdu, pdu)) return false;
      return owed.pdu[0] === pdu[0] && replyLength(owed.pdu) === replyLength(pdu);
    });
  }

  /** An echo comes before the reply, so a copy of one of these is no other master's request. */
  isOwed(request: Uint8Array): boolean {
    return this.#debts.some((debt) => debt.question?.connection && !debt.passed && sameBytes(debt.request, request));
  }

  /** Whether a reply to this very question is owed, or was until a reply that may be part of a backlog. */
  mayRecur({ key }: Question): boolean {
    return this.#debts.some(({ question, passedBy = Infinity, passedAt = Infinity }) => {
      return question?.key === key && (passedBy >= this.#flushedUpTo || passedAt > this.#flushedAt - BACKLOG_MS);
    });
  }

  /** Whether a reply that is still owed could be taken for the reply to this. */
  isBlocked(question: Question, series?: object, except?: Question): boolean {
    return this.#debts.some((debt) => debt.question?.key !== except?.key && this.#blocks(debt, question, series));
  }

  /** The earliest request that a reply to this could be credited to. The later it is, the more such a reply settles. */
  reach(question: Question): number {
    const first = this.#debts.find(
      (debt) => this.#blocks(debt, question) || (!debt.passed && debt.question?.key === question.key),
    );
    return first?.number ?? Number.MAX_SAFE_INTEGER;
  }

  /** Until when a request had better wait for overdue replies, rather than talk over them. */
  holdUntil(question: Question | undefined, series: object | undefined, now: number): number {
    let time = 0;
    for (const debt of this.#debts) {
      if (debt.holdUntil <= Math.max(now, time)) continue;
      if (!question || !debt.question || this.#mayPassFor(debt, question, series)) time = debt.holdUntil;
    }
    return time;
  }

  /** Whether the frame could be a reply that was given up for lost. */
  mayBeLate({ debt: { question, series } }: Claim, frame: FoundFrame): boolean {
    return this.#debts.some((debt) => {
      if (!debt.question) return true;
      return !debt.probe && this.#mayPassFor(debt, question, series) && debt.question.fits(frame);
    });
  }

  /** Credits a reply to a request. Undefined if it answers none. */
  credit(frame: FoundFrame, now: number): Debt | undefined {
    const claims = [...this.#claims].filter(({ debt }) => debt.question.fits(frame));
    const unanswered = claims.findLast((claim) => !claim.frame);
    const waiting = unanswered?.debt.question;
    const fitting = this.#debts.filter((debt) => debt.question?.fits(frame) && this.#competes(debt, waiting));
    const named = fitting.filter(
      ({ question }) => question && this.#knownText(question) === contentOf(question, frame),
    );
    const possible = named.length > 0 ? named : fitting.filter((debt) => !this.#isRuledOut(debt, unanswered));
    const open = possible.filter((debt) => !debt.passed);
    // A request that was passed in error must not get a later one off, unless that one is there to check the frame.
    const debt = (waiting || !open[0]?.question?.connection ? open[0] : undefined) ?? possible[0];

    for (const claim of this.#claims) {
      const { question, series, number } = claim.debt;
      if (!claim.frame && debt && (debt === claim.debt || (!debt.passed && isAsGood(debt, question, series)))) {
        claim.frame = frame;
        if (open.some((other) => !other.question?.connection)) claim.rival = frame;
      } else if (!claim.frame) {
        if (debt) claim.others.push(frame);
      } else if (claims.includes(claim) && !sameBytes(frame.bytes, claim.frame.bytes)) {
        const accountedFor = debt && (named.length > 0 || (!debt.passed && debt.number > number));
        if (!accountedFor) claim.rival = frame;
      }
    }
    if (!debt) {
      if (unanswered?.strict) unanswered.misfit = true;
      return undefined;
    }
    const asked = debt.question as Question;
    // If the earlier request was lost, this was the waiting one's own reply. That doubt must not be handed on for ever.
    if (unanswered && !debt.passed && !debt.probe && asked.device === waiting?.device) {
      unanswered.debt.expiresAt = Math.min(unanswered.debt.expiresAt, debt.expiresAt);
    }
    if (asked.constant && !debt.passed && open.every((other) => other.question?.key === asked.key)) {
      this.#constants.set(asked.key, contentOf(asked, frame));
      this.#fenceable.add(asked.device);
    }
    this.settle(debt, now);
    return debt;
  }

  settle(debt: Debt, now: number): void {
    this.remove(debt);
    const { question, number } = debt;
    if (!question || debt.passed) return;
    if (question.connection) {
      this.#flushedUpTo = Math.max(this.#flushedUpTo, number);
      this.#flushedAt = now;
    }
    for (const earlier of this.#debts) {
      if (earlier.number > number) break;
      if (earlier.passed || !earlier.question || !sameDevice(earlier.question, question)) continue;
      // Where our request lies among another master's is not known.
      if (earlier.question.connection && !question.connection) continue;
      earlier.passed = true;
      earlier.passedBy = number;
      earlier.passedAt = now;
      earlier.expiresAt = earlier.damaged ? now : Math.min(earlier.expiresAt, now + LINGER_MS);
    }
  }

  /** A DCON name or version is told from all other replies by its text. Any four bytes can be a Modbus name. */
  #knownText(question: Question | undefined): string | undefined {
    const text = question?.constant && !question.pdu ? this.#constants.get(question.key) : undefined;
    return text?.startsWith("!") ? text : undefined;
  }

  /** A constant question has another answer. That of the request which is waiting may have changed, as with a new module. */
  #isRuledOut({ question }: Debt, waiting: Claim | undefined): boolean {
    return (
      this.#knownText(question) !== undefined &&
      (!waiting || waiting.strict || question?.key !== waiting.debt.question.key)
    );
  }

  /** A dead module must not take the replies that carry no address from the living for ever. */
  #competes({ question, probe, number }: Debt, waiting: Question | undefined): boolean {
    if (!waiting || !question || sameDevice(question, waiting)) return true;
    return !probe && number > this.#flushedUpTo && question.address !== waiting.address;
  }

  #mayPassFor(debt: Debt, question: Question, series: object | undefined): boolean {
    if (!debt.question || !overlap(debt.question, question) || isAsGood(debt, question, series)) return false;
    return this.#knownText(debt.question) === undefined && this.#knownText(question) === undefined;
  }

  #blocks(debt: Debt, question: Question, series?: object): boolean {
    return !debt.passed && this.#mayPassFor(debt, question, series) && this.#competes(debt, question);
  }
}

function isAsGood(debt: Debt, question: Question, series: object | undefined): boolean {
  return debt.question?.key === question.key && (question.constant || (series !== undefined && debt.series === series));
}
