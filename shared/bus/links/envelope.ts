import type { MultidropError } from "../../errors.ts";
import type { NetworkPort } from "../../lan/network-port.ts";
import type { SerialSettings } from "../../protocols/connection.ts";
import type { Clock } from "../clock.ts";
import type { LinkEvents } from "../link.ts";

/** What an envelope has of its connection. */
export interface Socket {
  readonly port: NetworkPort;
  /** The host and port as the user wrote them. */
  readonly name: string;
  readonly clock: Clock;
  readonly listenOnly: boolean;
  /** Aborts when the connection ends, with the cause as its reason. */
  readonly ended: AbortSignal;
  readonly events: Pick<LinkEvents, "onData" | "onEnvelope">;
  send(bytes: Uint8Array): Promise<void>;
  /** The other side speaks something else, so connecting again would not help. */
  fail(error: MultidropError): void;
  /** The place in the stream is lost. Only a new connection finds it again. */
  garbled(error: MultidropError): void;
}

/** How the bytes of a bus travel on one connection. */
export interface Envelope {
  /** Called on connecting, and for each change. Resolves when the far port has these settings, if it can be told. */
  configure(settings: SerialSettings): Promise<void>;
  write(bytes: Uint8Array): Promise<void>;
  receive(bytes: Uint8Array): void;
}
