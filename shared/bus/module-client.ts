import { hex } from "../bytes.ts";
import { hasCode, isLostReply, MultidropError } from "../errors.ts";
import { modbusTcpAdvice } from "../lan/network-port.ts";
import { type Connection, describeAddress, describeLineSettings } from "../protocols/connection.ts";
import { addressCommand, encodeDcon } from "../protocols/dcon.ts";
import * as modbus from "../protocols/modbus.ts";
import { ModbusRefusal, nobodyThereError } from "../protocols/reply-errors.ts";
import type { ClientOptions, ModuleClient, RequestOptions } from "./client.ts";
import { sleep } from "./clock.ts";
import { NAME_REGISTER } from "./identity.ts";
import type { Line } from "./line.ts";
import { dconRequest, modbusRequest, type Request } from "./requests.ts";
import { LONGEST_RESPONSE_DELAY_MS } from "./timing.ts";

/** Added to the computed wait, attempt by attempt. Patience costs nothing while the module answers. */
const PATIENCE_MS = [100, 200, 400];
const MOST_PATIENCE_MS = 400;
const BUSY_PAUSES_MS = [50, 150, 400, 900];
const FOLLOW_ROUNDS = 3;
/** A module that has just stored a setting may need a moment before it listens again. */
const FOLLOW_PAUSE_MS = 100;

class Client implements ModuleClient {
  readonly line: Line;
  readonly options: ClientOptions;
  connection: Connection;
  responseMs = LONGEST_RESPONSE_DELAY_MS;
  /** Set while `follow` looks for the module: it does the repeating itself. */
  #followRound: number | undefined;

  constructor(line: Line, connection: Connection, options: ClientOptions) {
    this.line = line;
    this.connection = connection;
    this.options = options;
  }

  dcon(command: string, options: RequestOptions = {}): Promise<string> {
    return this.#dcon(command, undefined, options);
  }

  async ask(command: string, options: RequestOptions = {}): Promise<string> {
    const address = options.address ?? this.connection.address;
    const reply = await this.#dcon(command, options.anyAddress || address === 0 ? "any" : address, options);
    return reply.slice(3);
  }

  async broadcast(command: string): Promise<void> {
    const { connection } = this;
    const { priority, signal, force } = this.options;
    const request = encodeDcon(command, connection);
    const endChar = connection.endChar ?? "cr";
    await this.line.send({ settings: connection, protocol: "dcon", endChar, request, priority, signal, force });
  }

  async modbus(pdu: Uint8Array, options: RequestOptions = {}): Promise<Uint8Array> {
    const connection = this.#at(options);
    const request = modbusRequest(connection, pdu);
    if (request.mirrored && this.line.echoes === undefined) await this.#learnEcho(connection);
    const ask = (): Promise<Uint8Array> =>
      this.#exchange(connection, request, { ...options, once: options.once ?? !modbus.isRead(pdu) });
    let reply = await ask();
    // A busy device has not acted on the request, so even a write can be sent again.
    for (const pauseMs of this.options.priority === "heartbeat" ? [] : BUSY_PAUSES_MS) {
      if (!modbus.isBusy(reply)) break;
      await sleep(this.line.clock, pauseMs, this.options.signal);
      reply = await ask();
    }
    const exception = modbus.exceptionCode(reply);
    if (exception === undefined) return reply;
    throw new ModbusRefusal(
      exception,
      `${this.#name(connection)} refused function ${hex(pdu[0] ?? 0)}: ${modbus.describeException(exception)}.`,
      modbus.isBusy(reply)
        ? "It stayed busy through several tries. Try again later."
        : "Check that the model is right, and that it allows this value in its present mode.",
    );
  }

  async readCoils(offset: number, count: number): Promise<boolean[]> {
    return modbus.decodeBits(await this.modbus(modbus.readRequest(1, offset, count)), count);
  }

  async readDiscreteInputs(offset: number, count: number): Promise<boolean[]> {
    return modbus.decodeBits(await this.modbus(modbus.readRequest(2, offset, count)), count);
  }

  async readHoldingRegisters(offset: number, count: number): Promise<number[]> {
    return modbus.decodeRegisters(await this.modbus(modbus.readRequest(3, offset, count)));
  }

  async readInputRegisters(offset: number, count: number): Promise<number[]> {
    return modbus.decodeRegisters(await this.modbus(modbus.readRequest(4, offset, count)));
  }

  async writeCoil(offset: number, on: boolean): Promise<void> {
    await this.modbus(modbus.writeCoilRequest(offset, on));
  }

  async writeCoils(offset: number, values: readonly boolean[]): Promise<void> {
    await this.modbus(modbus.writeCoilsRequest(offset, values));
  }

  async writeRegister(offset: number, value: number): Promise<void> {
    await this.modbus(modbus.writeRegisterRequest(offset, value));
  }

