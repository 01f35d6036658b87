import { MultidropError, toReport } from "../../errors.ts";
import { describeEndpoint, type Lan, type Pipe } from "../../lan/lan.ts";
import type { NetworkPort } from "../../lan/network-port.ts";
import { type SerialSettings, wireTimeMs } from "../../protocols/connection.ts";
import { lineSettingsPacket } from "../../protocols/t2-bytes.ts";
import { type Clock, sleep } from "../clock.ts";
import type { Link, LinkEvents, OpenLink } from "../link.ts";

/** For a switch, Wi-Fi and the serial server's own packing. A slower path shows in the time that connecting takes. */
export const BASE_LATENCY_MS = 100;
/** For a delay that connecting did not show. A reply that is expected costs nothing to wait for, unless it is lost. */
const SLACK_MS = 200;
/** A serial server passes a reply on only when it has the whole of it. */
const LONG_REPLY_BYTES = 80;
const IDENTITY_REPLY_BYTES = 23;
/** The part of the base allowance that is meant for that. */
const PACKING_MS = 25;
/** A connection that lasted this long was no hang-up, even if the bus had nothing to say. */
const STEADY_MS = 5000;
/** Lets the line-settings packet arrive alone, and the far port change, before data follows. */
const SETTLE_MS = 50;
/** Together they outlast a serial server's restart. */
const RECONNECT_WAITS_MS = [100, 500, 1500, 3000];

class SocketLink implements Link {
  latencyMs = BASE_LATENCY_MS;
  drops = 0;
  readonly #port: NetworkPort;
  readonly #lan: Lan;
  readonly #clock: Clock;
  readonly #events: LinkEvents;
  readonly #listenOnly: boolean;
  readonly #closing = new AbortController();
  #settings: SerialSettings;
  /** Pending while a dropped connection is being made again. */
  #pipe: Promise<Pipe>;
  /** Tries since data last arrived: a server that accepts and hangs up must not be called for ever. */
  #retries = 0;

  constructor(
    port: NetworkPort,
    lan: Lan,
    clock: Clock,
    settings: SerialSettings,
    events: LinkEvents,
    listenOnly: boolean,
  ) {
    this.#listenOnly = listenOnly;
    this.#port = port;
    this.#lan = lan;
    this.#clock = clock;
    this.#settings = settings;
    this.#events = events;
    this.#pipe = this.#connect();
  }

  async opened(): Promise<Link> {
    await this.#pipe;
    return this;
  }

  extraWaitMs(probe: boolean): number {
    if (probe) return Math.max(0, wireTimeMs(IDENTITY_REPLY_BYTES, this.#settings) - PACKING_MS);
    return wireTimeMs(LONG_REPLY_BYTES, this.#settings) + (this.#port.latencyMs === undefined ? SLACK_MS : 0);
  }

  async configure(settings: SerialSettings): Promise<void> {
    if (settings.baud === this.#settings.baud && settings.format === this.#settings.format) return;
    this.#settings = settings;
    await this.#announceSettings(await this.#pipe);
  }

  async write(bytes: Uint8Array): Promise<void> {
    await this.#send(await this.#pipe, bytes);
  }

  async close(): Promise<void> {
    this.#closing.abort();
    await (await this.#pipe.catch(() => undefined))?.close();
  }

  /** A TCP write fails when the connection is just going down. That is a lost frame, and `onClosed` follows. */
  async #send(pipe: Pipe, bytes: Uint8Array): Promise<void> {
    await pipe.write(bytes).catch((error: unknown) => {
      if (this.#port.protocol !== "tcp") throw error;
    });
  }

  async #announceSettings(pipe: Pipe): Promise<void> {
    if (!this.#port.rfc2217 || this.#listenOnly) return;
    await this.#send(pipe, lineSettingsPacket(this.#settings));
    await sleep(this.#clock, SETTLE_MS);
  }

  async #connect(): Promise<Pipe> {
    const start = this.#clock.now();
    let pipe: Pipe | undefined;
    pipe = await this.#lan.connect(this.#port, {
      onData: (bytes, from) => {
        if (this.#closing.signal.aborted || (pipe && from.host !== pipe.peer.host)) return;
        this.#retries = 0;
        this.#events.onData(bytes);
      },
      onClosed: (error) => {
        this.drops++;
        if (this.#clock.now() - start > STEADY_MS) this.#retries = 0;
        this.#pipe = this.#reconnect(error);
        this.#pipe.catch((lost: MultidropError) => {
          if (!this.#closing.signal.aborted) this.#events.onLost(lost);
        });
      },
    });
    this.latencyMs = this.#port.latencyMs ?? BASE_LATENCY_MS + Math.min(2 * (this.#clock.now() - start), 1000);
    await this.#announceSettings(pipe);
    return pipe;
  }

  async #reconnect(cause: MultidropError): Promise<Pipe> {
    let reason = cause.message;
    while (this.#retries < RECONNECT_WAITS_MS.length) {
      await sleep(this.#clock, RECONNECT_WAITS_MS[this.#retries++] ?? 0, this.#closing.signal);
      try {
        return await this.#connect();
      } catch (error) {
        reason = toReport(error).message;
      }
    }
    throw new MultidropError(
      "port-lost",
      `The connection to ${describeEndpoint(this.#port)} dropped and could not be restored. ${reason}`,
      "Check the serial server's power and cable, and that other programs are not using up its client limit.",
    );
  }
}

/** A bus behind a serial server's transparent socket. A dropped connection is made again without being asked. */
export function socketLink(port: NetworkPort, lan: Lan, clock: Clock): OpenLink {
  return (settings, events, options) =>
    new SocketLink(port, lan, clock, settings, events, options?.listenOnly ?? false).opened();
}
