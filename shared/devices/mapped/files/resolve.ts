import { type FileFault, quote } from "../../../files/faults.ts";
import { TABLES, type TableName } from "../../../protocols/register-tables.ts";
import { LONGEST_MAP_NAME, LONGEST_VALUE_NAME, type MapValue, MOST_VALUES } from "../register-map.ts";
import { isHex, type Numbering, parseAddress, parseReference, wholeNumberOf } from "./addresses.ts";
import { CellFault, type Reading, valueOfCells } from "./cells.ts";
import type { DraftRow, MapDraft } from "./draft.ts";

export interface Choices {
  numbering: Numbering;
  /** For rows that name none. */
  table?: TableName;
  /** One of `devicesIn`; the first if absent. */
  device?: string;
}

export interface Resolved {
  values: MapValue[];
  /** The rows that cannot be used. */
  skipped: FileFault[];
  notices: FileFault[];
}

export function mapNameOf(fileName: string): string {
  return (
    fileName
      .replace(/\.\w{1,4}$/, "")
      .trim()
      .slice(0, LONGEST_MAP_NAME) || "Map"
  );
}

export function devicesIn({ rows }: MapDraft): string[] {
  return [...new Set(rows.flatMap(({ device }) => device ?? []))];
}

function tryRow({ cells }: DraftRow, reading: Reading): MapValue | CellFault {
  try {
    return valueOfCells(cells, reading);
  } catch (error) {
    if (error instanceof CellFault) return error;
    throw error;
  }
}

/** Whether the row makes sense as 40001 and the like. A small number alone is not taken for a coil. */
function fitsReference(row: DraftRow, table: TableName | undefined): boolean {
  const { address = "", table: stated, type } = row.cells;
  const place = parseReference(address);
  if (!place || (place.table === "coils" && address.length < 5 && !stated && !type)) return false;
  if (table && !stated && TABLES[table].bits !== TABLES[place.table].bits) return false;
  return !(tryRow(row, { numbering: "40001", table: place.table, decimalMark: "." }) instanceof CellFault);
}

/** What the addresses can mean, likeliest first. With more than one, the user must say. */
export function numberingsOf(draft: MapDraft, table = draft.table): Numbering[] {
  const rows = draft.rows.filter(({ cells: { address = "", numbering } }) => {
    return !numbering && (parseAddress(address, "base0") ?? parseAddress(address, "base1") ?? parseReference(address));
  });
  const addresses = rows.map(({ cells }) => cells.address ?? "");
  // Manuals print hex only for the address that is sent.
  if (addresses.every(isHex)) return ["base0"];
  const numbers = addresses.map(wholeNumberOf);
  const fitting = rows.filter((row) => fitsReference(row, table));
  // SunSpec starts at a true 40000, which the 40001 style does not have.
  const asReferences = fitting.length * 2 >= rows.length && !numbers.includes(40000) && !numbers.includes(30000);
  if (asReferences && addresses.every((address) => !parseAddress(address, "base1"))) return ["40001"];
  // For coils, base 1 and the 40001 style are one thing.
  const onlyCoils = fitting.every(({ cells }) => parseReference(cells.address ?? "")?.table === "coils");
  const fromZero = numbers.includes(0);
  const fromOne = !fromZero && draft.kind !== "iobroker";
  const references = asReferences && !(onlyCoils && (fromZero || fromOne));
  return [...(references ? ["40001" as const] : []), "base0", ...(fromOne ? ["base1" as const] : [])];
}

/** Whether some row's table is named neither by itself nor by its address. */
export function leavesTableOpen({ rows }: MapDraft, numbering: Numbering): boolean {
  return rows.some(({ cells }) => !cells.table && (cells.numbering || numbering) !== "40001");
}

function freeName(name: string, taken: ReadonlySet<string>): string {
  for (let count = 2; ; count++) {
    const next = `${name.slice(0, LONGEST_VALUE_NAME - 8)} (${count})`;
    if (!taken.has(next)) return next;
  }
}

/** The usable rows as values, in the file's order. `existing` is what they will be added to. */
export function resolveDraft(draft: MapDraft, choices: Choices, existing: readonly MapValue[] = []): Resolved {
  const { numbering, table = draft.table ?? "holding", device = devicesIn(draft)[0] } = choices;
  const resolved: Resolved = { values: [], skipped: [...draft.skipped], notices: [...draft.notices] };
  const names = new Set(existing.map(({ name }) => name));
  for (const row of draft.rows) {
    const { line } = row;
    const value = tryRow(row, { numbering, table, decimalMark: draft.decimalMark });
    if (value instanceof CellFault) {
      resolved.skipped.push({ line, field: value.field, message: value.message });
    } else if ((row.device ?? device) !== device) {
      resolved.skipped.push({ line, message: `It is for the device ${quote(row.device)}, not ${quote(device)}.` });
    } else if (names.size >= MOST_VALUES) {
      resolved.skipped.push({ line, message: `A map holds at most ${MOST_VALUES} values.` });
    } else {
      const name = names.has(value.name) ? freeName(value.name, names) : value.name;
      if (name !== value.name) {
        resolved.notices.push({ line, message: `${quote(value.name)} is taken, so this one is ${quote(name)}.` });
      }
      if (row.notice) resolved.notices.push({ line, message: row.notice });
      names.add(name);
      resolved.values.push({ ...value, name });
    }
  }
  resolved.skipped.sort((left, right) => (left.line ?? 0) - (right.line ?? 0));
  return resolved;
}
