import type { ModuleClient, RequestOptions } from "../../bus/client.ts";
import { decodeBits, decodeRegisters, MOST_BITS, MOST_REGISTERS, readRequest } from "../../protocols/modbus.ts";
import { TABLES, type TableName } from "../../protocols/register-tables.ts";
import { ModbusRefusal } from "../../protocols/reply-errors.ts";
import type { Span } from "./register-map.ts";

export const EXCEPTION = { function: 1, address: 2, value: 3 } as const;

/** The most that one request can read. */
export function mostInRequest(table: TableName): number {
  return TABLES[table].bits ? MOST_BITS : MOST_REGISTERS;
}

/** Bits come as 0 and 1. */
export async function readSpan(client: ModuleClient, span: Span, options?: RequestOptions): Promise<number[]> {
  const { table, offset, count } = span;
  const reply = await client.modbus(readRequest(TABLES[table].readCode, offset, count), options);
  return TABLES[table].bits ? decodeBits(reply, count).map(Number) : decodeRegisters(reply);
}

/** The Modbus exception behind a refusal. */
export function exceptionOf(error: unknown): number | undefined {
  return error instanceof ModbusRefusal ? error.exception : undefined;
}
