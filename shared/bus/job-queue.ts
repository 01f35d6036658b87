import { MultidropError, stoppedError } from "../errors.ts";
import type { Cancel } from "./clock.ts";
import { type Exchange, PRIORITIES, type Priority, type Transmission } from "./line.ts";
import type { Wire } from "./wire.ts";

/** Polling that fills the line would otherwise keep a search from ever ending. */
const MOST_POLLS_IN_A_ROW = 4;

interface Job {
  priority: Priority;
  exchange?: Exchange<unknown>;
  run(): Promise<unknown>;
  resolve(result: unknown): void;
  reject(error: unknown): void;
}

interface Owner {
  /** The time before which this exchange must not start. */
  readyAt(exchange: Exchange<unknown>): number;
  /** What it returns is cancelled when there is work again. */
  onEmpty(): Cancel | undefined;
}

/** Decides whose turn it is on a wire, and runs one job at a time. */
export class JobQueue {
  readonly #wire: Wire;
  readonly #owner: Owner;
  /** By priority, then by age. */
  #queue: Job[] = [];
  #current: Job | undefined;
  #working: Promise<void> | undefined;
  #cancelTimer: Cancel | undefined;
  #pollsInARow = 0;

  constructor(wire: Wire, owner: Owner) {
    this.#wire = wire;
    this.#owner = owner;
  }

  /** Settles when no job can run. */
  get working(): Promise<void> | undefined {
    return this.#working;
  }

  rejectAll(error: MultidropError): void {
    this.#wire.interrupt(error);
    this.#current?.reject(error);
    for (const job of this.#queue.splice(0)) job.reject(error);
  }

  add<Result>(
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
        else this.work();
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
      this.work();
    });
  }

  /** A second of silence could trip a watchdog, and so move outputs. The heartbeat goes first. */
  #makeWayForHeartbeat(): void {
    if (this.#current?.exchange?.endChar !== "none" || this.#wire.interruption) return;
    this.#wire.interrupt(
      new MultidropError(
        "line-noise",
        `The host-OK heartbeat on ${this.#wire.port} breaks the second of silence that a module with no end character needs.`,
        "Stop the heartbeat, or give the module an end character.",
      ),
    );
  }

  work(): void {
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
      await this.#run(job);
      this.#current = undefined;
    }
    this.#working = undefined;
    this.#cancelTimer = this.#rest();
  }

  #clearAt(job: Job): number {
    return job.exchange ? this.#owner.readyAt(job.exchange) : 0;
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

  /** Nothing can run now: waits for a held job, if there is one. */
  #rest(): Cancel | undefined {
    if (this.#queue.length === 0) return this.#owner.onEmpty();
    const wait = Math.min(...this.#queue.map((job) => this.#clearAt(job))) - this.#wire.clock.now();
    return this.#wire.clock.after(wait, () => this.work());
  }

  /** A request can take several frames and long waits, between which the host-OK must go on. */
  serveHeartbeats(): Promise<void> | undefined {
    const [job] = this.#queue;
    if (job?.priority !== "heartbeat" || this.#wire.interruption) return undefined;
    this.#queue.shift();
    const waiting = this.#current;
    this.#current = job;
    return this.#run(job).then(() => {
      this.#current = waiting;
      if (this.#wire.interruption) waiting?.reject(this.#wire.interruption);
    });
  }

  async #run(job: Job): Promise<void> {
    try {
      job.resolve(await job.run());
    } catch (error) {
      job.reject(error);
    }
  }
}
