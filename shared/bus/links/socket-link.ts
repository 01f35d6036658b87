import { concatBytes } from "../../bytes.ts";
import { hasCode, MultidropError, stoppedError, toReport } from "../../errors.ts";
import { describeEndpoint, type Lan, type Pipe } from "../../lan/lan.ts";
import { modbusTcpAdvice, type NetworkPort } from "../../lan/network-port.ts";
import { type SerialSettings, sameSettings, wireTimeMs } from "../../protocols/connection.ts";
import { findFrames } from "../../protocols/frame-finder.ts";
import { type Clock, sleep } from "../clock.ts";
import type { Link, LinkEvents, OpenLink } from "../link.ts";
import type { Envelope, Socket } from "./envelope.ts";
import { modbusTcpEnvelope, Transactions } from "./modbus-tcp.ts";
import { Rfc2217Envelope } from "./rfc2217.ts";
import { wordsIn } from "./server-words.ts";
import { transparentEnvelope } from "./transparent.ts";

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
/** Together they outlast a serial server's restart. */
const RECONNECT_WAITS_MS = [100, 500, 1500, 3000];
/** Requests that get not a byte back for this long may be going into a dead socket. A dead module looks the same. */
const FIRST_SILENCE_MS = 3000;
const LONGEST_SILENCE_MS = 24_000;
const FIRST_BYTES_KEPT = 512;

interface Session {
  pipe: Pipe;
  envelope: Envelope;
  /** Hangs up, and connects again. */
  drop(cause: MultidropError): void;
}

class SocketLink implements Link {
  latencyMs = BASE_LATENCY_MS;
  drops = 0;
  readonly #port: NetworkPort;
  readonly #name: string;
  readonly #lan: Lan;
  readonly #clock: Clock;
  readonly #events: LinkEvents;
  readonly #listenOnly: boolean;
  readonly #closing = new AbortController();
  readonly #transactions = new Transactions();
  #settings: SerialSettings;
  /** Pending while a dropped connection is being made again. */
  #session: Promise<Session>;
  /** Tries since a connection last worked: a server that accepts and hangs up must not be called for ever. */
  #retries = 0;
  #everWorked = false;
  #silentSince: number | undefined;
  #silenceMs = FIRST_SILENCE_MS;

  constructor(
    port: NetworkPort,
    name: string,
    lan: Lan,
    clock: Clock,
    ...[settings, events, options]: Parameters<OpenLink>
  ) {
    this.#port = port;
    this.#name = name;
    this.#lan = lan;
    this.#clock = clock;
    this.#settings = settings;
    this.#events = events;
    this.#listenOnly = options?.listenOnly ?? false;
    this.#session = this.#connect();
  }

  async opened(): Promise<Link> {
    await this.#session;
    return this;
  }

