import type { Connection } from "../protocols/connection.ts";
import type { Line, Priority } from "./line.ts";

export interface ClientOptions {
  priority: Priority;
  signal?: AbortSignal;
  /** The user's override of the computed wait. */
  timeoutMs?: number;
  /** How often a read is sent before it fails: 3 if absent, or 2 when polling. */
  attempts?: number;
  /** Sends without giving way to another master. */
  force?: boolean;
}

export interface RequestOptions {
  /** Sends to this address instead of the module's own: a converter has one per port. */
  address?: number;
  /** For a command that takes longer than the module's usual response time. */
  responseMs?: number;
  /** The request changes or consumes state, so it is never sent twice. Reads are retried after a lost reply. */
  once?: boolean;
  /** DCON: the address in a `!AA` reply is not checked, because it is absent or is the new one. */
  anyAddress?: boolean;
}

/**
 * Talks to one module. DCON commands are written as in the manuals, with a literal `AA` for the address: `$AA2`.
 * Modbus offsets are base 0. A `?` reply rejects with `refused`, and a Modbus exception with a `ModbusRefusal`, except
 * that a gateway's "nobody there" is `no-reply`.
 */
export interface ModuleClient {
  readonly line: Line;
  readonly options: ClientOptions;
  /** Where the module answers now. `follow` moves it. */
  connection: Connection;
  /** How long this module may think before it answers. */
  responseMs: number;

  /** The whole reply, from any address, without checksum and end character: `>0F00`, `!01400600`, `!`. */
  dcon(command: string, options?: RequestOptions): Promise<string>;
  /** What follows `!AA` in the reply. At address 00 any address is accepted, as INIT replies carry the stored one. */
  ask(command: string, options?: RequestOptions): Promise<string>;
  /** `~**` and `#**`, which no module answers. */
  broadcast(command: string): Promise<void>;

  /** Function code and data, both ways. */
  modbus(request: Uint8Array, options?: RequestOptions): Promise<Uint8Array>;
  readCoils(offset: number, count: number): Promise<boolean[]>;
  readDiscreteInputs(offset: number, count: number): Promise<boolean[]>;
  readHoldingRegisters(offset: number, count: number): Promise<number[]>;
  readInputRegisters(offset: number, count: number): Promise<number[]>;
  writeCoil(offset: number, on: boolean): Promise<void>;
  writeCoils(offset: number, values: readonly boolean[]): Promise<void>;
  writeRegister(offset: number, value: number): Promise<void>;
  writeRegisters(offset: number, values: readonly number[]): Promise<void>;

  /**
   * Runs a write that may move the module, then finds out by `probe` (a harmless read) whether it still answers
   * where it did or at `change`, and leaves `connection` there. A lost reply to the write is no error: the
   * read-back settles it. Resolves to whether the module moved; rejects with `no-reply` if it is at neither.
   */
  follow(change: Partial<Connection>, write: () => Promise<unknown>, probe: () => Promise<unknown>): Promise<boolean>;
}
