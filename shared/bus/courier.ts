import { bytesToHex, bytesToText, concatBytes, printable } from "../bytes.ts";
import { hasCode, isLostReply, MultidropError } from "../errors.ts";
import { wireTimeMs } from "../protocols/connection.ts";
import type { Framer } from "../protocols/framer.ts";
import type { HeardFrame } from "../protocols/heard-frames.ts";
import { isRead } from "../protocols/modbus.ts";
import { doubtfulReplyError } from "../protocols/reply-errors.ts";
import { Ear } from "./ear.ts";
import type { Fence } from "./fences.ts";
import { Gaps } from "./gaps.ts";
import type { Claim } from "./ledger.ts";
import type { Answer, Exchange, Transmission } from "./line.ts";
import { contentOf, type Question } from "./question.ts";
import { isAcknowledgement } from "./suspicion.ts";
import { LATE_REPLY_MS, LONGEST_RESPONSE_DELAY_MS, replyWindowMs } from "./timing.ts";
import { noReplyError, sendOnly, transact } from "./transaction.ts";
import { type TurnHooks, Turns } from "./turns.ts";
import type { Wire } from "./wire.ts";

/** Each fence that is answered settles at least one overdue request. */
const MOST_FENCES = 40;
const MOST_ROUNDS = 12;
const END_OF_BURST_MS = 20;
const FENCE_RESPONSE_MS = LONGEST_RESPONSE_DELAY_MS + 100;

type Asked<Reply> = Exchange<Reply> & { question: Question };

function without(received: Uint8Array, frames: readonly HeardFrame[]): Uint8Array {
  let rest = received;
  for (const { bytes } of frames) {
    const start = bytesToText(rest).indexOf(bytesToText(bytes));
    if (start >= 0) rest = concatBytes(rest.subarray(0, start), rest.subarray(start + bytes.length));
  }
  return rest;
}

function show({ protocol, bytes }: HeardFrame): string {
  return protocol === "rtu" ? bytesToHex(bytes) : printable(bytes);
}

/**
 * Carries one request at a time, and hands over a reply only if it can belong to nothing else. While a reply is
 * overdue, a fence goes before any request that could be given it. A reply that may be a copy, a late one or somebody
 * else's is followed by a fence, before which the true one would have to come.
 */
export class Courier {
  readonly ear: Ear;
  readonly gaps = new Gaps();
  readonly #wire: Wire;
  readonly #turns: Turns;
  /** Until then a module may answer a probe that was sent without waiting. */
  #probeWindowEnd = 0;

  constructor(wire: Wire, hooks: TurnHooks) {
    this.#wire = wire;
    this.ear = new Ear(wire);
    this.#turns = new Turns(wire, this.ear, hooks);
  }

