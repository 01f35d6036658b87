import { concatBytes } from "../../bytes.ts";
import { MultidropError } from "../../errors.ts";
import { type Connection, wireTimeMs } from "../../protocols/connection.ts";
import { EXCEPTION_FLAG, isRead, type ModbusFrame, wordAt } from "../../protocols/modbus.ts";
import { decodeAscii, encodeAscii } from "../../protocols/modbus-ascii.ts";
import { decodeRtu, encodeRtu } from "../../protocols/modbus-rtu.ts";
import { INSTANT_MS } from "../agenda.ts";
import {
  type DeviceDescription,
  type DevicePort,
  type SimulatedDevice,
  understands,
  type WireFrame,
} from "../device.ts";

export interface StrangerHabits {
  /** How long it takes to answer. */
  delayMs?: number;
  /** It misses a request that starts sooner than this after any reply, its own included. */
  quietMs?: number;
  /** The only read function that it has, and the first of its ten items. 03 and 0 if absent. */
  table?: { code: number; offset: number };
  /** It stays silent where it should refuse. */
  ignoresUnknown?: boolean;
  /** It answers whatever address is asked: as that address, or as its own. */
  answersAll?: "as-asked" | "as-itself";
  /** It answers for every other address with this exception, after this long, and hears nothing meanwhile. */
  gateway?: { exception: number; timeoutMs: number };
  swapsCrc?: boolean;
}

export interface StrangerOptions
  extends StrangerHabits,
    Partial<Pick<Connection, "address" | "baud" | "format" | "protocol">> {
  model?: string;
}

const ITEMS = 10;

/** What `simulate` calls them. */
export const STRANGERS: Record<string, StrangerHabits> = {
  "slow-device": { delayMs: 100 },
  "shy-device": { ignoresUnknown: true },
  "needs-quiet": { quietMs: 10 },
  "answers-all": { answersAll: "as-asked" },
  gateway: { gateway: { exception: 0x0b, timeoutMs: 20 } },
};

/** Another maker's Modbus device, with the habits that such devices have. Each register holds its address and offset. */
export class SimulatedStranger implements SimulatedDevice {
  readonly connection: Connection;
  readonly #options: StrangerOptions;
  #port: DevicePort | undefined;
  #powered = true;
  #deafUntil = Number.NEGATIVE_INFINITY;

  constructor(options: StrangerOptions) {
    const { address = 1, baud = 9600, format = "N81", protocol = "rtu" } = options;
    if (protocol === "dcon") throw new MultidropError("invalid-value", `The ${options.model} speaks Modbus only.`);
    this.connection = { address, baud, format, protocol, checksum: false };
    this.#options = options;
  }

  attach(port: DevicePort): void {
    this.#port = port;
  }

  receive({ bytes, settings, startedAt, endedAt }: WireFrame): void {
    const { connection } = this;
    const { quietMs = 0, answersAll, gateway, delayMs = 0 } = this.#options;
    if (!this.#powered || !understands(connection, settings)) return;
    const frame = connection.protocol === "rtu" ? decodeRtu(bytes) : decodeAscii(bytes)[0];
    if (frame?.pdu.length !== 5) {
      this.#deafUntil = Math.max(this.#deafUntil, endedAt + quietMs);
      return;
    }
    const { address, pdu } = frame;
    if (startedAt < this.#deafUntil - INSTANT_MS || address === 0) return;
    if (address === connection.address || answersAll) {
      const reply = this.#answer(pdu);
      if (reply) this.#say({ address: answersAll === "as-asked" ? address : connection.address, pdu: reply }, delayMs);
    } else if (gateway) this.#say({ address, pdu: refusal(pdu, gateway.exception) }, gateway.timeoutMs);
  }

  describe(): DeviceDescription {
    const { connection } = this;
    const state = { powered: this.#powered, initSwitch: false, startedInInit: false, inputs: [], outputs: [] };
    return { model: this.#options.model ?? "stranger", connection, stored: connection, ...state };
  }

  setInitSwitch(): void {}

  setPower(on: boolean): void {
    this.#powered = on;
  }

  setInput(id: string): void {
    throw new MultidropError("invalid-value", `The simulated ${this.describe().model} has no input ${id}.`);
  }

  #answer(request: Uint8Array): Uint8Array | undefined {
    const { table = { code: 3, offset: 0 }, ignoresUnknown } = this.#options;
    const [offset, count] = [wordAt(request, 1), wordAt(request, 3)];
    const hasFunction = isRead(request) && request[0] === table.code;
    if (!hasFunction || offset < table.offset || offset + count > table.offset + ITEMS) {
      return ignoresUnknown ? undefined : refusal(request, hasFunction ? 2 : 1);
    }
    const words = Array.from({ length: count }, (_, index) => [this.connection.address, (offset + index) & 0xff]);
    const data = table.code > 2 ? words.flat() : Array<number>(Math.ceil(count / 8)).fill(0);
    return Uint8Array.of(table.code, data.length, ...data);
  }

  #say({ address, pdu }: ModbusFrame, delayMs: number): void {
    const { connection } = this;
    const { quietMs = 0, swapsCrc } = this.#options;
    const frame = (connection.protocol === "rtu" ? encodeRtu : encodeAscii)(address, pdu);
    const bytes = swapsCrc ? concatBytes(frame.slice(0, -2), frame.slice(-2).reverse()) : frame;
    const waitMs = wireTimeMs(3.5, connection) + delayMs;
    this.#deafUntil = (this.#port?.clock.now() ?? 0) + waitMs + wireTimeMs(bytes.length, connection) + quietMs;
    this.#port?.send(bytes, connection, waitMs);
  }
}

function refusal(request: Uint8Array, exception: number): Uint8Array {
  return Uint8Array.of((request[0] ?? 0) | EXCEPTION_FLAG, exception);
}
