import type { ModuleClient } from "../../bus/client.ts";
import type { MultidropError } from "../../errors.ts";
import { ask, type Outcome } from "./asker.ts";
import { growingSpans, inAddressOrder, USUAL_GAP } from "./blocks.ts";
import { decodeSpan, failedValue } from "./codec.ts";
import { type Failure, type Holes, holesOf } from "./holes.ts";
import type { NamedValue } from "./named-value.ts";
import { type MapValue, type RegisterMap, type Span, spanOfValue } from "./register-map.ts";

type Failed = Exclude<Outcome, { kind: "words" }>;

function failureOf({ kind, reason }: Failed): Failure {
  const status = kind === "silent" || kind === "damaged" ? "no-reply" : "refused";
  return { status, reason, lasting: kind === "missing" };
}

/** A busy device or a damaged reply says nothing about the registers. */
function mayBeHole(outcome: Outcome): boolean {
  return outcome.kind === "missing" || outcome.kind === "failed" || outcome.kind === "silent";
}

/** One reading of a map. */
class Reading {
  readonly #client: ModuleClient;
  readonly #holes: Holes;
  readonly #values: MapValue[];
  readonly #maxGap: number;
  readonly #results = new Map<string, NamedValue>();
  #heard = false;
  #lost: MultidropError | undefined;
  /** How many values the last request held: a device with a limit on length takes as many again. */
  #lastCount = 1;

  constructor(client: ModuleClient, { values, maxGap = USUAL_GAP }: Omit<RegisterMap, "name">) {
    this.#client = client;
    this.#holes = holesOf(client);
    this.#values = inAddressOrder(values.filter(({ access }) => access !== "w"));
    this.#maxGap = maxGap;
  }

  async run(): Promise<Map<string, NamedValue>> {
    this.#holes.age();
    for (let start = 0; start < this.#values.length; ) start += await this.#readFrom(start);
    // With every value known to be refused, nothing has yet shown that the device is still there.
    const [first] = this.#values;
    if (first && !this.#heard && !this.#lost) this.#settle(0, 1, await this.#ask(spanOfValue(first)));
    if (!this.#heard && this.#lost) throw this.#lost;
    return this.#results;
  }

  /** Resolves to how many values it has settled. */
  async #readFrom(start: number): Promise<number> {
    const spans = growingSpans(this.#values, start, this.#maxGap, (span) => this.#holes.blocks(span));
    const known = this.#holes.refusalOf(spans[0] as Span);
    if (known) return this.#fail(start, 1, known);

    // Looks for the longest request that is answered: `good` values are, and `bad` values are not.
    let [good, bad] = [0, spans.length + 1];
    let best: Outcome | undefined;
    const guesses = [spans.length, 1, this.#lastCount, this.#lastCount + 1];
    while (bad - good > 1) {
      const count = guesses.find((guess) => guess > good && guess < bad) ?? (good + bad) >> 1;
      const outcome = await this.#ask(spans[count - 1] as Span);
      if (outcome.kind === "words") [good, best] = [count, outcome];
      else if (mayBeHole(outcome) && count > 1) bad = count;
      else if (best) break;
      else return this.#settle(start, count, outcome);
    }
    this.#lastCount = good;
    return this.#settle(start, good, best as Outcome);
  }

  async #ask(span: Span): Promise<Outcome> {
    const outcome = await ask(this.#client, span);
    if (outcome.kind === "words") this.#holes.answered(span);
    if (outcome.kind === "silent") await this.#requireAlive(outcome.error);
    if (outcome.kind === "damaged") this.#lost = outcome.error;
    else this.#heard = true;
    if (outcome.kind !== "words" && mayBeHole(outcome)) this.#holes.failed(span, failureOf(outcome));
    return outcome;
  }

  /** Some devices meet a missing register with silence. That is a hole only if they answer something else. */
  async #requireAlive(silence: MultidropError): Promise<void> {
    const ends = new Set([...this.#values.slice(0, 1), ...this.#values.slice(-1)]);
    const { witness } = this.#holes;
    for (const span of witness ? [witness] : [...ends].map(spanOfValue)) {
      const { kind } = await ask(this.#client, span, true);
      if (kind === "words") this.#holes.answered(span);
      if (kind !== "silent" && kind !== "damaged") return;
    }
    this.#holes.witness = undefined;
    throw silence;
  }

  #settle(start: number, count: number, outcome: Outcome): number {
    if (outcome.kind !== "words") return this.#fail(start, count, failureOf(outcome));
    const values = this.#values.slice(start, start + count);
    for (const value of decodeSpan({ values }, values[0] as MapValue, outcome.words)) {
      this.#results.set(value.name, value);
    }
    return count;
  }

  #fail(start: number, count: number, { status, reason }: Failure): number {
    for (const value of this.#values.slice(start, start + count)) {
      this.#results.set(value.name, failedValue(value, status, reason));
    }
    return count;
  }
}

/** In the map's order. A value that fails has a status; only a device that does not answer at all rejects. */
export async function readValues(client: ModuleClient, map: Omit<RegisterMap, "name">): Promise<NamedValue[]> {
  const results = await new Reading(client, map).run();
  return map.values.map((value) => results.get(value.name) ?? failedValue(value, "write-only"));
}