  /** When the exchange had best start. Others can use the line until then. */
  readyAt({ question, series, probe, priority }: Exchange<unknown>): number {
    return probe || priority === "heartbeat" ? 0 : this.ear.ledger.holdUntil(question, series, this.#wire.clock.now());
  }

  async send(transmission: Transmission): Promise<void> {
    const wire = this.#wire;
    const { question, request, probe } = transmission;
    await this.#takeTurn(transmission, probe ? this.gaps.lineMs : this.gaps.longestMs);
    if (probe) this.#probeWindowEnd = wire.clock.now() + replyWindowMs(transmission, wire.latencyMs);
    if (probe && question) this.ear.ledger.add(question, request, wire.clock.now(), undefined, true);
    else this.ear.sentUnanswered(transmission);
    await sendOnly(wire, transmission);
  }

  async exchange<Reply>(exchange: Exchange<Reply>): Promise<Answer<Reply>> {
    try {
      if (!exchange.question || this.#wire.numbered) return await this.#exchangeData(exchange);
      return await this.#ask(exchange as Asked<Reply>);
    } catch (error) {
      if (!isLostReply(error) || error.code === "no-reply" || !this.ear.master.isHeard(this.#wire.clock.now()))
        throw error;
      const hint =
        "Another master is sending on this bus. Stop it, or use Monitor, which shows the bus without sending.";
      throw new MultidropError(error.code, error.message, hint);
    } finally {
      this.#turns.warnOfMaster(exchange);
    }
  }

  /** Any bytes can be the reply, or the link matches replies by their number. */
  async #exchangeData<Reply>(exchange: Exchange<Reply>): Promise<Answer<Reply>> {
    const wire = this.#wire;
    await this.#takeTurn(exchange, this.gaps.longestMs);
    this.ear.hearsData = true;
    try {
      return await this.#transact(exchange);
    } catch (error) {
      if (!wire.numbered && !exchange.probe && hasCode(error, "no-reply", "bad-reply", "line-noise", "stopped")) {
        const now = wire.clock.now();
        this.ear.ledger.add(undefined, exchange.request, now).holdUntil = now + LATE_REPLY_MS;
      }
      throw error;
    } finally {
      this.ear.endOfFrame();
      this.ear.hearsData = false;
    }
  }

  async #ask<Reply>(exchange: Asked<Reply>, round = 1): Promise<Answer<Reply>> {
    const wire = this.#wire;
    const { ledger } = this.ear;
    const { question, request, series, probe = false } = exchange;
    // Any reply shows a probe that somebody is there, and a search sorts out the bytes itself.
    const guarded = !exchange.waitOut && !(probe && question.constant);
    ledger.prune(wire.clock.now());
    if (guarded && ledger.isBlocked(question, series)) await this.#getInStep(exchange);
    const repeatable =
      series !== undefined || probe || question.constant || (question.pdu !== undefined && isRead(question.pdu));
    await this.#takeTurn(exchange, this.gaps.before(question, repeatable));

    const start = { first: !wire.last, blocked: ledger.isBlocked(question, series) };
    const quietMs = wire.clock.now() - wire.heardAt;
    const retried = ledger.isOwed(request);
    const claim = ledger.claim(ledger.add(question, request, wire.clock.now(), series, probe));
    let answer: Answer<Reply>;
    let mayStandIn = false;
    try {
      answer = await this.#transact(guarded ? { ...exchange, framer: this.#framerOf(exchange, claim) } : exchange);
      if (claim.frame) {
        this.#noteQuiet(question, quietMs);
        // Amid other replies, this one may be part of a backlog, with the true one damaged or far behind.
        mayStandIn =
          claim.others.length > 0 ||
          this.ear.suspicion.mayStandIn(question, claim.frame, answer.milliseconds, wire.clock.now());
      }
      if (guarded) await this.#verify(exchange, claim, answer.milliseconds, start);
      else if (claim.frame) this.ear.suspicion.accept(question, claim.frame, false, wire.clock.now());
      if (claim.frame && !retried && !exchange.waitOut) this.ear.suspicion.timed(question, answer.milliseconds);
      // The reply may have been the one to an earlier try, and then this one's own is still to come.
      if (retried && !probe) claim.debt.holdUntil = wire.clock.now() + answer.milliseconds + LATE_REPLY_MS;
    } catch (error) {
      if (hasCode(error, "no-reply")) this.gaps.missed(question, quietMs, wire.clock.now());
      // Without a fence, the read itself pays off the earlier debts one by one, until a reply must be its own.
      const paidOff = start.blocked && !claim.frame && claim.others.some(question.fits) && isLostReply(error);
      if (paidOff && series && round < MOST_ROUNDS) {
        ledger.release(claim);
        return await this.#ask(exchange, round + 1);
      }
      this.#giveUp(claim.debt, error);
      throw error;
    } finally {
      ledger.release(claim);
    }
    return mayStandIn && series && round === 1 ? this.#ask(exchange, round + 1) : answer;
  }

  #noteQuiet(question: Question, quietMs: number): void {
    const learnedMs = this.gaps.answered(question, quietMs, this.#wire.clock.now());
    if (learnedMs === undefined) return;
    const note = `Address ${question.address} missed a request right after a reply. It now gets ${Math.round(learnedMs)} ms of quiet first.`;
    this.#wire.log("note", undefined, undefined, note);
  }

  #giveUp(debt: Claim["debt"], error: unknown): void {
    const { question, request, series, probe } = debt;
    const now = this.#wire.clock.now();
    debt.damaged = hasCode(error, "bad-checksum");
    if (probe || debt.damaged) return;
    debt.holdUntil = now + LATE_REPLY_MS;
    // Where strange replies come, one of them could pay this debt. Owed twice, it takes a fence to clear it.
    if (!question.constant && this.ear.suspicion.distrusts(question.protocol, now))
      this.ear.ledger.add(question, request, now, series);
  }

  /** The request's own framer, which does not get to see the replies to other requests. */
  #framerOf<Reply>({ framer }: Exchange<Reply>, claim: Claim): Framer<Reply> {
    return {
      take: (received) => framer.take(without(received, claim.others)),
      finish: (received) => {
        if (this.#wire.last?.endChar === "none") this.ear.endOfFrame();
        const rest = without(received, claim.others);
        const [other] = claim.others;
        if (other && rest.length === 0) throw doubtfulReplyError("earlier", show(other));
        return framer.finish(rest);
      },
    };
  }

  async #getInStep(exchange: Asked<unknown>): Promise<void> {
    const { ledger, fences } = this.ear;
    const { question, series } = exchange;
    const isClear = (): boolean => !ledger.isBlocked(question, series);
    for (let round = 0; round < MOST_FENCES && !isClear(); round++) {
      const fence = fences.opening(question);
      if (!fence) return;
      const before = this.ear.credited;
      const { waitedMs } = await this.#fence(fence, exchange, "Gets back in step after a missing reply", isClear);
      if (this.ear.credited > before) {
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
  ): Promise<{ reply?: HeardFrame; waitedMs: number }> {
    const wire = this.#wire;
    const { ledger, fences, suspicion } = this.ear;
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
    await this.#takeTurn(exchange, this.gaps.before(fence.question, false));
    const startedAt = wire.clock.now();
    const quietMs = startedAt - wire.heardAt;
    const claim = ledger.claim(ledger.add(fence.question, fence.request, startedAt), true);
    const take = (): true | undefined => (claim.frame || isDone?.() ? true : undefined);
    const finish = (received: Uint8Array): true => {
      if (fence.endChar === "none") this.ear.endOfFrame();
      if (take() || (isDone && this.ear.credited > before)) return true;
      // Names what is wrong with the bytes, if anything is.
      fence.framer.finish(received);
      throw doubtfulReplyError("earlier", "");
    };
    const before = this.ear.credited;
    fences.sent(fence, claim.debt);
    try {
      // A stalled path hands over all that it has held at once.
      await this.#transact({ ...exchange, maxBytes: undefined, quietMs: END_OF_BURST_MS, framer: { take, finish } });
    } catch (error) {
      if (!isLostReply(error) || wire.interruption) throw error;
    } finally {
      ledger.release(claim);
    }
    if (claim.frame) {
      suspicion.accept(fence.question, claim.frame, true, wire.clock.now());
      this.#noteQuiet(fence.question, quietMs);
    } else if (wire.heardAt < startedAt) this.gaps.missed(fence.question, quietMs, wire.clock.now());
    return { reply: claim.frame, waitedMs: wire.clock.now() - startedAt };
  }

  /** Rejects unless the reply that the framer took can be the reply to nothing else. */
  async #verify(
    exchange: Asked<unknown>,
    claim: Claim,
    milliseconds: number,
    { first, blocked }: { first: boolean; blocked: boolean },
  ): Promise<void> {
    const { clock } = this.#wire;
    const { ledger, suspicion } = this.ear;
    const { question, priority, series } = exchange;
    const { frame } = claim;
    if (!frame) {
      // Only its own framer can find this reply, as with a Modbus function whose length we do not know.
      const [other] = claim.others;
      if (other || blocked) throw doubtfulReplyError("earlier", other ? show(other) : "");
      // In DCON it may be a device's message, with the reply still to come.
      if (question.pdu) ledger.settle(claim.debt, clock.now());
      else claim.debt.damaged = true;
      return;
    }
    // A write may have moved or restarted the device, and it is read back anyway.
    const checked =
      (series !== undefined || !isAcknowledgement(question, frame)) &&
      (ledger.mayBeLate(claim, frame) ||
        suspicion.suspects(question, frame, milliseconds, priority === "poll", clock.now()));
    try {
      if (checked && !claim.rival) await this.#awaitRival(exchange, claim, frame, milliseconds);
      // A serial server may still have held a reply for the program that used the port before us.
      else if (first && !question.constant) await this.#linger(exchange, frame, 0);
      if (!claim.rival) return suspicion.accept(question, frame, checked, clock.now());
      if (claim.rival === frame) throw doubtfulReplyError("shared", show(frame));
      suspicion.distrust(question.protocol, clock.now());
      throw doubtfulReplyError("two", `${show(frame)}, ${show(claim.rival)}`);
    } catch (error) {
      ledger.reopen(claim);
      if (error instanceof Error) this.#wire.log("note", exchange, undefined, error.message);
      throw error;
    }
  }

  async #awaitRival(exchange: Asked<unknown>, claim: Claim, frame: HeardFrame, milliseconds: number): Promise<void> {
    const { ledger, fences, suspicion } = this.ear;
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
    throw doubtfulReplyError("unconfirmed", show(frame));
  }

