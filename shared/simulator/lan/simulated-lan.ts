import { type Clock, sleep } from "../../bus/clock.ts";
import { MultidropError } from "../../errors.ts";
import {
  type Broadcaster,
  type Card,
  type DataListener,
  type Destination,
  describeEndpoint,
  type Endpoint,
  type Lan,
  type Listener,
  type Pipe,
  type PipeEvents,
} from "../../lan/lan.ts";
import { sameSubnet } from "../../protocols/lan-addresses.ts";

/** A device on the simulated LAN. */
export interface LanNode {
  readonly ip: string;
  /** Takes a broadcast, and returns the replies with the port that they go to. */
  hear(bytes: Uint8Array, port: number, fromPort: number): { bytes: Uint8Array; port: number }[];
  /** Undefined refuses the connection. */
  accept?(port: number, pipe: Pipe): PipeEvents | undefined;
  receiveDatagram?(bytes: Uint8Array, port: number, from: Endpoint): void;
  /** This computer began to listen: a client that was waiting for it may call. */
  listenerAppeared?(): void;
}

const CARD: Card = { name: "Simulated card", address: "192.168.0.201", mask: "255.255.255.0" };
const CONNECT_TIMEOUT_MS = 1000;

/** A switch with this computer on one card, and devices around it. No real socket is involved. */
export class SimulatedLan implements Lan {
  readonly name = "Simulated LAN";
  readonly nodes: LanNode[] = [];
  /** One way. */
  delayMs = 1;
  /** Decides which broadcasts, in either direction, are lost. */
  loses: (bytes: Uint8Array) => boolean = () => false;
  readonly #clock: Clock;
  readonly #udpSockets = new Set<{ port: number; onData: DataListener }>();
  readonly #listeners = new Map<number, (pipe: Pipe) => PipeEvents>();
  #nextPort = 49152;

  constructor(clock: Clock) {
    this.#clock = clock;
  }

  cards(): Card[] {
    return [CARD];
  }

  async broadcaster(localPort: number, onData: DataListener): Promise<Broadcaster> {
    const close = this.#bind(localPort, onData);
    const send = async (bytes: Uint8Array, port: number): Promise<void> => {
      this.sendDatagram(bytes, port, { host: CARD.address, port: localPort });
      if (this.loses(bytes)) return;
      this.#later(() => {
        for (const node of this.nodes) {
          const from = { host: node.ip, port };
          for (const reply of node.hear(bytes, port, localPort)) {
            if (!this.loses(reply.bytes)) this.sendDatagram(reply.bytes, reply.port, from);
          }
        }
      });
    };
    return { localPort, send, close };
  }

  async connect(destination: Destination, events: PipeEvents): Promise<Pipe> {
    const { host, port } = destination;
    const find = (): LanNode | undefined =>
      sameSubnet(host, CARD.address, CARD.mask) ? this.nodes.find((node) => node.ip === host) : undefined;
    const local = { host: CARD.address, port: destination.localPort ?? this.#nextPort++ };
    if (destination.protocol === "udp") {
      return {
        peer: { host, port },
        write: async (bytes) => this.#later(() => find()?.receiveDatagram?.(bytes, port, local)),
        close: this.#bind(local.port, events.onData),
      };
    }
    const node = find();
    await sleep(this.#clock, node ? 2 * this.delayMs : CONNECT_TIMEOUT_MS);
    const pipe = this.#join(local, { host, port }, events, (far) => node?.accept?.(port, far));
    if (pipe) return pipe;
    throw new MultidropError(
      "network-failed",
      `${describeEndpoint(destination)} on the simulated LAN ${node ? "refused the connection" : "did not answer"}.`,
      "The serial server must be a TCP server on that port, with an address in 192.168.0.x.",
    );
  }

  async listen({ port }: Endpoint, accept: (pipe: Pipe) => PipeEvents): Promise<Listener> {
    if (this.#listeners.has(port)) throw new MultidropError("network-failed", `Port ${port} is in use.`);
    this.#listeners.set(port, accept);
    this.#later(() => {
      for (const node of this.nodes) node.listenerAppeared?.();
    });
    return { port, close: async () => void this.#listeners.delete(port) };
  }

  /** A device calls this computer. Undefined when nothing listens there. */
  call(from: Endpoint, to: Endpoint, events: PipeEvents): Pipe | undefined {
    return this.#join(from, to, events, (far) =>
      this.isOurs(to.host) ? this.#listeners.get(to.port)?.(far) : undefined,
    );
  }

  isOurs(host: string): boolean {
    return host === CARD.address || host === "255.255.255.255";
  }

  /** A datagram for this computer. */
  sendDatagram(bytes: Uint8Array, port: number, from: Endpoint): void {
    this.#later(() => {
      for (const socket of [...this.#udpSockets]) if (socket.port === port) socket.onData(bytes, from);
    });
  }

  #later(work: () => void): void {
    this.#clock.after(this.delayMs, work);
  }

  #bind(port: number, onData: DataListener): () => Promise<void> {
    const socket = { port, onData };
    this.#udpSockets.add(socket);
    return async () => void this.#udpSockets.delete(socket);
  }

  #join(
    caller: Endpoint,
    called: Endpoint,
    callerEvents: PipeEvents,
    accept: (pipe: Pipe) => PipeEvents | undefined,
  ): Pipe | undefined {
    const ends: (PipeEvents | undefined)[] = [callerEvents, undefined];
    const end = (side: number, self: Endpoint, peer: Endpoint): Pipe => ({
      peer,
      write: async (bytes) => {
        if (ends[side]) this.#later(() => ends[1 - side]?.onData(bytes, self));
      },
      close: async () => {
        ends[side] = undefined;
        this.#later(() => {
          const other = ends[1 - side];
          ends[1 - side] = undefined;
          other?.onClosed(new MultidropError("network-failed", `${describeEndpoint(self)} closed the connection.`));
        });
      },
    });
    ends[1] = accept(end(1, called, caller));
    return ends[1] && end(0, caller, called);
  }
}
