import type { MultidropError } from "../errors.ts";

/** One IPv4 address of one of this computer's network cards. */
export interface Card {
  name: string;
  address: string;
  mask: string;
}

export interface Endpoint {
  host: string;
  port: number;
}

export type DataListener = (bytes: Uint8Array, from: Endpoint) => void;

export interface Broadcaster {
  /** Differs from the port asked for when another program holds that one. */
  readonly localPort: number;
  /** Leaves by the named card, or by all. Rejects only when it could leave by none. */
  send(bytes: Uint8Array, port: number, cardName?: string): Promise<void>;
  close(): Promise<void>;
}

export interface PipeEvents {
  onData: DataListener;
  /** The other side went away. Not called after our own `close`. */
  onClosed(error: MultidropError): void;
}

/** A TCP connection, or a UDP socket that sends to one peer and hears anyone. */
export interface Pipe {
  readonly peer: Endpoint;
  write(bytes: Uint8Array): Promise<void>;
  close(): Promise<void>;
}

export interface Destination extends Endpoint {
  protocol: "tcp" | "udp";
  /** UDP only. Absent lets the system choose. */
  localPort?: number;
}

export interface Listener {
  readonly port: number;
  /** Stops accepting. Pipes that were accepted stay open. */
  close(): Promise<void>;
}

/** What we need of a network: this computer's own, or the simulated one. Failures are `network-failed`. */
export interface Lan {
  /** As the traffic log names it. */
  readonly name: string;
  cards(): Card[];
  /** Hears every datagram for `localPort`, which includes our own broadcasts. */
  broadcaster(localPort: number, onDatagram: DataListener): Promise<Broadcaster>;
  connect(destination: Destination, events: PipeEvents): Promise<Pipe>;
  /** A TCP server. */
  listen(local: Endpoint, accept: (pipe: Pipe) => PipeEvents): Promise<Listener>;
}

/** The `network` of a target on the simulated LAN. */
export const DEMO_NETWORK = "demo";

export function describeEndpoint({ host, port }: Endpoint): string {
  return host.includes(":") ? `[${host}]:${port}` : `${host}:${port}`;
}
