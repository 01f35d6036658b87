import { z } from "zod";
import type { ModuleClient } from "../bus/client.ts";
import { hex } from "../bytes.ts";
import { shortestFloat32 } from "../devices/mapped/codec.ts";
import { readSpan } from "../devices/mapped/tables.ts";
import { busTargetSchema } from "../devices/target.ts";
import { checkNumber } from "../devices/typed-value.ts";
import { parseBoolean, parseNumber } from "../devices/values.ts";
import { MultidropError } from "../errors.ts";
import { isModbusTcpPort } from "../lan/network-port.ts";
import { MOST_REGISTERS } from "../protocols/modbus.ts";
import { TABLE_NAMES, TABLES, type TableName } from "../protocols/register-tables.ts";

export const VALUE_FORMATS = {
  unsigned: "Unsigned",
  signed: "Signed",
  hex: "Hex",
  bits: "Bits",
  float: "Float, high word first",
  floatSwapped: "Float, low word first",
} as const;
export type ValueFormat = keyof typeof VALUE_FORMATS;

export { MOST_REGISTERS };

/** A write to address 0 reaches every device on a bus. Over Modbus TCP, many a device is unit 0 itself. */
export function isBroadcast({ port, address }: { port: string; address: number }): boolean {
  return address === 0 && !isModbusTcpPort(port);
}

export const modbusTargetSchema = busTargetSchema
  .extend({ protocol: z.enum(["rtu", "ascii"]) })
  .refine((target) => !isBroadcast(target), { path: ["address"], message: "expected an address from 1 to 255" });

export const registerPlaceSchema = z.object({
  target: modbusTargetSchema,
  table: z.enum(TABLE_NAMES),
  /** Base 0. */
  offset: z.int().min(0).max(0xffff),
});

export const registerViewSchema = registerPlaceSchema
  .extend({
    name: z.string().min(1).max(80),
    count: z.int().min(1).max(MOST_REGISTERS),
    format: z.enum(Object.keys(VALUE_FORMATS) as ValueFormat[]),
    intervalMs: z.int().min(0).max(3_600_000),
    /** The user's own, by base 1 number. */
    names: z.record(z.string(), z.string().max(200)).optional(),
  })
  .loose();
export type RegisterView = z.infer<typeof registerViewSchema>;

/** How many offsets one value takes. */
export function widthOf(table: TableName, format: ValueFormat): 1 | 2 {
  return !TABLES[table].bits && format.startsWith("float") ? 2 : 1;
}

function formatFloat(high: number, low: number): string {
  const view = new DataView(new ArrayBuffer(4));
  view.setUint16(0, high);
  view.setUint16(2, low);
  return String(shortestFloat32(view.getFloat32(0)));
}

export function formatWords([first = 0, second = 0]: readonly number[], format: ValueFormat): string {
  switch (format) {
    case "unsigned":
      return String(first);
    case "signed":
      return String((first << 16) >> 16);
    case "hex":
      return `0x${hex(first, 4)}`;
    case "bits":
      return first
        .toString(2)
        .padStart(16, "0")
        .replace(/(.{4})(?!$)/g, "$1 ");
    case "float":
      return formatFloat(first, second);
    case "floatSwapped":
      return formatFloat(second, first);
  }
}

function notAllowed(text: string, expected: string): MultidropError {
  return new MultidropError("invalid-value", `${JSON.stringify(text)} is not ${expected}.`, "Nothing was written.");
}

function parseFloatWords(text: string, swapped: boolean): number[] {
  const value = Math.fround(checkNumber(text).value ?? Number.NaN);
  if (!Number.isFinite(value)) throw notAllowed(text, "a number that fits a 32-bit float, like 21.5");
  const view = new DataView(new ArrayBuffer(4));
  view.setFloat32(0, value);
  const words = [view.getUint16(0), view.getUint16(2)];
  return swapped ? words.reverse() : words;
}

function parseWords(text: string, format: ValueFormat): number[] {
  if (format === "float" || format === "floatSwapped") return parseFloatWords(text, format === "floatSwapped");
  const [prefix, lowest, highest, expected] = (
    {
      unsigned: ["", 0, 0xffff, "a whole number from 0 to 65535"],
      signed: ["", -0x8000, 0x7fff, "a whole number from -32768 to 32767"],
      hex: ["0x", 0, 0xffff, "hex from 0000 to FFFF"],
      bits: ["0b", 0, 0xffff, "up to 16 bits"],
    } as const
  )[format];
  const digits = format === "bits" ? text.replaceAll(" ", "") : text;
  // 1.000 may mean a thousand, so a point is refused even where the number is whole.
  const value = /\./.test(digits)
    ? undefined
    : parseNumber(digits.toLowerCase().startsWith(prefix) ? digits : prefix + digits);
  if (value === undefined || !Number.isInteger(value) || value < lowest || value > highest) {
    throw notAllowed(text, expected);
  }
  return [value & 0xffff];
}

/** Reads one value, or several for consecutive offsets. Semicolons part them, since a comma may be a decimal one. */
export function parseEntry(text: string, table: TableName, format: ValueFormat): number[] {
  return text.split(";").flatMap((part) => {
    if (!TABLES[table].bits) return parseWords(part.trim(), format);
    const on = parseBoolean(part);
    if (on === undefined) throw notAllowed(part.trim(), "0 or 1");
    return [Number(on)];
  });
}

/** Bits come as 0 and 1. */
export async function readTable(
  client: ModuleClient,
  table: TableName,
  offset: number,
  count: number,
): Promise<number[]> {
  return readSpan(client, { table, offset, count });
}

export interface RegisterWrite {
  table: TableName;
  offset: number;
  values: number[];
  /** Function 15 or 16 even for one value, for a device that lacks 05 and 06. */
  multiple: boolean;
}

export async function writeTable(client: ModuleClient, write: RegisterWrite): Promise<void> {
  const { table, offset, values, multiple } = write;
  const { writable, bits, label } = TABLES[table];
  if (!writable) throw new MultidropError("invalid-value", `${label} cannot be written.`);
  const only = values.length === 1 && !multiple ? values[0] : undefined;
  if (only === undefined) {
    await (bits ? client.writeCoils(offset, values.map(Boolean)) : client.writeRegisters(offset, values));
  } else await (bits ? client.writeCoil(offset, only !== 0) : client.writeRegister(offset, only));
}
