import { hasCode, MultidropError, stoppedError } from "../errors.ts";
import type { SerialSettings } from "../protocols/connection.ts";
import type { Cancel, Clock } from "./clock.ts";
import { LateReplies } from "./late-replies.ts";
import { type Answer, type Exchange, type Line, PRIORITIES, type Priority, type Transmission } from "./line.ts";
import { replyWindowMs } from "./timing.ts";
import { prepare, sendOnly, transact } from "./transaction.ts";
import { sameSettings, Wire, type WireOptions } from "./wire.ts";

/** An unused port is given back to other programs after this long. */
export const IDLE_CLOSE_MS = 5000;
/** Polling that fills the line would otherwise keep a search from ever ending. */
const MOST_POLLS_IN_A_ROW = 4;

interface Job {
  priority: Priority;
  exchange?: Exchange<unknown>;
  run(): Promise<unknown>;
  resolve(result: unknown): void;
  reject(error: unknown): void;
}

interface Listener {
  settings?: SerialSettings;
  onBytes(bytes: Uint8Array): void;
  onEnd?: ((error: MultidropError) => void) | undefined;
}

class QueuedLine implements Line {
  readonly port: string;
  readonly clock: Clock;
  readonly #wire: Wire;
  readonly #late = new LateReplies();
  readonly #listeners = new Set<Listener>();
  /** By priority, then by age. */
  #queue: Job[] = [];
  #current: Job | undefined;
  #working: Promise<void> | undefined;
  #cancelTimer: Cancel | undefined;
  /** Until then a module may answer a probe that was sent without waiting. */
  #probeWindowEnd = 0;
  #pollsInARow = 0;

