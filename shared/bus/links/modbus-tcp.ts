import { bytesToHex, concatBytes } from "../../bytes.ts";
import { MultidropError } from "../../errors.ts";
import { decodeRtu, encodeRtu } from "../../protocols/modbus-rtu.ts";
import { decodeTcp, encodeTcp, TCP_HEADER_BYTES, tcpFrameLength } from "../../protocols/modbus-tcp.ts";
import type { Envelope, Socket } from "./envelope.ts";

/** The numbering outlasts a connection, because a gateway may pass a late reply to the next one. */
export class Transactions {
  /** By unit, the number of the last request, while it is unanswered. */
  readonly #open = new Map<number, number>();
  #last = 0;

  begin(unit: number): number {
    do this.#last = (this.#last % 0xffff) + 1;
    while ([...this.#open.values()].includes(this.#last));
    this.#open.set(unit, this.#last);
    return this.#last;
  }

  /** The unit that was asked. Undefined for a number that is answered already, or that a later request has replaced. */
  end(transaction: number): number | undefined {
    const [unit] = [...this.#open].find(([, number]) => number === transaction) ?? [];
    if (unit !== undefined) this.#open.delete(unit);
    return unit;
  }
}

/** Takes RTU frames and gives RTU frames, so that everything above the link works as on a bus. */
export function modbusTcpEnvelope(socket: Socket, transactions: Transactions): Envelope {
  const { events, name } = socket;
  let pending: Uint8Array = new Uint8Array();

  function deliver(bytes: Uint8Array): void {
    const frame = decodeTcp(bytes);
    // A device that has no units may answer with any.
    const unit = frame && transactions.end(frame.transaction);
    events.onEnvelope?.(
      "received",
      bytes,
      unit === undefined ? "Its transaction number is not that of a waiting request" : undefined,
    );
    if (frame && unit !== undefined) events.onData(encodeRtu(unit, frame.pdu));
  }

  return {
    configure: async () => undefined,
    async write(bytes) {
      const frame = decodeRtu(bytes);
      if (!frame) throw new MultidropError("unsupported", `${name} carries Modbus TCP only.`);
      const request = encodeTcp({ ...frame, transaction: transactions.begin(frame.address) });
      events.onEnvelope?.("sent", request);
      await socket.send(request);
    },
    receive(bytes) {
      pending = concatBytes(pending, bytes);
      while (pending.length >= TCP_HEADER_BYTES) {
        const length = tcpFrameLength(pending);
        if (length === undefined) return socket.garbled(notModbusTcpError(name, pending));
        if (length > pending.length) return;
        deliver(pending.slice(0, length));
        pending = pending.subarray(length);
      }
    },
  };
}

function notModbusTcpError(name: string, bytes: Uint8Array): MultidropError {
  return new MultidropError(
    "port-failed",
    `${name} sends bytes that are not Modbus TCP: ${bytesToHex(bytes.subarray(0, 16))}.`,
    `If it is a transparent serial server, use the port tcp://${name}.`,
  );
}