  /** Waits for as long as a second frame like this one would take. */
  async #linger({ settings }: Transmission, frame: HeardFrame, extraMs: number): Promise<void> {
    const wire = this.#wire;
    await wire.waitUntil(wire.clock.now() + wireTimeMs(frame.bytes.length + 4, settings) + wire.latencyMs + extraMs);
    wire.collect();
  }

  async #takeTurn(next: Transmission, quietMs: number): Promise<void> {
    const wire = this.#wire;
    if (!next.probe && wire.isBefore(this.#probeWindowEnd)) await wire.waitUntil(this.#probeWindowEnd);
    await this.#turns.take(next, Math.max(quietMs, next.gapMs ?? 0));
    if (wire.last?.endChar === "none") this.ear.endOfFrame();
  }

  /** A probe's silence means an empty address only if the link held meanwhile. */
  async #transact<Reply>(exchange: Exchange<Reply>): Promise<Answer<Reply>> {
    const wire = this.#wire;
    const { drops } = wire;
    try {
      return await transact(wire, exchange);
    } catch (error) {
      if (!hasCode(error, "no-reply")) throw error;
      if (!exchange.probe) wire.unanswered();
      if (!exchange.probe || wire.drops === drops) throw error;
      return transact(wire, exchange);
    }
  }
}
