import { numberReadings, simplifyHeading } from "../../../files/csv.ts";
import { quote } from "../../../files/faults.ts";
import { TABLES, type TableName } from "../../../protocols/register-tables.ts";
import { parseNumber } from "../../values.ts";
import {
  type ByteOrder,
  conflictIn,
  LONGEST_NOTE,
  LONGEST_TEXT,
  LONGEST_UNIT,
  LONGEST_VALUE_NAME,
  type MapValue,
  sizeOf,
  type ValueAccess,
  type ValueType,
} from "../register-map.ts";
import { type Numbering, parseAddress, wholeNumberOf } from "./addresses.ts";

export const COLUMNS = [
  "name",
  "address",
  "table",
  "type",
  "order",
  "length",
  "bit",
  "scale",
  "offset",
  "unit",
  "access",
  "byte",
  "invalid",
  "note",
  "numbering",
] as const;
export type Column = (typeof COLUMNS)[number];

/** One value as text: a row of a file, or the editor's form. Every kind of file is brought to this first. */
export type Cells = Partial<Record<Column, string>>;

export class CellFault extends Error {
  readonly field: Column | undefined;

  constructor(field: Column | undefined, message: string) {
    super(message);
    this.field = field;
  }
}

function spellings<Value extends string>(lists: Record<Value, string>): Map<string, Value> {
  const entries = Object.entries(lists) as [Value, string][];
  return new Map(
    entries.flatMap(([value, others]) => [value, ...others.split(" ")].map((word) => [simplifyHeading(word), value])),
  );
}

/** `input` alone is left out: it is an input register to some, and a discrete input to others. */
/* not translated */
const TABLE_WORDS = spellings<TableName>({
  coils: "coil discreteoutput discreteoutputs 0x fc1 fc01",
  inputs: "discreteinput discreteinputs discrete 1x fc2 fc02",
  holding: "holdingregister holdingregisters hr 4x fc3 fc03",
  inputRegisters: "inputregister ir 3x fc4 fc04",
});
/* not translated */
const TYPE_WORDS = spellings<ValueType>({
  bool: "boolean bit",
  int16: "i16 s16 sint16 short",
  uint16: "u16 word ushort",
  int32: "i32 s32 sint32 dint",
  uint32: "u32 dword udint",
  int64: "i64 s64 sint64 lint",
  uint64: "u64 qword ulint",
  float32: "f32 float real single",
  float64: "f64 double lreal",
  string: "text ascii str utf8",
});
/* not translated */
const ORDER_WORDS = spellings<ByteOrder>({
  ABCD: "AB ABCDEFGH bigendian",
  CDAB: "GHEFCDAB wordswap",
  BADC: "BA BADCFEHG byteswap",
  DCBA: "HGFEDCBA",
});
/* not translated */
const ACCESS_WORDS = spellings<ValueAccess>({
  r: "ro read readonly",
  rw: "wr readwrite",
  w: "wo writeonly write",
  setting: "settings",
});
const BYTE_WORDS = spellings({ low: "lo", high: "hi" });
/* not translated */
const NUMBERING_WORDS = spellings<Numbering>({ base0: "0", base1: "1", "40001": "modicon" });

function word<Value extends string>(cells: Cells, field: Column, words: Map<string, Value>): Value | undefined {
  const text = cells[field];
  if (!text || text === "-") return undefined;
  const value = words.get(simplifyHeading(text.normalize("NFKC")));
  if (value) return value;
  throw new CellFault(field, `${quote(text)} is not one of ${[...new Set(words.values())].join(", ")}.`);
}

export function tableNamed(text: string): TableName | undefined {
  return TABLE_WORDS.get(simplifyHeading(text));
}

function whole(cells: Cells, field: Column, min: number, max: number): number | undefined {
  const text = cells[field];
  if (!text || text === "-") return undefined;
  const value = wholeNumberOf(text);
  if (value !== undefined && value >= min && value <= max) return value;
  throw new CellFault(field, `${quote(text)} is not a whole number from ${min} to ${max}.`);
}

function number(cells: Cells, field: Column, mark: Reading["decimalMark"]): number | undefined {
  const text = cells[field];
  if (!text || text === "-") return undefined;
  const { decimal, grouped } = numberReadings(text);
  const [asDecimal, asGrouped] = [parseNumber(decimal), parseNumber(grouped ?? "")];
  if (asDecimal !== undefined && asGrouped !== undefined) {
    if (mark) return text.includes(mark) ? asDecimal : asGrouped;
    throw new CellFault(field, `${quote(text)} can be ${asDecimal} or ${asGrouped}. Write it so that it is only one.`);
  }
  const value = asDecimal ?? asGrouped;
  if (value === undefined) throw new CellFault(field, `${quote(text)} is not a number.`);
  return value;
}

