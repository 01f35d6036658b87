import { bytesToHex } from "../bytes.ts";
import { MultidropError } from "../errors.ts";
import { isModbusTcpPort } from "../lan/network-port.ts";
import { type SerialSettings, wireTimeMs } from "../protocols/connection.ts";
import type { Cancel, Clock } from "./clock.ts";
import { EchoFilter } from "./echo-filter.ts";
import type { LineWarning, Transmission } from "./line.ts";
import type { Link, LinkEvents, OpenLink } from "./link.ts";
import { TRANSMIT_LAG_MS, USB_LATENCY_MS } from "./timing.ts";
import type { TrafficEntry, TrafficListener } from "./traffic.ts";

export interface WireOptions {
  port: string;
  open: OpenLink;
  clock: Clock;
  onTraffic?: TrafficListener;
  onWarning?(warning: LineWarning): void;
}

export interface WireEvents {
  /** Every byte but our own echo, before anybody else has it. */
  onHeard(bytes: Uint8Array): void;
  isEndOfFrame(bytes: ArrayLike<number>): boolean;
  /** Bytes that came while no exchange was running. */
  onStray(bytes: Uint8Array): void;
  onLost(error: MultidropError): void;
}

export interface Receiver {
  onBytes(bytes: Uint8Array): void;
  onEcho(frame: Uint8Array): void;
}

/** An echo may be this much later than it should, on a busy computer. */
const ECHO_GRACE_MS = 250;

export function listeningError(port: string): MultidropError {
  return new MultidropError(
    "port-busy",
    `Monitor is listening on ${port}, so nothing may be sent there.`,
    "Stop Monitor first.",
  );
}

/** The same link, with no way to transmit. */
function receiverOf(link: Link, port: string): Link {
  return {
    latencyMs: link.latencyMs,
    configure: (settings) => link.configure(settings),
    write: () => Promise.reject(listeningError(port)),
    close: () => link.close(),
  };
}

/** The state of one port: whether it is open, what was last on the wire and when, and where received bytes go. */
export class Wire {
  readonly port: string;
  readonly clock: Clock;
  /** The link matches each reply to its request by a number, and there is no echo and no other master to hear. */
  readonly numbered: boolean;
  echo = new EchoFilter();
  openedAt = Number.NEGATIVE_INFINITY;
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
  readonly #events: WireEvents;
  #link: Link | undefined;
  #wake: (() => void) | undefined;
  #cancelRelease: Cancel | undefined;

  constructor(options: WireOptions, events: WireEvents) {
    this.port = options.port;
    this.clock = options.clock;
    this.#options = options;
    this.#events = events;
    this.numbered = isModbusTcpPort(options.port);
  }

  get drops(): number {
    return this.#link?.drops ?? 0;
  }

  /** What the path adds to the wait for this frame's reply. */
  allowanceMs({ probe = false }: Transmission): number {
    return this.latencyMs + (this.#link?.extraWaitMs?.(probe) ?? 0);
  }

  unanswered(): void {
    this.#link?.unanswered?.();
  }

  /** Opens the port, or changes its settings. A port that is opened with `tap` can only hear, and only `tap` hears it. */
  async use({ baud, format }: SerialSettings, tap?: (bytes: Uint8Array) => void): Promise<void> {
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
      let loss: MultidropError | undefined;
      const events: LinkEvents = {
        onData: tap ?? ((bytes) => this.#receive(bytes)),
        onLost: (error) => {
          loss = error;
          this.#lose(error);
        },
        onEnvelope: (direction, bytes, note) => this.#report(direction, "modbus-tcp", bytes, note),
      };
      const link = await this.#options.open(settings, events, { listenOnly: tap !== undefined });
      if (loss) throw loss;
      this.#link = tap ? receiverOf(link, this.port) : link;
      this.latencyMs = link.latencyMs;
      this.openedAt = this.clock.now();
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
    this.#events.onStray(bytes);
  }

  /** Gives up on the bytes that were held back as the possible start of an echo. */
  releaseHeld(): Uint8Array {
    const bytes = this.echo.release();
    if (bytes.length > 0) this.#events.onHeard(bytes);
    return bytes;
  }

  log(direction: TrafficEntry["direction"], about?: Transmission, bytes?: Uint8Array, note?: string): void {
    // Such a link reports its frames itself, as they are on the socket.
    if (this.numbered && bytes) return;
    this.#report(direction, about?.protocol ?? "raw", bytes && (about?.redact?.(bytes) ?? bytes), note);
  }

  async close(): Promise<void> {
    const link = this.#link;
    this.#forget();
    if (!link) return;
    this.log("note", undefined, undefined, "Closed");
    // A port that fails to close is gone, which is what was wanted.
    await link.close().catch(() => {});
  }

  #report(
    direction: TrafficEntry["direction"],
    protocol: TrafficEntry["protocol"],
    bytes?: Uint8Array,
    note?: string,
  ): void {
    this.#options.onTraffic?.({
      time: this.clock.wallTime(),
      port: this.port,
      direction,
      protocol,
      bytes: bytes ? bytesToHex(bytes, "") : "",
      ...(note ? { note } : {}),
    });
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
    this.#events.onLost(error);
  }

  readonly #deliver = (bytes: Uint8Array): void => {
    this.#events.onHeard(bytes);
    if (this.receiver) this.receiver.onBytes(bytes);
    else this.stray(bytes);
  };

  readonly #deliverEcho = (frame: Uint8Array): void => this.receiver?.onEcho(frame);

  #receive(bytes: Uint8Array): void {
    this.heardAt = this.clock.now();
    this.#cancelRelease?.();
    this.#cancelRelease = undefined;
    this.echo.push(bytes, this.#deliver, this.#deliverEcho);
    // A CRC can end with the byte that our request began with, which is then no start of an echo.
    if (this.echo.held.length > 0 && this.#events.isEndOfFrame(this.echo.held)) this.#deliver(this.echo.release());
    if (this.receiver) this.wake();
    else if (this.echo.held.length > 0 && this.settings) {
      const restOfEchoMs = 2 * this.latencyMs + wireTimeMs(4, this.settings);
      this.#cancelRelease = this.clock.after(restOfEchoMs, () => {
        if (!this.receiver) this.stray(this.releaseHeld());
      });
    }
  }
}
