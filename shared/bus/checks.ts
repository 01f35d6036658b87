import { isLostReply } from "../errors.ts";
import { wireTimeMs } from "../protocols/connection.ts";
import { type FoundFrame, showFrame } from "../protocols/frame-finder.ts";
import { doubtfulReplyError } from "../protocols/reply-errors.ts";
import type { Ear } from "./ear.ts";
import type { Fence } from "./fences.ts";
import type { Gaps } from "./gaps.ts";
import type { Claim } from "./ledger.ts";
import type { Exchange, Transmission } from "./line.ts";
import { contentOf, type Question } from "./question.ts";
import { isAcknowledgement } from "./suspicion.ts";
import { LONGEST_RESPONSE_DELAY_MS } from "./timing.ts";
import { noReplyError, transactOverDrops } from "./transaction.ts";
import type { Turns } from "./turns.ts";
import type { Wire } from "./wire.ts";

/** Each fence that is answered settles at least one overdue request. */
const MOST_FENCES = 40;
const END_OF_BURST_MS = 20;
const FENCE_RESPONSE_MS = LONGEST_RESPONSE_DELAY_MS + 100;
/** Allowed to a device whose pace is not known yet. */
const SLOW_DEVICE_MS = 200;

export type Asked<Reply> = Exchange<Reply> & { question: Question };

/**
 * What is done in doubt. While a reply is overdue, a fence goes before any request that could be given it. A reply that
 * may be a copy, a late one or somebody else's is followed by a fence, before which the true one would have to come.
 */
export class Checks {
  readonly #wire: Wire;
  readonly #ear: Ear;
  readonly #turns: Turns;
  readonly #gaps: Gaps;

  constructor(wire: Wire, ear: Ear, turns: Turns, gaps: Gaps) {
    this.#wire = wire;
    this.#ear = ear;
    this.#turns = turns;
    this.#gaps = gaps;
  }