  extraWaitMs(probe: boolean): number {
    if (probe) return Math.max(0, wireTimeMs(IDENTITY_REPLY_BYTES, this.#settings) - PACKING_MS);
    return wireTimeMs(LONG_REPLY_BYTES, this.#settings) + (this.#port.latencyMs === undefined ? SLACK_MS : 0);
  }

  async configure(settings: SerialSettings): Promise<void> {
    if (sameSettings(this.#settings, settings)) return;
    const { envelope } = await this.#session;
    this.#settings = settings;
    await envelope.configure(settings);
  }

  async write(bytes: Uint8Array): Promise<void> {
    await (await this.#session).envelope.write(bytes);
  }

  unanswered(): void {
    const now = this.#clock.now();
    this.#silentSince ??= now;
    if (this.#port.protocol !== "tcp" || now - this.#silentSince < this.#silenceMs) return;
    this.#silentSince = undefined;
    this.#silenceMs = Math.min(LONGEST_SILENCE_MS, 2 * this.#silenceMs);
    this.#retries = 0;
    const silence = new MultidropError("network-failed", `${this.#name} fell silent.`);
    this.#session.then((session) => session.drop(silence)).catch(() => undefined);
  }

  async close(): Promise<void> {
    this.#closing.abort();
    await (await this.#session.catch(() => undefined))?.pipe.close();
  }

  #envelopeFor(socket: Socket): Envelope {
    if (this.#port.envelope === "rfc2217") return new Rfc2217Envelope(socket);
    return this.#port.envelope ? modbusTcpEnvelope(socket, this.#transactions) : transparentEnvelope(socket);
  }

  /** A connection that ends before it is ready rejects. One that ends later is made again, unless that is no use. */
  async #connect(): Promise<Session> {
    const start = this.#clock.now();
    const ended = new AbortController();
    let pipe: Pipe | undefined;
    let ready = false;
    let worked = false;
    let first: Uint8Array = new Uint8Array();
    const early: Uint8Array[] = [];

    const end = (cause: MultidropError, final: boolean): void => {
      if (ended.signal.aborted) return;
      const steady = worked || this.#clock.now() - start > STEADY_MS;
      const words = steady ? undefined : wordsIn(first);
      const error = words ? this.#turnedAwayError(words) : cause;
      ended.abort(error);
      void pipe?.close();
      if (!ready || this.#closing.signal.aborted) return;
      if (steady) this.#retries = 0;
      // After a drop, the server may be holding the port for our own last connection.
      const hopeless = final || (!steady && this.drops === 0 && error.code !== "network-failed");
      this.drops++;
      this.#session = hopeless ? Promise.reject(error) : this.#reconnect(error);
      this.#session.catch((lost: MultidropError) => {
        if (!this.#closing.signal.aborted) this.#events.onLost(lost);
      });
    };
    const drop = (cause: MultidropError): void => end(cause, false);

    const envelope = this.#envelopeFor({
      port: this.#port,
      name: this.#name,
      clock: this.#clock,
      listenOnly: this.#listenOnly,
      ended: AbortSignal.any([ended.signal, this.#closing.signal]),
      events: {
        onEnvelope: this.#events.onEnvelope,
        onData: (bytes) => {
          worked ||= this.#port.envelope === "modbus-tcp";
          this.#events.onData(bytes);
        },
      },
      // A TCP write fails when the connection is just going down. That is a lost frame, and `onClosed` follows.
      send: async (bytes) =>
        pipe?.write(bytes).catch((error: unknown) => {
          if (this.#port.protocol !== "tcp") throw error;
        }),
      fail: (error) => end(error, true),
      garbled: drop,
    });
    const receive = (bytes: Uint8Array): void => {
      if (this.#closing.signal.aborted || ended.signal.aborted) return;
      if (!worked) {
        first = concatBytes(first, bytes);
        const holdsFrame = this.#port.envelope !== "modbus-tcp" && !wordsIn(first) && findFrames(first).length > 0;
        worked = holdsFrame || first.length > FIRST_BYTES_KEPT;
      }
      // A dead socket's server may still greet each new connection, or send its own heartbeat.
      this.#everWorked ||= worked;
      if (worked) this.#silenceMs = FIRST_SILENCE_MS;
      if (!wordsIn(bytes)) this.#silentSince = undefined;
      envelope.receive(bytes);
    };

    pipe = await this.#lan.connect(this.#port, {
      onData: (bytes, from) => {
        if (!pipe) early.push(bytes);
        else if (from.host === pipe.peer.host) receive(bytes);
      },
      onClosed: drop,
    });
    this.latencyMs = this.#port.latencyMs ?? BASE_LATENCY_MS + Math.min(2 * (this.#clock.now() - start), 1000);
    try {
      for (const bytes of early) receive(bytes);
      await envelope.configure(this.#settings);
      ended.signal.throwIfAborted();
    } catch (error) {
      await pipe.close();
      throw this.#closing.signal.aborted ? stoppedError() : error;
    }
    ready = true;
    return { pipe, envelope, drop };
  }

  #turnedAwayError(words: string): MultidropError {
    return new MultidropError(
      "port-busy",
      `${this.#name} said "${words}" and hung up.`,
      "If another program is connected to that port, close it. Otherwise look at the serial server's settings for the port.",
    );
  }

  async #reconnect(cause: MultidropError): Promise<Session> {
    let reason: unknown = cause;
    while (this.#retries < RECONNECT_WAITS_MS.length) {
      await sleep(this.#clock, RECONNECT_WAITS_MS[this.#retries++] ?? 0, this.#closing.signal);
      try {
        return await this.#connect();
      } catch (error) {
        reason = error;
      }
    }
    if (hasCode(reason, "port-busy", "port-failed")) throw reason;
    const hint =
      "Check the serial server's power and cable, and that other programs are not using up its client limit.";
    // A Modbus TCP server may hang up on each frame that it cannot read.
    const advice = !this.#port.envelope && !this.#everWorked && modbusTcpAdvice(`tcp://${this.#name}`);
    throw new MultidropError(
      "port-lost",
      `The connection to ${this.#name} dropped and could not be restored. ${toReport(reason).message}`,
      advice ? `${hint} ${advice}` : hint,
    );
  }
}

/** A bus behind a serial server or a gateway. A connection that drops or goes dead is made again without being asked. */
export function socketLink(port: NetworkPort, lan: Lan, clock: Clock, name = describeEndpoint(port)): OpenLink {
  return (...opening) => new SocketLink(port, name, lan, clock, ...opening).opened();
}
