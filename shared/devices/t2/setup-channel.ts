import type { Clock } from "../../bus/clock.ts";
import type { TrafficListener } from "../../bus/traffic.ts";
import { bytesToHex, sameBytes } from "../../bytes.ts";
import { stoppedError, throwIfStopped } from "../../errors.ts";
import type { Endpoint, Lan } from "../../lan/lan.ts";
import { decodeEsearchReply, ESEARCH_PORT, ESEARCH_REPLY_PORT } from "../../protocols/esearch.ts";
import { redactT2Reply, T2_PORT } from "../../protocols/t2.ts";
import { decodeT24Reply } from "../../protocols/t24.ts";

export interface Request<Reply> {
  datagrams: Uint8Array[];
  waitMs: number;
  /** Absent for every card. */
  card?: string | undefined;
  redact?: (request: Uint8Array) => Uint8Array;
  /** Sees each datagram that arrives. Anything but undefined ends the wait. */
  take(bytes: Uint8Array, from: Endpoint): Reply | undefined;
}

export interface Conversation {
  /** Broadcasts, and resolves to undefined when the time runs out. */
  ask<Reply>(request: Request<Reply>): Promise<Reply | undefined>;
  readonly localPort: number;
}

export const CHANNEL_PORTS = {
  t2: { remote: T2_PORT, local: T2_PORT },
  esearch: { remote: ESEARCH_PORT, local: ESEARCH_REPLY_PORT },
} as const;
type Service = keyof typeof CHANNEL_PORTS;

/** Broadcast conversations on one LAN. They take turns, because most replies do not say who sent them. */
export class SetupChannel {
  readonly lan: Lan;
  readonly clock: Clock;
  readonly #onTraffic: TrafficListener;
  readonly #turns: Record<Service, Promise<unknown>> = { t2: Promise.resolve(), esearch: Promise.resolve() };

  constructor(lan: Lan, clock: Clock, onTraffic: TrafficListener) {
    this.lan = lan;
    this.clock = clock;
    this.#onTraffic = onTraffic;
  }

  /** The sockets are open only while `work` runs, so that other programs can use the port in between. */
  converse<Result>(
    service: Service,
    signal: AbortSignal | undefined,
    work: (conversation: Conversation) => Promise<Result>,
  ): Promise<Result> {
    const result = this.#turns[service].then(() => this.#run(service, signal, work));
    this.#turns[service] = result.catch(() => undefined);
    return result;
  }

  async #run<Result>(
    service: Service,
    signal: AbortSignal | undefined,
    work: (conversation: Conversation) => Promise<Result>,
  ): Promise<Result> {
    throwIfStopped(signal);
    const ports = CHANNEL_PORTS[service];
    const sent: Uint8Array[] = [];
    let listener: ((bytes: Uint8Array, from: Endpoint) => void) | undefined;
    const socket = await this.lan.broadcaster(ports.local, (bytes, from) => {
      if (sent.some((own) => sameBytes(own, bytes))) return;
      const shown = decodeT24Reply(bytes) || decodeEsearchReply(bytes) ? bytes : redactT2Reply(bytes);
      if (shown) this.#log(service, "received", shown, `from ${from.host}`);
      else this.#log(service, "note", new Uint8Array(), `${bytes.length} unknown bytes from ${from.host}`);
      listener?.(bytes, from);
    });

    const ask = <Reply>(request: Request<Reply>): Promise<Reply | undefined> =>
      new Promise((resolve, reject) => {
        throwIfStopped(signal);
        const end = (settle: () => void): void => {
          listener = undefined;
          cancel();
          signal?.removeEventListener("abort", stop);
          settle();
        };
        const stop = (): void => end(() => reject(stoppedError()));
        const cancel = this.clock.after(request.waitMs, () => end(() => resolve(undefined)));
        signal?.addEventListener("abort", stop);
        listener = (bytes, from) => {
          const reply = request.take(bytes, from);
          if (reply !== undefined) end(() => resolve(reply));
        };
        for (const datagram of request.datagrams) {
          sent.push(datagram);
          const note = `broadcast to port ${ports.remote}${request.card ? ` on ${request.card}` : ""}`;
          this.#log(service, "sent", request.redact?.(datagram) ?? datagram, note);
          socket.send(datagram, ports.remote, request.card).catch((error: unknown) => end(() => reject(error)));
        }
      });

    try {
      return await work({ ask, localPort: socket.localPort });
    } finally {
      await socket.close();
    }
  }

  #log(service: Service, direction: "sent" | "received" | "note", bytes: Uint8Array, note: string): void {
    const protocol = service === "t2" ? "t2" : "raw";
    const time = this.clock.wallTime();
    this.#onTraffic({ time, port: this.lan.name, direction, protocol, bytes: bytesToHex(bytes, ""), note });
  }
}
