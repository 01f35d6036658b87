import { sleep } from "../bus/clock.ts";
import type { Line } from "../bus/line.ts";
import { identityProbe, type ProbeReply, readProbe, repliesIn, soleReply } from "../bus/probe.ts";
import type { Request } from "../bus/requests.ts";
import { LONGEST_RESPONSE_DELAY_MS } from "../bus/timing.ts";
import { concatBytes } from "../bytes.ts";
import { isLostReply } from "../errors.ts";
import type { Connection } from "../protocols/connection.ts";
import type { Disturbances, Warn } from "./disturbances.ts";
import type { SearchOptions } from "./options.ts";

/** What to ask where: the identity query, unless a Modbus read is given. */
export interface Question {
  place: Connection;
  read?: Uint8Array | undefined;
}

export interface Unanswered {
  question: Question;
  askedAt: number;
  /** When we stopped waiting. */
  leftAt: number;
}

const NO_BYTES: Uint8Array = new Uint8Array();
const MOST_BYTES_PER_PROBE = 120;
/** A late reply is matched against the probes of this long ago. */
const REMEMBERED_MS = 3000;
/** After this many probes in a row that drown in an endless stream, the rest of a sweep is given up. */
const MOST_FLOODS = 8;
/** A gateway's wait is its own timer's, which keeps time about this well. */
const GATEWAY_MARGIN = 1.25;

export function requestOf({ place, read }: Question): Request<ProbeReply> {
  return read ? readProbe(place, read) : identityProbe(place);
}

export function repliesTo(question: Question, bytes: Uint8Array): ProbeReply[] {
  return bytes.length === 0 ? [] : repliesIn(question.place, bytes, requestOf(question));
}

/** Sends single probes on one line, and remembers those that may yet be answered. */
export class Prober {
  /** When a device last sent anything. Unlike the line's own count, this leaves out the adapter's echo. */
  heardAt = Number.NEGATIVE_INFINITY;

  readonly #line: Line;
  readonly #options: SearchOptions;
  readonly #signal: AbortSignal;
  readonly #disturbances: Disturbances;
  readonly #warn: Warn;
  /** The latest last. */
  #unanswered: Unanswered[] = [];
  #strays = NO_BYTES;
  #floods = 0;
  /** How long a gateway takes to say that nobody is there, once one has. */
  #gatewayMs = 0;

  constructor(
    line: Line,
    context: { options: SearchOptions; signal: AbortSignal; warn: Warn },
    disturbances: Disturbances,
  ) {
    this.#line = line;
    this.#options = context.options;
    this.#signal = context.signal;
    this.#warn = context.warn;
    this.#disturbances = disturbances;
  }

  get flooded(): boolean {
    return this.#floods >= MOST_FLOODS;
  }

  get behindGateway(): boolean {
    return this.#gatewayMs > 0;
  }

  /** Lets one probe show whether the stream is still there, at other settings. */
  doubtFlood(): void {
    this.#floods = Math.min(this.#floods, MOST_FLOODS - 1);
  }

  /** Everything that is heard in the whole reply window of one probe. */
  async probe(
    question: Question,
    extraMs: number,
    request = requestOf(question),
    maxBytes = MOST_BYTES_PER_PROBE,
  ): Promise<Uint8Array> {
    const { timeoutMs, force } = this.#options;
    const gatewayMs = question.place.protocol === "dcon" ? 0 : this.#gatewayMs;
    let heard = NO_BYTES;
    let flooded = false;
    const take = (received: Uint8Array): Uint8Array | undefined => {
      if (received.length > heard.length) this.heardAt = this.#line.clock.now();
      heard = received;
      // A gateway gives one answer for each address, so there is no second module to listen for.
      return gatewayMs > 0 && repliesTo(question, received).length > 0 ? received : undefined;
    };
    try {
      const answer = await this.#line.exchange({
        ...request,
        framer: { take, finish: (received) => received },
        waitOut: true,
        // Only check bytes show that a reply is whole.
        isWhole: (received) => request.protocol !== "dcon" && soleReply(request, received) !== undefined,
        maxBytes,
        responseMs: LONGEST_RESPONSE_DELAY_MS + Math.max(extraMs, gatewayMs),
        timeoutMs,
        force,
        priority: "search",
        signal: this.#signal,
      });
      heard = answer.reply;
    } catch (error) {
      if (!isLostReply(error)) throw error;
      flooded = error.code === "line-noise" && heard.length > 0;
      if (flooded) this.#disturbances.flood();
      else if (error.code === "line-noise") this.#warn("heartbeat", `${error.message} It was not looked for.`);
    }
    this.#floods = flooded ? this.#floods + 1 : 0;
    return heard;
  }

  /** Bytes that came between probes. */
  addStrays(bytes: Uint8Array): void {
    this.#strays = concatBytes(this.#strays, bytes).slice(-MOST_BYTES_PER_PROBE);
  }

  takeStrays(): Uint8Array {
    const strays = this.#strays;
    this.#strays = NO_BYTES;
    return strays;
  }

  /** Waits until this long after the last reply. */
  async leaveQuiet(milliseconds: number): Promise<void> {
    const { clock } = this.#line;
    const leftMs = this.heardAt + milliseconds - clock.now();
    if (leftMs > 0) await sleep(clock, leftMs, this.#signal);
  }

  remember(question: Question, askedAt: number): void {
    const leftAt = this.#line.clock.now();
    this.#unanswered = this.#unanswered.filter((other) => leftAt - other.leftAt < REMEMBERED_MS);
    this.#unanswered.push({ question, askedAt, leftAt });
  }

  forget(place: Connection): void {
    this.#unanswered = this.#unanswered.filter(
      ({ question: { place: other } }) =>
        other.address !== place.address || other.protocol !== place.protocol || other.baud !== place.baud,
    );
  }

  /** The probes at this baud rate that were given up within this long, the latest first. */
  recent(baud: number, withinMs = REMEMBERED_MS): Unanswered[] {
    const since = this.#line.clock.now() - withinMs;
    return this.#unanswered.filter(({ question, leftAt }) => question.place.baud === baud && leftAt >= since).reverse();
  }

  /** From now on, each Modbus probe waits for the gateway's word. True if that wait has just grown. */
  expectGateway(askedAt: number): boolean {
    const tookMs = this.heardAt - askedAt;
    if (tookMs <= this.#gatewayMs) return false;
    this.#gatewayMs = tookMs * GATEWAY_MARGIN;
    return true;
  }
}
