import { hasCode, MultidropError } from "../errors.ts";
import { type SerialSettings, sameSettings } from "../protocols/connection.ts";
import type { Cancel, Clock } from "./clock.ts";
import { Courier } from "./courier.ts";
import { JobQueue } from "./job-queue.ts";
import type { Answer, Departure, Exchange, Line, OtherMaster, Tap, Transmission } from "./line.ts";
import { listeningError, Wire, type WireOptions } from "./wire.ts";

/** An unused port is given back to other programs after this long. */
export const IDLE_CLOSE_MS = 5000;
/** A running heartbeat sends more often than this, even while its module is silent. */
const HEARTBEAT_MEMORY_MS = 1500;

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
  readonly #jobs: JobQueue;
  readonly #listeners = new Set<Listener>();
  #tap: Pick<Listener, "onEnd"> | undefined;
  #heartbeatAt = Number.NEGATIVE_INFINITY;
  /** The count of credited replies before the latest bytes. */
  #creditedBefore = 0;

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
      serveHeartbeats: () => this.#jobs.serveHeartbeats(),
      warn: (warning) => options.onWarning?.(warning),
    });
    this.#jobs = new JobQueue(this.#wire, {
      readyAt: (exchange) => this.#courier.readyAt(exchange),
      onEmpty: () => this.#idle(),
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
    return this.#jobs.add(exchange, exchange, () => {
      this.#admit(exchange);
      return this.#courier.exchange(exchange);
    });
  }

  send(transmission: Transmission): Promise<Departure> {
    return this.#jobs.add(transmission, undefined, () => {
      this.#admit(transmission);
      return this.#courier.send(transmission);
    });
  }

  async listenOnly(settings: SerialSettings, onBytes: Listener["onBytes"], onEnd?: Listener["onEnd"]): Promise<Tap> {
    const tap = { onEnd };
    await this.#jobs.add({ priority: "user" }, undefined, async () => {
      this.#requireFreeToListen();
      this.#endListeners(listeningError(this.port));
      await this.#wire.close();
      await this.#wire.use(settings, onBytes);
      if (this.#wire.interruption) throw this.#wire.interruption;
      this.#tap = tap;
    });
    const whileHeld = (work: () => Promise<void>): Promise<void> =>
      this.#jobs.add({ priority: "user" }, undefined, async () => (this.#tap === tap ? work() : undefined));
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
    await this.#jobs.add({ priority: "user" }, undefined, async () => {
      await this.#use(settings);
      this.#listeners.add(listener);
    });
    return () => {
      if (this.#listeners.delete(listener)) this.#jobs.work();
    };
  }

  watch(onBytes: Listener["onBytes"]): Cancel {
    const listener = { onBytes };
    this.#listeners.add(listener);
    return () => void this.#listeners.delete(listener);
  }

  async supports(settings: SerialSettings): Promise<boolean> {
    try {
      await this.#jobs.add({ priority: "user" }, undefined, () => this.#use(settings));
      return true;
    } catch (error) {
      if (hasCode(error, "unsupported")) return false;
      throw error;
    }
  }

  async close(): Promise<void> {
    this.#failAll(new MultidropError("stopped", `${this.port} was closed.`));
    // As a job, so that a port that is just opening is closed too, and no later request finds it half closed.
    await this.#jobs
      .add({ priority: "heartbeat" }, undefined, () => this.#wire.close())
      .catch(() => this.#jobs.working);
  }

  /** With nothing left to do, returns to a listener's settings, or lets the port go. */
  #idle(): Cancel | undefined {
    if (this.#tap) return undefined;
    let wanted: SerialSettings | undefined;
    for (const listener of this.#listeners) wanted = listener.settings ?? wanted;
    if (!wanted) return this.#wire.settings ? this.clock.after(IDLE_CLOSE_MS, () => void this.close()) : undefined;
    const settings = wanted;
    if (sameSettings(this.#wire.settings, settings)) return undefined;
    return this.clock.after(0, () => {
      this.#jobs
        .add({ priority: "search" }, undefined, () => this.#use(settings))
        .catch((error) => this.#failAll(error));
    });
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

  #stray(bytes: Uint8Array): void {
    if (this.#courier.ear.endedCleanly && (this.#wire.last?.endChar ?? "cr") === "cr") this.#wire.littered = false;
    const late = this.#courier.ear.credited > this.#creditedBefore && !this.#wire.last?.probe;
    const note = late ? "A late reply, which is not used" : "Answers no request";
    this.#wire.log("received", this.#wire.last, bytes, note);
    for (const listener of this.#listeners) listener.onBytes(bytes);
    if (late) this.#jobs.work();
  }

  #failAll(error: MultidropError): void {
    this.#jobs.rejectAll(error);
    const tap = this.#tap;
    this.#tap = undefined;
    tap?.onEnd?.(error);
    this.#endListeners(error);
    this.#jobs.work();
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
