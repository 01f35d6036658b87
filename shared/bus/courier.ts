import { bytesToText, concatBytes } from "../bytes.ts";
import { hasCode, isLostReply, MultidropError } from "../errors.ts";
import { type FoundFrame, showFrame } from "../protocols/frame-finder.ts";
import type { Framer } from "../protocols/framer.ts";
import { isRead } from "../protocols/modbus.ts";
import { doubtfulReplyError } from "../protocols/reply-errors.ts";
import { type Asked, Checks } from "./checks.ts";
import { Ear } from "./ear.ts";
import { Gaps } from "./gaps.ts";
import type { Claim } from "./ledger.ts";
import type { Answer, Departure, Exchange, Transmission } from "./line.ts";
import { LATE_REPLY_MS, LONGEST_RESPONSE_DELAY_MS, replyWindowMs } from "./timing.ts";
import { sendOnly, transactOverDrops } from "./transaction.ts";
import { type TurnHooks, Turns } from "./turns.ts";
import type { Wire } from "./wire.ts";

/** How often one read is sent to a device that no fence brings back in step. */
const MOST_ROUNDS = 12;

function without(received: Uint8Array, frames: readonly FoundFrame[]): Uint8Array {
  let rest = received;
  for (const { bytes } of frames) {
    const start = bytesToText(rest).indexOf(bytesToText(bytes));
    if (start >= 0) rest = concatBytes(rest.subarray(0, start), rest.subarray(start + bytes.length));
  }
  return rest;
}

/** Carries one request at a time, and hands over a reply only if it can belong to nothing else. */
export class Courier {
  readonly ear: Ear;
  readonly gaps: Gaps;
  readonly #checks: Checks;
  readonly #wire: Wire;
  readonly #turns: Turns;

  constructor(wire: Wire, hooks: TurnHooks) {
    this.#wire = wire;
    this.ear = new Ear(wire);
    this.#turns = new Turns(wire, this.ear, hooks);
    this.gaps = new Gaps((note) => wire.log("note", undefined, undefined, note));
    this.#checks = new Checks(wire, this.ear, this.#turns, this.gaps);
  }

  /** When the exchange had best start. Others can use the line until then. */
  readyAt({ question, series, probe, priority }: Exchange<unknown>): number {
    return probe || priority === "heartbeat" ? 0 : this.ear.ledger.holdUntil(question, series, this.#wire.clock.now());
  }

  async send(transmission: Transmission): Promise<Departure> {
    const wire = this.#wire;
    const { question, request, probe } = transmission;
    await this.#turns.take(transmission, probe ? this.gaps.lineMs : this.gaps.longestMs);
    if (probe) this.#turns.probeWindowEnd = wire.clock.now() + replyWindowMs(transmission, wire.latencyMs);
    if (probe && question) this.ear.ledger.add(question, request, wire.clock.now(), undefined, true);
    else this.ear.sentUnanswered(transmission);
    return sendOnly(wire, transmission);
  }

  async exchange<Reply>(exchange: Exchange<Reply>): Promise<Answer<Reply>> {
    try {
      if (!exchange.question || this.#wire.numbered) return await this.#exchangeData(exchange);
      return await this.#ask(this.#atItsPace(exchange as Asked<Reply>));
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

  #atItsPace<Reply>(exchange: Asked<Reply>): Asked<Reply> {
    const { question, probe, priority, responseMs = LONGEST_RESPONSE_DELAY_MS } = exchange;
    if (probe || priority === "heartbeat") return exchange;
    return { ...exchange, responseMs: Math.max(responseMs, this.ear.expectedResponseMs(question)) };
  }

  /** Any bytes can be the reply, or the link matches replies by their number. */
  async #exchangeData<Reply>(exchange: Exchange<Reply>): Promise<Answer<Reply>> {
    const wire = this.#wire;
    await this.#turns.take(exchange, this.gaps.longestMs);
    this.ear.hearsData = true;
    try {
      return await transactOverDrops(wire, exchange);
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
    if (guarded && ledger.isBlocked(question, series)) await this.#checks.getInStep(exchange);
    const repeatable =
      series !== undefined || probe || question.constant || (question.pdu !== undefined && isRead(question.pdu));
    await this.#turns.take(exchange, this.gaps.before(question, repeatable));

    const start = { first: !wire.last, blocked: ledger.isBlocked(question, series) };
    const quietMs = wire.clock.now() - wire.heardAt;
    const retried = ledger.isOwed(request);
    const claim = ledger.claim(ledger.add(question, request, wire.clock.now(), series, probe));
    let answer: Answer<Reply>;
    let mayStandIn = false;
    try {
      answer = await transactOverDrops(
        wire,
        guarded ? { ...exchange, framer: this.#framerOf(exchange, claim) } : exchange,
      );
      if (claim.frame) {
        this.gaps.answered(question, quietMs, wire.clock.now());
        // Amid other replies, this one may be part of a backlog, with the true one damaged or far behind.
        mayStandIn =
          claim.others.length > 0 ||
          this.ear.suspicion.mayStandIn(question, claim.frame, answer.milliseconds, wire.clock.now());
      }
      if (guarded) await this.#checks.verify(exchange, claim, answer.milliseconds, start);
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
        if (other && rest.length === 0) throw doubtfulReplyError("earlier", showFrame(other));
        return framer.finish(rest);
      },
    };
  }
}