  constructor(options: WireOptions) {
    this.port = options.port;
    this.clock = options.clock;
    this.#wire = new Wire(
      options,
      (bytes) => this.#stray(bytes),
      (error) => this.#failAll(error),
    );
  }

  get echoes(): boolean | undefined {
    return this.#wire.echo.echoes;
  }

  get latencyMs(): number {
    return this.#wire.latencyMs;
  }

  exchange<Reply>(exchange: Exchange<Reply>): Promise<Answer<Reply>> {
    return this.#enqueue(exchange, exchange, async () => {
      await this.#prepare(exchange);
      try {
        const answer = await this.#transact(exchange);
        if (exchange.repeat) this.#late.renew(exchange, this.clock.now() + replyWindowMs(exchange, this.latencyMs));
        return answer;
      } catch (error) {
        // A reply with a wrong checksum has come, so it cannot come late.
        if (!exchange.probe && hasCode(error, "no-reply", "bad-reply", "line-noise", "stopped")) {
          this.#late.add(exchange, this.clock.now());
        }
        throw error;
      }
    });
  }

  send(transmission: Transmission): Promise<void> {
    return this.#enqueue(transmission, undefined, async () => {
      await this.#prepare(transmission);
      if (transmission.probe) this.#probeWindowEnd = this.clock.now() + replyWindowMs(transmission, this.latencyMs);
      await sendOnly(this.#wire, transmission);
    });
  }

  async listen(settings: SerialSettings, onBytes: Listener["onBytes"], onEnd?: Listener["onEnd"]): Promise<Cancel> {
    const listener = { settings, onBytes, onEnd };
    await this.#enqueue({ priority: "user" }, undefined, async () => {
      await this.#use(settings);
      this.#listeners.add(listener);
    });
    return () => {
      if (this.#listeners.delete(listener)) this.#work();
    };
  }

  watch(onBytes: Listener["onBytes"]): Cancel {
    const listener = { onBytes };
    this.#listeners.add(listener);
    return () => void this.#listeners.delete(listener);
  }

  async supports(settings: SerialSettings): Promise<boolean> {
    try {
      await this.#enqueue({ priority: "user" }, undefined, () => this.#use(settings));
      return true;
    } catch (error) {
      if (hasCode(error, "unsupported")) return false;
      throw error;
    }
  }

  async close(): Promise<void> {
    this.#failAll(new MultidropError("stopped", `${this.port} was closed.`));
    // As a job, so that a port that is just opening is closed too, and no later request finds it half closed.
    await this.#enqueue({ priority: "heartbeat" }, undefined, () => this.#wire.close()).catch(() => this.#working);
  }

  #enqueue<Result>(
    { priority, signal }: Pick<Transmission, "priority" | "signal">,
    exchange: Exchange<unknown> | undefined,
    run: () => Promise<Result>,
  ): Promise<Result> {
    return new Promise<Result>((resolve, reject) => {
      if (signal?.aborted) return reject(stoppedError());
      const stop = (): void => {
        this.#queue = this.#queue.filter((other) => other !== job);
        reject(stoppedError());
        if (this.#current === job) this.#wire.wake();
        else this.#work();
      };
      const job: Job = {
        priority,
        exchange,
        run,
        resolve(result) {
          signal?.removeEventListener("abort", stop);
          resolve(result as Result);
        },
        reject(error) {
          signal?.removeEventListener("abort", stop);
          reject(error);
        },
      };
      signal?.addEventListener("abort", stop, { once: true });
      const rank = PRIORITIES.indexOf(priority);
      this.#queue.splice(this.#queue.findLastIndex((other) => PRIORITIES.indexOf(other.priority) <= rank) + 1, 0, job);
      if (priority === "heartbeat") this.#makeWayForHeartbeat();
      this.#work();
    });
  }

  /** A second of silence could trip a watchdog, and so move outputs. The heartbeat goes first. */
  #makeWayForHeartbeat(): void {
    if (this.#current?.exchange?.endChar !== "none" || this.#wire.interruption) return;
    this.#wire.interrupt(
      new MultidropError(
        "line-noise",
        `The host-OK heartbeat on ${this.port} breaks the second of silence that a module with no end character needs.`,
        "Stop the heartbeat, or give the module an end character.",
      ),
    );
  }

  #work(): void {
    if (this.#working) return;
    this.#cancelTimer?.();
    this.#cancelTimer = undefined;
    this.#working = this.#drain();
  }

  async #drain(): Promise<void> {
    // Lets `#working` be set first, and requests made in the same turn be sorted by priority.
    await undefined;
    for (let job = this.#next(); job; job = this.#next()) {
      this.#current = job;
      this.#wire.interruption = undefined;
      try {
        job.resolve(await job.run());
      } catch (error) {
        job.reject(error);
      }
      this.#current = undefined;
    }
    this.#working = undefined;
    this.#rest();
  }

  #clearAt(job: Job): number {
    return job.exchange ? this.#late.clearAt(job.exchange) : 0;
  }

  #next(): Job | undefined {
    const isReady = (job: Job): boolean => !this.#wire.isBefore(this.#clearAt(job));
    let index = this.#queue.findIndex(isReady);
    if (this.#queue[index]?.priority === "poll" && ++this.#pollsInARow > MOST_POLLS_IN_A_ROW) {
      index = Math.max(
        index,
        this.#queue.findIndex((job) => job.priority === "search" && isReady(job)),
      );
    }
    if (this.#queue[index]?.priority === "search") this.#pollsInARow = 0;
    return index < 0 ? undefined : this.#queue.splice(index, 1)[0];
  }

  /** Nothing can run now: waits for a held job, returns to a listener's settings, or lets the port go. */
  #rest(): void {
    if (this.#queue.length > 0) {
      const wait = Math.min(...this.#queue.map((job) => this.#clearAt(job))) - this.clock.now();
      this.#cancelTimer = this.clock.after(wait, () => this.#work());
      return;
    }
    let wanted: SerialSettings | undefined;
    for (const listener of this.#listeners) wanted = listener.settings ?? wanted;
    if (wanted && sameSettings(this.#wire.settings, wanted)) return;
    if (wanted) {
      const settings = wanted;
      this.#cancelTimer = this.clock.after(0, () => {
        this.#enqueue({ priority: "search" }, undefined, () => this.#use(settings)).catch((error) =>
          this.#failAll(error),
        );
      });
    } else if (this.#wire.settings) {
      this.#cancelTimer = this.clock.after(IDLE_CLOSE_MS, () => void this.close());
    }
  }

  async #use(settings: SerialSettings): Promise<void> {
    if (!sameSettings(this.#wire.settings, settings)) await this.#wire.use(settings);
  }

  async #prepare(transmission: Transmission): Promise<void> {
    if (!transmission.probe && this.#wire.isBefore(this.#probeWindowEnd))
      await this.#wire.waitUntil(this.#probeWindowEnd);
    await prepare(this.#wire, transmission);
  }

  /** A probe's silence means an empty address only if the link held meanwhile. */
  async #transact<Reply>(exchange: Exchange<Reply>): Promise<Answer<Reply>> {
    const { drops } = this.#wire;
    try {
      return await transact(this.#wire, exchange);
    } catch (error) {
      if (!exchange.probe || !hasCode(error, "no-reply") || this.#wire.drops === drops) throw error;
      return transact(this.#wire, exchange);
    }
  }

  #stray(bytes: Uint8Array): void {
    const late = this.#late.settle(bytes, this.clock.now());
    const note = late ? "A late reply, which is not used" : "Answers no request";
    this.#wire.log("received", this.#wire.last, bytes, note);
    for (const listener of this.#listeners) listener.onBytes(bytes);
    if (late) this.#work();
  }

  #failAll(error: MultidropError): void {
    this.#wire.interrupt(error);
    this.#current?.reject(error);
    for (const job of this.#queue.splice(0)) job.reject(error);
    for (const listener of [...this.#listeners]) {
      if (!listener.settings) continue;
      this.#listeners.delete(listener);
      listener.onEnd?.(error);
    }
    this.#work();
  }
}

export function createLine(options: WireOptions): Line {
  return new QueuedLine(options);
}
