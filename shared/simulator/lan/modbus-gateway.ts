import type { Cancel, Clock } from "../../bus/clock.ts";
import type { Link, OpenLink } from "../../bus/link.ts";
import { concatBytes } from "../../bytes.ts";
import type { Pipe, PipeEvents } from "../../lan/lan.ts";
import { type SerialSettings, wireTimeMs } from "../../protocols/connection.ts";
import { EXCEPTION_FLAG } from "../../protocols/modbus.ts";
import { decodeRtu, encodeRtu } from "../../protocols/modbus-rtu.ts";
import { decodeTcp, encodeTcp, TCP_HEADER_BYTES, type TcpFrame, tcpFrameLength } from "../../protocols/modbus-tcp.ts";
import type { LanNode } from "./simulated-lan.ts";

export interface GatewayOptions {
  ip: string;
  /** The bus behind it, on which it is the master. */
  serial: OpenLink;
  settings: SerialSettings;
  /** How long it waits for a device before it answers with exception 0B. */
  timeoutMs?: number;
}

const PORT = 502;
const NO_RESPONSE = 0x0b;
const USUAL_TIMEOUT_MS = 60;

/** Passes Modbus TCP requests to a Modbus RTU bus, one at a time. It ignores what is not Modbus TCP. */
export class ModbusGateway implements LanNode {
  readonly ip: string;
  readonly #clock: Clock;
  readonly #options: GatewayOptions;
  #serial: Promise<Link> | undefined;
  #queue: Promise<void> = Promise.resolve();
  #onSerialData: ((bytes: Uint8Array) => void) | undefined;

  constructor(clock: Clock, options: GatewayOptions) {
    this.ip = options.ip;
    this.#clock = clock;
    this.#options = options;
  }

  hear(): [] {
    return [];
  }

  accept(port: number, pipe: Pipe): PipeEvents | undefined {
    if (port !== PORT) return undefined;
    let pending: Uint8Array = new Uint8Array();
    const onData = (bytes: Uint8Array): void => {
      pending = concatBytes(pending, bytes);
      while (pending.length >= TCP_HEADER_BYTES) {
        const length = tcpFrameLength(pending) ?? pending.length;
        if (length > pending.length) return;
        const request = decodeTcp(pending.subarray(0, length));
        pending = pending.subarray(length);
        if (!request) continue;
        this.#queue = this.#queue.then(async () =>
          pipe.write(encodeTcp({ ...request, pdu: await this.#ask(request) })),
        );
      }
    };
    return { onData, onClosed: () => undefined };
  }

  async #ask({ address, pdu }: TcpFrame): Promise<Uint8Array> {
    const { serial, settings, timeoutMs = USUAL_TIMEOUT_MS } = this.#options;
    this.#serial ??= serial(settings, { onData: (bytes) => this.#onSerialData?.(bytes), onLost: () => undefined });
    const link = await this.#serial;
    const request = encodeRtu(address, pdu);
    const received = await new Promise<Uint8Array>((resolve) => {
      let bytes: Uint8Array = new Uint8Array();
      let cancel: Cancel = this.#clock.after(wireTimeMs(request.length, settings) + timeoutMs, () => resolve(bytes));
      this.#onSerialData = (more) => {
        bytes = concatBytes(bytes, more);
        cancel();
        // A whole frame needs only the gap after it. A pause within one is the computer's, not the device's.
        cancel = this.#clock.after(decodeRtu(bytes) ? wireTimeMs(4, settings) : timeoutMs, () => resolve(bytes));
      };
      void link.write(request);
    });
    this.#onSerialData = undefined;
    const reply = decodeRtu(received);
    return reply?.address === address ? reply.pdu : Uint8Array.of((pdu[0] ?? 0) | EXCEPTION_FLAG, NO_RESPONSE);
  }
}
