import type { MultidropError } from "../errors.ts";
import type { EndChar, SerialSettings } from "../protocols/connection.ts";
import type { Framer } from "../protocols/framer.ts";
import type { Cancel, Clock } from "./clock.ts";
import type { TrafficEntry } from "./traffic.ts";

/** Most urgent first. */
export const PRIORITIES = ["heartbeat", "user", "poll", "search"] as const;
export type Priority = (typeof PRIORITIES)[number];

export interface Transmission {
  settings: SerialSettings;
  request: Uint8Array;
  protocol: TrafficEntry["protocol"];
  priority: Priority;
  signal?: AbortSignal;
  /** Changes bytes, in both directions, before the traffic log sees them. For frames that hold a password. */
  redact?: (bytes: Uint8Array) => Uint8Array;
  /**
   * Set on frames for a DCON module, so that the line clears what other traffic left in the module's buffer:
   * by a lone end character, or for `none` by silence.
   */
  endChar?: EndChar;
  /** A copy of the request is data, not an echo: for loop-back tests. */
  keepEcho?: boolean;
  /** A search's question to an address that is probably empty. No late reply is waited for. */
  probe?: boolean;
}

export interface Exchange<Reply> extends Transmission {
  framer: Framer<Reply>;
  /** How long the device may think before it answers; 30 ms if absent. Wire time and latency are added. */
  responseMs?: number;
  /** The user's override: the whole wait for the first byte of the reply, with nothing added. */
  timeoutMs?: number;
  /** The silence after which a started reply is given to `framer.finish`. Latency is added. */
  quietMs?: number;
  /** More bytes than this without a reply are an endless stream. 2048 if absent. */
  maxBytes?: number;
  /** Listens to the end of the wait even after bytes have come, to hear a second module too. */
  waitOut?: boolean;
  /** A good reply may be a copy of the request. Unless the adapter is known not to echo, only a second copy counts. */
  mirrored?: boolean;
  /** The framer takes replies from this address only, so another module's late reply need not be waited out. */
  from?: number;
  /** Asks again what the last exchange asked, so a late reply to that one is as good. */
  repeat?: boolean;
}

export interface Answer<Reply> {
  reply: Reply;
  /** From sending the request to the end of the reply. */
  milliseconds: number;
}

/** One queue that owns one port. It opens the port on demand, and again after it was lost. */
export interface Line {
  readonly port: string;
  readonly clock: Clock;
  /** Whether the adapter returns what we send. Undefined until an exchange on the open port has shown it. */
  readonly echoes: boolean | undefined;
  /** The latency of the link that was last open. */
  readonly latencyMs: number;
  /** Rejects with `no-reply` on silence, `stopped` on abort, a port error, or what the framer throws. */
  exchange<Reply>(exchange: Exchange<Reply>): Promise<Answer<Reply>>;
  /** For frames that get no reply. Resolves when the frame has left the wire. */
  send(transmission: Transmission): Promise<void>;
  /** Keeps the port open and reports bytes that answer no request of ours. Sends nothing. */
  listen(
    settings: SerialSettings,
    onBytes: (bytes: Uint8Array) => void,
    onEnd?: (error: MultidropError) => void,
  ): Promise<Cancel>;
  /** Reports the same bytes as `listen`, but neither opens the port nor chooses its settings. */
  watch(onBytes: (bytes: Uint8Array) => void): Cancel;
  /** Whether the adapter can speak these settings. Sends nothing. */
  supports(settings: SerialSettings): Promise<boolean>;
  /** Fails what is queued and frees the port. The next request opens it again. */
  close(): Promise<void>;
}
