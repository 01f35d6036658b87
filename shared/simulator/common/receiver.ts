import type { Cancel } from "../../bus/clock.ts";
import { byteSum, bytesToText, concatBytes, hexToBytes } from "../../bytes.ts";
import { type Connection, wireTimeMs } from "../../protocols/connection.ts";
import { dconChecksum } from "../../protocols/dcon.ts";
import { decodeRtu } from "../../protocols/modbus-rtu.ts";
import { INSTANT_MS } from "../agenda.ts";
import { type DevicePort, understands, type WireFrame } from "../device.ts";

export interface Requests {
  /** For any address, without checksum and CR. */
  dcon(text: string): void;
  /** For this module's address. */
  modbus(pdu: Uint8Array): void;
}

const LONGEST_FRAME = 520;
/** A module is busy this long after `~**`. */
const HOST_OK_MS = 2;
/** What a UART is left with after a frame at other line settings. */
const GARBAGE = Uint8Array.of(0xff);

/** Cuts what a module hears into checked requests. Make a new one at each start. */
export class Receiver {
  readonly #port: DevicePort;
  readonly #requests: Requests;
  readonly #keepsStrayBytes: boolean;
  #text = "";
  #bytes: Uint8Array = GARBAGE;
  #lastByteAt = -Infinity;
  #busyUntil = -Infinity;
  #cancel: Cancel | undefined;

  constructor(port: DevicePort, requests: Requests, keepsStrayBytes: boolean) {
    this.#port = port;
    this.#requests = requests;
    this.#keepsStrayBytes = keepsStrayBytes;
  }

  receive(frame: WireFrame, connection: Connection): void {
    const bytes = understands(connection, frame.settings) ? frame.bytes : GARBAGE;
    if (connection.protocol === "rtu") this.#receiveRtu(bytes, frame, connection);
    else if (connection.protocol === "ascii") this.#receiveAscii(bytes, connection);
    else this.#receiveDcon(bytes, frame, connection);
  }

  stop(): void {
    this.#cancel?.();
    this.#cancel = undefined;
  }

  #lines(bytes: Uint8Array, end: string): string[] {
    const lines = (this.#text + bytesToText(bytes)).split(end);
    this.#text = (lines.pop() ?? "").slice(-LONGEST_FRAME);
    return lines;
  }

  #receiveDcon(bytes: Uint8Array, frame: WireFrame, { checksum }: Connection): void {
    const missesStart = frame.startedAt < this.#busyUntil - INSTANT_MS;
    for (const line of this.#lines(missesStart ? bytes.subarray(1) : bytes, "\r")) {
      const whole = this.#keepsStrayBytes ? line : (/[$#%@~][^$#%@~]*$/.exec(line)?.[0] ?? "");
      const text = checksum ? whole.slice(0, -2) : whole;
      if (checksum && whole.slice(-2) !== dconChecksum(text)) continue;
      if (text === "~**") this.#busyUntil = frame.endedAt + HOST_OK_MS;
      this.#requests.dcon(text);
    }
  }

  #receiveAscii(bytes: Uint8Array, { address }: Connection): void {
    for (const line of this.#lines(bytes, "\r\n")) {
      const digits = /:((?:[0-9A-F]{2}){3,})$/.exec(line)?.[1];
      const frame = digits ? hexToBytes(digits) : undefined;
      if (frame?.[0] === address && byteSum(frame) === 0) this.#requests.modbus(frame.subarray(1, -1));
    }
  }

  /** A frame is whatever lies between two silences of 3.5 characters. */
  #receiveRtu(bytes: Uint8Array, frame: WireFrame, connection: Connection): void {
    this.stop();
    const silenceMs = connection.baud > 19200 ? 1.75 : wireTimeMs(3.5, connection);
    const continues = frame.startedAt - this.#lastByteAt < silenceMs - INSTANT_MS;
    this.#bytes = continues ? concatBytes(this.#bytes, bytes).subarray(0, LONGEST_FRAME) : bytes;
    this.#lastByteAt = frame.endedAt;
    const request = this.#bytes[0] === connection.address ? decodeRtu(this.#bytes) : undefined;
    if (request) this.#cancel = this.#port.afterSilence(silenceMs, () => this.#requests.modbus(request.pdu));
  }
}
