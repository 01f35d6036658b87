import { hasCode, MultidropError, stoppedError } from "../errors.ts";
import { type SerialSettings, sameSettings } from "../protocols/connection.ts";
import type { Cancel, Clock } from "./clock.ts";
import { Courier } from "./courier.ts";
import {
  type Answer,
  type Departure,
  type Exchange,
  type Line,
  type OtherMaster,
  PRIORITIES,
  type Priority,
  type Tap,
  type Transmission,
} from "./line.ts";
import { listeningError, Wire, type WireOptions } from "./wire.ts";

/** An unused port is given back to other programs after this long. */
export const IDLE_CLOSE_MS = 5000;
/** Polling that fills the line would otherwise keep a search from ever ending. */
const MOST_POLLS_IN_A_ROW = 4;
/** A running heartbeat sends more often than this, even while its module is silent. */
const HEARTBEAT_MEMORY_MS = 1500;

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
  readonly #courier: Courier;
  readonly #listeners = new Set<Listener>();
  /** By priority, then by age. */
  #queue: Job[] = [];
  #current: Job | undefined;
  #working: Promise<void> | undefined;
  #cancelTimer: Cancel | undefined;
  #tap: Pick<Listener, "onEnd"> | undefined;
  #heartbeatAt = Number.NEGATIVE_INFINITY;
  /** The count of credited replies before the latest bytes. */
  #creditedBefore = 0;
  #pollsInARow = 0;

  constructor(options: WireOptions) {
    this.port = options.port;
    this.clock = options.clock;
    this.#wire = new Wire(options, {
      onHeard: (bytes) => {
        this.#creditedBefore = this.#courier.ear.credited;
        if (!this.#wire.numbered) this.#courier.ear.hear(bytes);
      },
      isEndOfFrame: (bytes) => this.#courier.ear.isEndOfFrame(bytes),
      onStray: (bytes) => this.#stray(bytes),
      onLost: (error) => this.#failAll(error),
    });
    this.#courier = new Courier(this.#wire, {
      serveHeartbeats: () => this.#serveHeartbeats(),
      warn: (warning) => options.onWarning?.(warning),
    });
  }

  get echoes(): boolean | undefined {
    return this.#wire.numbered ? false : this.#wire.echo.echoes;
  }

  get latencyMs(): number {
    return this.#wire.latencyMs;
  }

  get otherMaster(): OtherMaster | undefined {
    return this.#courier.ear.master.report(this.clock.now());
  }

  get quietMs(): number {
    return this.clock.now() - this.#wire.heardAt;
  }

  get gapMs(): number {
    return this.#courier.gaps.lineMs;
  }

  setGap(milliseconds: number): void {
    this.#courier.gaps.set(milliseconds);
  }

  exchange<Reply>(exchange: Exchange<Reply>): Promise<Answer<Reply>> {
    return this.#enqueue(exchange, exchange, () => {
      this.#admit(exchange);
      return this.#courier.exchange(exchange);
    });
  }

  send(transmission: Transmission): Promise<Departure> {
    return this.#enqueue(transmission, undefined, () => {
      this.#admit(transmission);
      return this.#courier.send(transmission);
    });
  }

  async listenOnly(settings: SerialSettings, onBytes: Listener["onBytes"], onEnd?: Listener["onEnd"]): Promise<Tap> {
    const tap = { onEnd };
    await this.#enqueue({ priority: "user" }, undefined, async () => {
      this.#requireFreeToListen();
      this.#endListeners(listeningError(this.port));
      await this.#wire.close();
      await this.#wire.use(settings, onBytes);
      if (this.#wire.interruption) throw this.#wire.interruption;
      this.#tap = tap;
    });
    const whileHeld = (work: () => Promise<void>): Promise<void> =>
      this.#enqueue({ priority: "user" }, undefined, async () => (this.#tap === tap ? work() : undefined));
    return {
      configure: (changed) => whileHeld(() => this.#wire.use(changed, onBytes)),
      close: () =>
        whileHeld(() => {
          this.#tap = undefined;
          return this.#wire.close();
        }).catch(() => undefined),
    };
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
      await this.#run(job);
      this.#current = undefined;
    }
    this.#working = undefined;
    this.#rest();
  }

  #clearAt(job: Job): number {
    return job.exchange ? this.#courier.readyAt(job.exchange) : 0;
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
    if (this.#tap) return;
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
    if (this.#tap) throw listeningError(this.port);
    if (!sameSettings(this.#wire.settings, settings)) await this.#wire.use(settings);
  }

  #admit({ priority, protocol }: Transmission): void {
    if (this.#tap) throw listeningError(this.port);
    if (priority === "heartbeat") this.#heartbeatAt = this.clock.now();
    if (!this.#wire.numbered || protocol === "rtu") return;
    throw new MultidropError(
      "unsupported",
      `${this.port} carries Modbus TCP only.`,
      "Choose the protocol Modbus RTU, whose requests are sent there as Modbus TCP. For a transparent socket, use tcp://.",
    );
  }

  #requireFreeToListen(): void {
    if (this.#tap) throw listeningError(this.port);
    if (this.#wire.numbered) {
      throw new MultidropError(
        "unsupported",
        `There is nothing to listen to on ${this.port}: Modbus TCP sends each client only its own replies.`,
        "Connect an adapter to the bus behind the gateway.",
      );
    }
    if (this.clock.now() - this.#heartbeatAt > HEARTBEAT_MEMORY_MS) return;
    throw new MultidropError(
      "port-busy",
      `Multidrop is sending host-OK on ${this.port}. Listening would silence it, and the watchdog would move outputs.`,
      "Stop the heartbeat first.",
    );
  }

  /** A request can take several frames and long waits, between which the host-OK must go on. */
  #serveHeartbeats(): Promise<void> | undefined {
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

  #stray(bytes: Uint8Array): void {
    if (this.#courier.ear.endedCleanly && (this.#wire.last?.endChar ?? "cr") === "cr") this.#wire.littered = false;
    const late = this.#courier.ear.credited > this.#creditedBefore && !this.#wire.last?.probe;
    const note = late ? "A late reply, which is not used" : "Answers no request";
    this.#wire.log("received", this.#wire.last, bytes, note);
    for (const listener of this.#listeners) listener.onBytes(bytes);
    if (late) this.#work();
  }

  #failAll(error: MultidropError): void {
    this.#wire.interrupt(error);
    this.#current?.reject(error);
    for (const job of this.#queue.splice(0)) job.reject(error);
    const tap = this.#tap;
    this.#tap = undefined;
    tap?.onEnd?.(error);
    this.#endListeners(error);
    this.#work();
  }

  #endListeners(error: MultidropError): void {
    for (const listener of [...this.#listeners]) {
      if (!listener.settings) continue;
      this.#listeners.delete(listener);
      listener.onEnd?.(error);
    }
  }
}

export function createLine(options: WireOptions): Line {
  return new QueuedLine(options);
}