  async getInStep(exchange: Asked<unknown>): Promise<void> {
    const { ledger, fences } = this.#ear;
    const { question, series } = exchange;
    const isClear = (): boolean => !ledger.isBlocked(question, series);
    for (let round = 0; round < MOST_FENCES && !isClear(); round++) {
      const fence = fences.opening(question);
      // A Modbus fence adds as many debts of its own kind as it pays.
      if (!fence || (fence.question.pdu && !ledger.isBlocked(question, series, fence.question))) return;
      const before = this.#ear.credited;
      const { waitedMs } = await this.#fence(fence, exchange, "Gets back in step after a missing reply", isClear);
      if (this.#ear.credited > before) {
        // More of what was held back may be following.
        if (ledger.mayRecur(fence.question))
          await this.#turns.letPass(exchange, END_OF_BURST_MS + this.#wire.latencyMs);
        continue;
      }
      const silence = fences.silenceMeans(fence);
      if (silence === "try another") continue;
      // What cannot be repeated goes out all the same, as an output may depend on it. Its reply will not count.
      if (series && silence === "silent device" && exchange.priority !== "heartbeat")
        throw noReplyError(this.#wire, waitedMs);
      return;
    }
  }

  /** Ends when the fence's reply has come, or when `isDone`. Silence is no error. */
  async #fence(
    fence: Fence,
    after: Exchange<unknown>,
    note: string,
    isDone?: () => boolean,
  ): Promise<{ reply?: FoundFrame; waitedMs: number }> {
    const wire = this.#wire;
    const { ledger, fences, suspicion } = this.#ear;
    const { priority, signal, timeoutMs, force, responseMs = 0 } = after;
    const exchange = {
      ...fence,
      priority,
      signal,
      timeoutMs,
      force,
      note,
      responseMs: Math.max(FENCE_RESPONSE_MS, responseMs),
    };
    await this.#turns.take(exchange, this.#gaps.before(fence.question, false));
    const startedAt = wire.clock.now();
    const quietMs = startedAt - wire.heardAt;
    const claim = ledger.claim(ledger.add(fence.question, fence.request, startedAt), true);
    const take = (): true | undefined => (claim.frame || isDone?.() ? true : undefined);
    const finish = (received: Uint8Array): true => {
      if (fence.endChar === "none") this.#ear.endOfFrame();
      if (take() || (isDone && this.#ear.credited > before)) return true;
      // Names what is wrong with the bytes, if anything is.
      fence.framer.finish(received);
      throw doubtfulReplyError("earlier", "");
    };
    const before = this.#ear.credited;
    fences.sent(fence, claim.debt);
    try {
      // A stalled path hands over all that it has held at once.
      await transactOverDrops(wire, {
        ...exchange,
        maxBytes: undefined,
        quietMs: END_OF_BURST_MS,
        framer: { take, finish },
      });
    } catch (error) {
      if (!isLostReply(error) || wire.interruption) throw error;
    } finally {
      ledger.release(claim);
    }
    if (claim.frame) {
      suspicion.accept(fence.question, claim.frame, true, wire.clock.now());
      this.#gaps.answered(fence.question, quietMs, wire.clock.now());
    } else if (wire.heardAt < startedAt) this.#gaps.missed(fence.question, quietMs, wire.clock.now());
    return { reply: claim.frame, waitedMs: wire.clock.now() - startedAt };
  }

  /** Rejects unless the reply that the framer took can be the reply to nothing else. */
  async verify(
    exchange: Asked<unknown>,
    claim: Claim,
    milliseconds: number,
    { first, blocked }: { first: boolean; blocked: boolean },
  ): Promise<void> {
    const { clock } = this.#wire;
    const { ledger, suspicion } = this.#ear;
    const { question, priority, series } = exchange;
    const { frame } = claim;
    if (!frame) {
      // Only its own framer can find this reply, as with a Modbus function whose length we do not know.
      const [other] = claim.others;
      if (other || blocked) throw doubtfulReplyError("earlier", other ? showFrame(other) : "");
      // In DCON it may be a device's message, with the reply still to come.
      if (question.pdu) ledger.settle(claim.debt, clock.now());
      else claim.debt.damaged = true;
      return;
    }
    // A write may have moved or restarted the device, and it is read back anyway.
    const carriesValue = series !== undefined || !isAcknowledgement(question, frame);
    const checked =
      carriesValue &&
      (ledger.mayBeLate(claim, frame) ||
        suspicion.suspects(question, frame, milliseconds, priority === "poll", clock.now()));
    try {
      if (checked && !claim.rival) await this.#awaitRival(exchange, claim, frame, milliseconds);
      else if (first && carriesValue && !question.constant) {
        // It may answer what another master, or the program before us, asked before the port was open.
        await this.#linger(exchange, frame, suspicion.fastestMs(question) ?? SLOW_DEVICE_MS);
      }
      if (!claim.rival) return suspicion.accept(question, frame, checked, clock.now());
      if (claim.rival === frame) throw doubtfulReplyError("shared", showFrame(frame));
      suspicion.distrust(question.protocol, clock.now());
      throw doubtfulReplyError("two", `${showFrame(frame)}, ${showFrame(claim.rival)}`);
    } catch (error) {
      ledger.reopen(claim);
      if (error instanceof Error) this.#wire.log("note", exchange, undefined, error.message);
      throw error;
    }
  }

  async #awaitRival(exchange: Asked<unknown>, claim: Claim, frame: FoundFrame, milliseconds: number): Promise<void> {
    const { ledger, fences, suspicion } = this.#ear;
    const { question } = exchange;
    const fence = fences.closing(question, frame, suspicion.distrusts(question.protocol, this.#wire.clock.now()));
    if (!fence) return this.#linger(exchange, frame, milliseconds + LONGEST_RESPONSE_DELAY_MS);
    const known = ledger.constantReply(fence.question);
    const mayRecur = ledger.mayRecur(fence.question);
    // Never sent twice: if it was lost, it may have collided with the very reply that it looks for.
    const { reply } = await this.#fence(fence, exchange, "Checks that no other reply follows");
    // That may have been the reply to an earlier fence, with the true reply behind it.
    if (mayRecur && !claim.rival) await this.#linger(exchange, frame, LONGEST_RESPONSE_DELAY_MS);
    // The wait for a fence that the device may not know has been as good as a pause.
    if (claim.rival || known === undefined || (reply && contentOf(fence.question, reply) === known)) return;
    throw doubtfulReplyError("unconfirmed", showFrame(frame));
  }

  /** Waits for as long as a second frame like this one would take. */
  async #linger({ settings }: Transmission, frame: FoundFrame, extraMs: number): Promise<void> {
    const wire = this.#wire;
    await wire.waitUntil(wire.clock.now() + wireTimeMs(frame.bytes.length + 4, settings) + wire.latencyMs + extraMs);
    wire.collect();
  }
}
