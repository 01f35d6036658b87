import { concatBytes, sameBytes } from "../bytes.ts";
import type { Exchange } from "./line.ts";
import { LATE_REPLY_MS } from "./timing.ts";

interface Debt {
  exchange: Exchange<unknown>;
  expiresAt: number;
  received: Uint8Array;
}

const MOST_BYTES_KEPT = 600;

function confusable(earlier: Exchange<unknown>, next: Exchange<unknown>): boolean {
  if (earlier.settings.baud !== next.settings.baud) return false;
  if (earlier.protocol !== next.protocol) return earlier.protocol === "raw" || next.protocol === "raw";
  return next.from === undefined || earlier.from === undefined || next.from === earlier.from;
}

/**
 * The replies that are overdue. No frame says which request it answers, so a request that could be given one of
 * them waits until that reply has come, or is no longer reckoned with.
 */
export class LateReplies {
  #debts: Debt[] = [];

  add(exchange: Exchange<unknown>, now: number): void {
    this.#debts = this.#debts.filter((debt) => debt.expiresAt > now);
    this.#debts.push({ exchange, expiresAt: now + LATE_REPLY_MS, received: new Uint8Array() });
  }

  /** A repeated request was answered. That may have been the overdue reply, with the repeat's own still to come. */
  renew(exchange: Exchange<unknown>, dueAt: number): void {
    for (const debt of this.#debts) {
      if (sameBytes(debt.exchange.request, exchange.request)) debt.expiresAt = dueAt + LATE_REPLY_MS;
    }
  }

  /** When the exchange can start. */
  clearAt(exchange: Exchange<unknown>): number {
    let time = 0;
    if (exchange.probe || exchange.repeat) return time;
    for (const debt of this.#debts) if (confusable(debt.exchange, exchange)) time = Math.max(time, debt.expiresAt);
    return time;
  }

  /** Takes bytes that came between exchanges. True when they complete an overdue reply. */
  settle(bytes: Uint8Array, now: number): boolean {
    this.#debts = this.#debts.filter((debt) => debt.expiresAt > now);
    for (const debt of this.#debts) debt.received = concatBytes(debt.received, bytes).slice(-MOST_BYTES_KEPT);
    const index = this.#debts.findIndex(({ exchange, received }) => {
      try {
        return exchange.framer.take(received) !== undefined;
      } catch {
        return false;
      }
    });
    if (index < 0) return false;
    this.#debts.splice(index, 1);
    for (const debt of this.#debts) debt.received = new Uint8Array();
    return true;
  }
}
