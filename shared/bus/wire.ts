import { bytesToHex } from "../bytes.ts";
import type { MultidropError } from "../errors.ts";
import { type SerialSettings, wireTimeMs } from "../protocols/connection.ts";
import type { Cancel, Clock } from "./clock.ts";
import { EchoFilter } from "./echo-filter.ts";
import type { Transmission } from "./line.ts";
import type { Link, OpenLink } from "./link.ts";
import { TRANSMIT_LAG_MS, USB_LATENCY_MS } from "./timing.ts";
import type { TrafficEntry, TrafficListener } from "./traffic.ts";

export interface WireOptions {
  port: string;
  open: OpenLink;
  clock: Clock;
  onTraffic?: TrafficListener;
}

export interface Receiver {
  onBytes(bytes: Uint8Array): void;
  onEcho(frame: Uint8Array): void;
}

/** An echo may be this much later than it should, on a busy computer. */
const ECHO_GRACE_MS = 250;

export function sameSettings(left: SerialSettings | undefined, right: SerialSettings): boolean {
  return left?.baud === right.baud && left.format === right.format;
}

/** The state of one port: whether it is open, what was last on the wire and when, and where received bytes go. */
export class Wire {
  readonly port: string;
  readonly clock: Clock;
  echo = new EchoFilter();
  latencyMs = USB_LATENCY_MS;
  /** Undefined while the port is closed. */
  settings: SerialSettings | undefined;
  /** Our last frame since the port was opened. */
  last: Transmission | undefined;
  /** When our last frame has left the wire. */
  sentUntil = Number.NEGATIVE_INFINITY;
  heardAt = Number.NEGATIVE_INFINITY;
  /** No frame may start before this. */
  restUntil = Number.NEGATIVE_INFINITY;
  /** Bytes that may be no whole frame have passed since our last one, and may linger in the modules. */
  littered = false;
  /** The exchange in progress. Without one, bytes are strays. */
  receiver: Receiver | undefined;
  /** Why the work in progress must end now. */
  interruption: MultidropError | undefined;

  readonly #options: WireOptions;
  readonly #onStray: (bytes: Uint8Array) => void;
  readonly #onLost: (error: MultidropError) => void;
  #link: Link | undefined;
  #wake: (() => void) | undefined;
  #cancelRelease: Cancel | undefined;

  constructor(options: WireOptions, onStray: (bytes: Uint8Array) => void, onLost: (error: MultidropError) => void) {
    this.port = options.port;
    this.clock = options.clock;
    this.#options = options;
    this.#onStray = onStray;
    this.#onLost = onLost;
  }

  get drops(): number {
    return this.#link?.drops ?? 0;
  }

  /** What the path adds to the wait for this frame's reply. */
  allowanceMs({ probe = false }: Transmission): number {
    return this.latencyMs + (this.#link?.extraWaitMs?.(probe) ?? 0);
  }

  /** Opens the port, or changes its settings. */
  async use({ baud, format }: SerialSettings): Promise<void> {
    const settings = { baud, format };
    if (this.#link) {
      // Changing settings would cut off a frame that is still leaving.
      await this.waitUntil(this.sentUntil + TRANSMIT_LAG_MS);
      try {
        await this.#link.configure(settings);
      } catch (error) {
        // The port may be left in either state, so the next request starts afresh.
        await this.close();
        throw error;
      }
    } else {
      this.echo = new EchoFilter();
      this.last = undefined;
      this.#link = await this.#options.open(settings, {
        onData: (bytes) => this.#receive(bytes),
        onLost: (error) => this.#lose(error),
      });
      this.latencyMs = this.#link.latencyMs;
      this.log("note", undefined, undefined, `Opened at ${baud} ${format}`);
    }
    if (this.#link) this.settings = settings;
  }

  async write(transmission: Transmission, expectEcho: boolean, note?: string): Promise<void> {
    if (this.interruption) throw this.interruption;
    const { request, settings } = transmission;
    const duration = wireTimeMs(request.length, settings);
    const now = this.clock.now();
    if (expectEcho) this.echo.expect(request, now, now + duration + this.latencyMs + ECHO_GRACE_MS);
    this.last = transmission;
    this.littered = false;
    this.log("sent", transmission, request, note);
    await this.#link?.write(request);
    this.sentUntil = this.clock.now() + duration;
  }

  /** Resolves at the time, or earlier on `wake`. */
  pause(until: number): Promise<void> {
    return new Promise((resolve) => {
      const cancel = this.clock.after(until - this.clock.now(), () => this.wake());
      this.#wake = () => {
        cancel();
        resolve();
      };
    });
  }

  wake(): void {
    const wake = this.#wake;
    this.#wake = undefined;
    wake?.();
  }

  async waitUntil(time: number): Promise<void> {
    while (!this.interruption && this.isBefore(time)) await this.pause(time);
    if (this.interruption) throw this.interruption;
  }

  /** Ignores a rounding error's worth, which no timer could wait out. */
  isBefore(time: number): boolean {
    return time - this.clock.now() > 0.001;
  }

  interrupt(error: MultidropError): void {
    this.interruption = error;
    this.wake();
  }

  collect(): void {
    this.#link?.collect?.();
  }

  stray(bytes: Uint8Array): void {
    if (bytes.length === 0) return;
    this.littered = true;
    this.#onStray(bytes);
  }

  log(direction: TrafficEntry["direction"], about?: Transmission, bytes?: Uint8Array, note?: string): void {
    this.#options.onTraffic?.({
      time: this.clock.wallTime(),
      port: this.port,
      direction,
      protocol: about?.protocol ?? "raw",
      bytes: bytes ? bytesToHex(about?.redact?.(bytes) ?? bytes, "") : "",
      ...(note ? { note } : {}),
    });
  }

  async close(): Promise<void> {
    const link = this.#link;
    this.#forget();
    if (!link) return;
    this.log("note", undefined, undefined, "Closed");
    // A port that fails to close is gone, which is what was wanted.
    await link.close().catch(() => {});
  }

  #forget(): void {
    this.#cancelRelease?.();
    this.#link = undefined;
    this.settings = undefined;
    this.echo = new EchoFilter();
  }

  #lose(error: MultidropError): void {
    this.#forget();
    this.log("note", undefined, undefined, error.message);
    this.#onLost(error);
  }

  readonly #deliver = (bytes: Uint8Array): void => {
    if (this.receiver) this.receiver.onBytes(bytes);
    else this.stray(bytes);
  };

  readonly #deliverEcho = (frame: Uint8Array): void => this.receiver?.onEcho(frame);

  #receive(bytes: Uint8Array): void {
    this.heardAt = this.clock.now();
    this.#cancelRelease?.();
    this.#cancelRelease = undefined;
    this.echo.push(bytes, this.#deliver, this.#deliverEcho);
    if (this.receiver) this.wake();
    else if (this.echo.held.length > 0 && this.settings) {
      const restOfEchoMs = 2 * this.latencyMs + wireTimeMs(4, this.settings);
      this.#cancelRelease = this.clock.after(restOfEchoMs, () => {
        if (!this.receiver) this.stray(this.echo.release());
      });
    }
  }
}