function text(cells: Cells, field: Column, most: number): string | undefined {
  const tidy = cells[field]?.replace(/[\s\p{Cc}]+/gu, (run) => (/^ +$/.test(run) ? run : " ")).trim();
  if (tidy && tidy.length > most) throw new CellFault(field, `It is longer than ${most} characters.`);
  return tidy?.normalize("NFC") || undefined;
}

function invalidMark({ invalid }: Cells): string | undefined {
  if (!invalid) return undefined;
  if (/^(-?\d{1,20}|0x[0-9a-f]{1,16})$/i.test(invalid)) return String(BigInt(invalid));
  throw new CellFault("invalid", `${quote(invalid)} is not a whole number.`);
}

/** What the cells leave open. */
export interface Reading {
  numbering: Numbering;
  table: TableName;
  /** Settles `1,000` and `1.000`. */
  decimalMark?: "." | ",";
}

function placeOf(cells: Cells, reading: Reading): Pick<MapValue, "table" | "offset"> {
  const { address } = cells;
  if (!address) throw new CellFault("address", "It is empty.");
  const numbering = word(cells, "numbering", NUMBERING_WORDS) ?? reading.numbering;
  const place = parseAddress(address, numbering);
  if (!place) {
    const allowed = {
      base0: `${quote(address)} is not an address from 0 to 65535.`,
      base1: `${quote(address)} is not an address from 1 to 65536.`,
      "40001": `${quote(address)} is not an address like 00001, 10001, 30001 or 40001.`,
    };
    throw new CellFault("address", allowed[numbering]);
  }
  const stated = word(cells, "table", TABLE_WORDS);
  if (stated && place.table && stated !== place.table) {
    throw new CellFault("table", `The address ${address} is in the table ${place.table}, not in ${stated}.`);
  }
  return { table: stated ?? place.table ?? reading.table, offset: place.offset };
}

/** A bit of a longer integer is a bit of one of its registers. */
function asBit(value: MapValue, bit: number): MapValue {
  const size = sizeOf(value);
  if (/float|string/.test(value.type) || bit >= size * 16) {
    throw new CellFault("bit", `The type ${value.type} has no bit ${bit}.`);
  }
  const lowWordFirst = value.order === "CDAB" || value.order === "DCBA";
  const register = lowWordFirst ? bit >> 4 : size - 1 - (bit >> 4);
  return { ...value, type: "bool", offset: value.offset + register, bit: bit & 15 };
}

/** Throws a `CellFault`. */
export function valueOfCells(cells: Cells, reading: Reading): MapValue {
  const name = text(cells, "name", LONGEST_VALUE_NAME);
  if (!name) throw new CellFault("name", "It is empty.");
  const { table, offset } = placeOf(cells, reading);
  const stated = word(cells, "type", TYPE_WORDS);
  const type = stated ?? (TABLES[table].bits ? "bool" : "uint16");
  const length = whole(cells, "length", type === "string" ? 1 : 0, LONGEST_TEXT);
  // Tables give the size of a number in registers or in bytes, or leave a 1 in every row.
  const sizes = stated ? [sizeOf({ type }), sizeOf({ type }) * 2] : [];
  if (type !== "string" && length && ![1, ...sizes].includes(length)) {
    throw new CellFault("length", `The type ${type} does not have the length ${length}.`);
  }
  const order = word(cells, "order", ORDER_WORDS);
  const scale = number(cells, "scale", reading.decimalMark);
  const access = word(cells, "access", ACCESS_WORDS) ?? "rw";
  const plain: MapValue = {
    name,
    table,
    offset,
    type,
    order: order === "ABCD" ? undefined : order,
    length: type === "string" ? length : undefined,
    byte: word(cells, "byte", BYTE_WORDS),
    scale: scale === 1 ? undefined : scale,
    shift: number(cells, "offset", reading.decimalMark) || undefined,
    unit: text(cells, "unit", LONGEST_UNIT),
    access: TABLES[table].writable || access === "setting" ? access : "r",
    invalid: invalidMark(cells),
    note: text({ note: cells.note?.slice(0, LONGEST_NOTE) }, "note", LONGEST_NOTE),
  };
  const bit = whole(cells, "bit", 0, 63);
  const value = bit === undefined || (bit === 0 && TABLES[table].bits) ? plain : asBit(plain, bit);
  const conflict = conflictIn(value);
  if (conflict) throw new CellFault(undefined, conflict);
  return Object.fromEntries(Object.entries(value).filter(([, field]) => field !== undefined)) as MapValue;
}

/** Its numbers have a decimal point. */
export function cellsOfValue({ offset, shift, scale, length, bit, ...named }: MapValue): Cells {
  const { name, table, type, order, unit, access, byte, invalid, note } = named;
  const numbers = {
    length: length?.toString(),
    bit: bit?.toString(),
    scale: scale?.toString(),
    offset: shift?.toString(),
  };
  const place = { table, address: String(offset), numbering: "base0" };
  return { name, type, order, unit, access, byte, invalid, note, ...numbers, ...place };
}
