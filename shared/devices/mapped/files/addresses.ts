import { numberReadings } from "../../../files/csv.ts";
import { TABLE_NAMES, TABLES, type TableName } from "../../../protocols/register-tables.ts";

export const NUMBERINGS = ["base0", "base1", "40001"] as const;
export type Numbering = (typeof NUMBERINGS)[number];

export const NUMBERING_LABELS: Record<Numbering, string> = {
  base0: "Base 0",
  base1: "Base 1",
  "40001": "40001 style",
};

export interface Place {
  /** Only where the address itself names it. */
  table?: TableName;
  offset: number;
}

export function isHex(text: string): boolean {
  return /^(0x[0-9a-f]+|[0-9a-f]+h)$/i.test(text);
}

/** Keeps leading zeros, which tell coil 000001 from a number. Undefined unless it is one whole number. */
function digitsOf(text: string): string | undefined {
  if (isHex(text)) return String(Number.parseInt(text.replace(/^0x|h$/gi, ""), 16));
  const { decimal, grouped } = numberReadings(text);
  const whole = /^\+?(\d+)(?:\.0+)?$/.exec(decimal)?.[1];
  if (whole !== undefined && grouped !== undefined) return undefined;
  return whole ?? (grouped?.startsWith("-") ? undefined : grouped);
}

export function wholeNumberOf(text: string): number | undefined {
  const digits = digitsOf(text);
  return digits === undefined ? undefined : Number(digits);
}

/** 40001 and 400001 are both holding register 0. A spreadsheet makes coil 00001 into 1. */
export function parseReference(text: string): Required<Place> | undefined {
  const [, marked, rest] = /^([134])[x:](\d{1,5})$/i.exec(text) ?? [];
  const digits = marked ? marked + rest?.padStart(5, "0") : isHex(text) ? undefined : digitsOf(text)?.padStart(5, "0");
  if (digits === undefined || digits.length > 6) return undefined;
  const table = TABLE_NAMES.find((name) => TABLES[name].prefix === Number(digits[0]));
  const offset = Number(digits.slice(1)) - 1;
  return table && offset >= 0 && offset <= 0xffff ? { table, offset } : undefined;
}

/** Undefined when there is no such address in this numbering. */
export function parseAddress(text: string, numbering: Numbering): Place | undefined {
  if (numbering === "40001") return parseReference(text);
  const offset = (wholeNumberOf(text) ?? -1) - Number(numbering === "base1");
  return offset >= 0 && offset <= 0xffff ? { offset } : undefined;
}
