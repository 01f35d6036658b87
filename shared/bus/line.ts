import type { MultidropError } from "../errors.ts";
import type { Connection, EndChar, SerialSettings } from "../protocols/connection.ts";
import type { Framer } from "../protocols/framer.ts";
import type { Cancel, Clock } from "./clock.ts";
import type { Question } from "./question.ts";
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
  /** What is asked, so that its reply can be told from others. Absent where any bytes can be the reply. */
  question?: Question;
  /** For the traffic log: why a frame that nobody asked for is sent. */
  note?: string;
  /** Goes out at once, even if another master is heard. */
  force?: boolean;
  /** The least quiet since the last byte that was heard, for this frame alone. */
  gapMs?: number;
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
  /** With `waitOut`: these bytes lack nothing, so no silence after them is awaited once the wait is over. */
  isWhole?(received: Uint8Array): boolean;
  /** A good reply may be a copy of the request. Unless the adapter is known not to echo, only a second copy counts. */
  mirrored?: boolean;
  /** The same object for all tries of one read, so that a late reply to an earlier try is as good. */
  series?: object;
}

export interface Answer<Reply> {
  reply: Reply;
  /** From sending the request to the end of the reply. */
  milliseconds: number;
}

export interface Departure {
  /** How long the frame took to hand over and, if it is a probe, how long the computer then stood still. */
  delayMs: number;
}

/** An address that another master asks. A DCON checksum is known from the request. */
export interface HeardAddress extends Connection {
  requests: number;
  replies: number;
}

export interface OtherMaster {
  heard: HeardAddress[];
}

export interface LineWarning {
  port: string;
  code: "other-master";
  message: string;
}

/** A hold on a port through which nothing can be sent. */
export interface Tap {
  /** Changes nothing on a port that fails `canSetBaudSilently`. */
  configure(settings: SerialSettings): Promise<void>;
  close(): Promise<void>;
}

/** One queue that owns one port. It opens the port on demand, and again after it was lost. */
export interface Line {
  readonly port: string;
  readonly clock: Clock;
  /** Whether the adapter returns what we send. Undefined until an exchange on the open port has shown it. */
  readonly echoes: boolean | undefined;
  /** The latency of the link that was last open. */
  readonly latencyMs: number;
  /** Set while another master has been heard within the last ten seconds. */
  readonly otherMaster: OtherMaster | undefined;
  /** How long ago the last byte was heard. */
  readonly quietMs: number;
  /** The quiet that every frame leaves after the last byte heard. Single devices may have been found to need more. */
  readonly gapMs: number;
  /** The user's choice, which replaces what has been learned. */
  setGap(milliseconds: number): void;
  /** Rejects with `no-reply` on silence, `stopped` on abort, a port error, or what the framer throws. */
  exchange<Reply>(exchange: Exchange<Reply>): Promise<Answer<Reply>>;
  /** For frames that get no reply. Resolves when the frame has left the wire. */
  send(transmission: Transmission): Promise<Departure>;
  /** Keeps the port open and reports bytes that answer no request of ours. Sends nothing. */
  listen(
    settings: SerialSettings,
    onBytes: (bytes: Uint8Array) => void,
    onEnd?: (error: MultidropError) => void,
  ): Promise<Cancel>;
  /** Reports the same bytes as `listen`, but neither opens the port nor chooses its settings. */
  watch(onBytes: (bytes: Uint8Array) => void): Cancel;
  /**
   * Takes the port for listening alone, and reports every byte as it comes. Meanwhile requests reject with
   * `port-busy`. So does this, while a heartbeat runs or another tap is open.
   */
  listenOnly(
    settings: SerialSettings,
    onBytes: (bytes: Uint8Array) => void,
    onEnd?: (error: MultidropError) => void,
  ): Promise<Tap>;
  /** Whether the adapter can speak these settings. Sends nothing. */
  supports(settings: SerialSettings): Promise<boolean>;
  /** Fails what is queued and frees the port. The next request opens it again. */
  close(): Promise<void>;
}
