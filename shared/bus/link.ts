import type { MultidropError } from "../errors.ts";
import type { SerialSettings } from "../protocols/connection.ts";

export interface LinkEvents {
  onData(bytes: Uint8Array): void;
  /** The port went away by itself. The link is closed, and sends no more events. */
  onLost(error: MultidropError): void;
  /** Modbus TCP only: a frame as it is on the socket, for the traffic log. */
  onEnvelope?(direction: "sent" | "received", bytes: Uint8Array, note?: string): void;
}

/** An open byte pipe to a bus: a serial port, a socket to a serial server, or the simulator. */
export interface Link {
  /** The longest that the path may hold back bytes, there and back. It is added to every wait. */
  readonly latencyMs: number;
  /** How often the link has dropped and begun to restore itself. What was under way then may be lost. */
  readonly drops?: number;
  /** Added to the wait for a reply, at the present settings. A `probe` is mostly unanswered, so it gets less. */
  extraWaitMs?(probe: boolean): number;
  /** Applies to bytes written from now on. Rejects with `unsupported` when the adapter cannot speak it. */
  configure(settings: SerialSettings): Promise<void>;
  /** Resolves when the bytes are handed over, which is before they have left the wire. */
  write(bytes: Uint8Array): Promise<void>;
  /** A reply that was expected has not come. A link that can die unnoticed counts these. */
  unanswered?(): void;
  /** Delivers at once what the system has already received. Called before a wait is declared over. */
  collect?(): void;
  close(): Promise<void>;
}

export interface LinkOptions {
  /** The link itself must put nothing on the bus either, when it opens or changes its settings. */
  listenOnly?: boolean;
}

/** Rejects with `port-missing`, `port-busy`, `port-forbidden`, `port-failed`, `network-failed` or `unsupported`. */
export type OpenLink = (settings: SerialSettings, events: LinkEvents, options?: LinkOptions) => Promise<Link>;