  async writeRegisters(offset: number, values: readonly number[]): Promise<void> {
    await this.modbus(modbus.writeRegistersRequest(offset, values));
  }

  async follow(
    change: Partial<Connection>,
    write: () => Promise<unknown>,
    probe: () => Promise<unknown>,
  ): Promise<boolean> {
    const before = this.connection;
    const after = { ...before, ...change };
    const moves = before.address !== after.address || describeLineSettings(before) !== describeLineSettings(after);
    // If the write may not have arrived, an answer at the new address could be another module's.
    const places = (await answered(write)) ? [after, before] : [before, after];
    try {
      for (let round = 0; round < FOLLOW_ROUNDS; round++) {
        this.#followRound = round;
        for (const place of moves ? places : [before]) {
          this.connection = place;
          if (await answered(probe, true)) return place === after;
        }
        await sleep(this.line.clock, FOLLOW_PAUSE_MS, this.options.signal);
      }
      const where = (place: Connection): string => `${describeAddress(place.address)} (${describeLineSettings(place)})`;
      throw new MultidropError(
        "no-reply",
        `After the write, the module answers neither at address ${where(before)} nor at ${where(after)}.`,
        "Search for it. If that fails, start it in INIT mode and read its settings.",
      );
    } catch (error) {
      this.connection = before;
      throw error;
    } finally {
      this.#followRound = undefined;
    }
  }

  #at({ address }: RequestOptions): Connection {
    return address === undefined ? this.connection : { ...this.connection, address };
  }

  #name(connection: Connection): string {
    return `The module at address ${describeAddress(connection.address)} on ${this.line.port}`;
  }

  async #dcon(command: string, from: number | "any" | undefined, options: RequestOptions): Promise<string> {
    const connection = this.#at(options);
    const reply = await this.#exchange(connection, dconRequest(connection, command, from), options);
    if (!reply.startsWith("?")) return reply;
    throw new MultidropError(
      "refused",
      `${this.#name(connection)} refused ${addressCommand(command, connection.address)}.`,
      "Check that the model is right, and that it allows this value in its present mode.",
    );
  }

  /** A write's reply is a copy of the request, so a harmless read must first show whether the adapter echoes. */
  async #learnEcho(connection: Connection): Promise<void> {
    const read = modbusRequest(connection, modbus.readRequest(3, NAME_REGISTER, 2));
    await answered(() => this.#exchange(connection, read, { once: true }));
  }

  async #exchange<Reply>(connection: Connection, request: Request<Reply>, options: RequestOptions): Promise<Reply> {
    const { priority, signal, timeoutMs, force } = this.options;
    const usual = priority === "poll" || connection.endChar === "none" ? 2 : 3;
    const attempts = options.once || this.#followRound !== undefined ? 1 : (this.options.attempts ?? usual);
    const series = options.once ? undefined : {};
    let firstDamage: MultidropError | undefined;
    for (let attempt = 0; ; attempt++) {
      const patienceMs = (options.once ? undefined : PATIENCE_MS[this.#followRound ?? attempt]) ?? MOST_PATIENCE_MS;
      const responseMs = (options.responseMs ?? this.responseMs) + patienceMs;
      try {
        const exchange = { ...request, priority, signal, timeoutMs, force, responseMs, series };
        const { reply } = await this.line.exchange(exchange);
        if (reply instanceof Uint8Array && modbus.isNobodyThere(reply)) {
          const error = nobodyThereError(modbus.exceptionCode(reply) ?? 0);
          firstDamage ??= error;
          throw error;
        }
        return reply;
      } catch (error) {
        if (!isLostReply(error)) throw error;
        // Damaged bytes say more about the cause than the silence after them.
        if (error.code !== "no-reply") firstDamage ??= error;
        if (attempt + 1 < attempts) continue;
        const { code, message, hint } = firstDamage ?? error;
        const who = `Address ${describeAddress(connection.address)}, ${describeLineSettings(connection)}`;
        const advice =
          connection.protocol !== "dcon" &&
          !firstDamage &&
          this.line.quietMs === Infinity &&
          modbusTcpAdvice(this.line.port);
        throw new MultidropError(
          code,
          `${who}: ${message[0]?.toLowerCase()}${message.slice(1)}`,
          advice ? `${hint} ${advice}` : hint,
        );
      }
    }
  }
}

/** False when the reply was lost. */
async function answered(request: () => Promise<unknown>, refusalCounts = false): Promise<boolean> {
  try {
    await request();
    return true;
  } catch (error) {
    if (isLostReply(error)) return false;
    if (refusalCounts && hasCode(error, "refused")) return true;
    throw error;
  }
}

export function createClient(
  line: Line,
  { address, baud, format, protocol, checksum, endChar }: Connection,
  options: ClientOptions = { priority: "user" },
): ModuleClient {
  return new Client(line, { address, baud, format, protocol, checksum, ...(endChar ? { endChar } : {}) }, options);
}
