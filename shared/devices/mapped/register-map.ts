import { z } from "zod";
import { TABLE_NAMES, TABLES, type TableName } from "../../protocols/register-tables.ts";

export const MOST_VALUES = 2000;
export const LONGEST_VALUE_NAME = 90;
export const LONGEST_MAP_NAME = 80;
export const LONGEST_UNIT = 20;
export const LONGEST_NOTE = 300;
/** The most registers that one request can both read and write. */
export const LONGEST_TEXT = 123;

export const VALUE_TYPES = [
  "bool",
  "int16",
  "uint16",
  "int32",
  "uint32",
  "int64",
  "uint64",
  "float32",
  "float64",
  "string",
] as const;
export type ValueType = (typeof VALUE_TYPES)[number];

/** The bytes as they pass on the wire, A being the most significant. In 64 bits, CDAB reverses all four words. */
export const BYTE_ORDERS = ["ABCD", "CDAB", "BADC", "DCBA"] as const;
export type ByteOrder = (typeof BYTE_ORDERS)[number];

/** `rw` and `w` are written only by name. A `setting` is also kept in a project, compared and written from there. */
const ACCESSES = ["r", "rw", "w", "setting"] as const;
export type ValueAccess = (typeof ACCESSES)[number];

const fieldsSchema = z.object({
  name: z.string().min(1).max(LONGEST_VALUE_NAME),
  table: z.enum(TABLE_NAMES),
  offset: z.int().min(0).max(0xffff).describe("The address in the request, from 0."),
  type: z.enum(VALUE_TYPES),
  order: z.enum(BYTE_ORDERS).optional().describe("ABCD if absent."),
  length: z.int().min(1).max(LONGEST_TEXT).optional().describe("Of a string, in registers."),
  bit: z.int().min(0).max(15).optional().describe("Of a bool in a register; 0 is the lowest. Absent: not zero."),
  byte: z.enum(["low", "high"]).optional().describe("An int16 or uint16 that is only this half of its register."),
  scale: z.number().optional().describe("value = raw * scale + shift"),
  shift: z.number().optional(),
  unit: z.string().max(LONGEST_UNIT).optional(),
  access: z.enum(ACCESSES),
  invalid: z
    .string()
    .regex(/^-?\d{1,20}$/)
    .optional()
    .describe("The raw whole number by which the device says that it has no value."),
  note: z.string().max(LONGEST_NOTE).optional(),
});
export type MapValue = z.infer<typeof fieldsSchema> & {
  /** The user has named it in one write, for which it counts as a setting. Never saved. */
  asked?: boolean;
};

/** Consecutive registers or bits. */
export interface Span {
  table: TableName;
  offset: number;
  count: number;
}

/** How many registers or bits the value takes. */
export function sizeOf({ type, length }: Pick<MapValue, "type" | "length">): number {
  if (type === "string") return length ?? 1;
  return type === "bool" ? 1 : Number(type.slice(-2)) / 16;
}

export function spanOfValue(value: MapValue): Span {
  return { table: value.table, offset: value.offset, count: sizeOf(value) };
}

export function contains(outer: Span, inner: Span): boolean {
  const fits = inner.offset >= outer.offset && inner.offset + inner.count <= outer.offset + outer.count;
  return fits && outer.table === inner.table;
}

export function isNumeric({ type }: Pick<MapValue, "type">): boolean {
  return type !== "bool" && type !== "string";
}

/** Everything that decides how its words are read: `int32 CDAB × 0.1`. */
export function describeType({ type, order, length, bit, byte, scale, shift }: MapValue): string {
  const parts = [
    type + (length ? `[${length}]` : ""),
    order,
    bit !== undefined && `bit ${bit}`,
    byte && `${byte} byte`,
  ];
  return [...parts, scale && `× ${scale}`, shift && (shift < 0 ? `- ${-shift}` : `+ ${shift}`)]
    .filter(Boolean)
    .join(" ");
}

/** What is wrong with a value whose fields are each allowed. */
export function conflictIn(value: MapValue): string | undefined {
  const { bits, writable } = TABLES[value.table];
  if (bits && (value.type !== "bool" || value.bit !== undefined)) return "A coil or a discrete input is one bool.";
  if (!writable && value.access !== "r") return "Discrete inputs and input registers cannot be written.";
  if (value.type === "string" && value.length === undefined) return "A string needs a length, in registers.";
  if (value.bit !== undefined && value.type !== "bool") return "Only a bool has a bit.";
  if (value.byte && !value.type.endsWith("int16")) return "Only an int16 or a uint16 can be half a register.";
  if (value.scale === 0) return "The scale cannot be 0.";
  if (!isNumeric(value) && ((value.scale ?? 1) !== 1 || value.shift)) return "Only a number has a scale or an offset.";
  if (value.offset + sizeOf(value) > 0x10000) return "It ends past the last address, 65535.";
  return undefined;
}

export const mapValueSchema = fieldsSchema.loose().superRefine((value, context) => {
  const message = conflictIn(value);
  if (message) context.addIssue({ code: "custom", message });
});

export interface RegisterMap {
  name: string;
  values: MapValue[];
  /** The most unlisted registers that a request may pass over to join two values. */
  maxGap?: number;
}

/** Fields that this release does not know pass through. */
export const registerMapSchema: z.ZodType<RegisterMap, RegisterMap> = z.looseObject({
  name: z.string().min(1).max(LONGEST_MAP_NAME),
  values: z
    .array(mapValueSchema)
    .min(1)
    .max(MOST_VALUES)
    .refine((values) => new Set(values.map(({ name }) => name)).size === values.length, "Two values have one name."),
  maxGap: z.int().min(0).max(123).optional().describe("The most unlisted registers that a read may pass over."),
}) as z.ZodType<RegisterMap, RegisterMap>;

/** For a poller that needs only some of the values. */
export function withOnly(map: RegisterMap, names: readonly string[]): RegisterMap {
  return { ...map, values: map.values.filter(({ name }) => names.includes(name)) };
}
