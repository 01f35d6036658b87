import { hasCode } from "../../../errors.ts";
import { type CsvTable, numberReadings, readCsv, simplifyHeading, writeCsv } from "../../../files/csv.ts";
import { invalidFile, quote } from "../../../files/faults.ts";
import type { TableName } from "../../../protocols/register-tables.ts";
import type { RegisterMap } from "../register-map.ts";
import { CellFault, type Cells, COLUMNS, type Column, cellsOfValue } from "./cells.ts";
import type { DraftRow, MapDraft } from "./draft.ts";
import { ioBrokerRow } from "./iobroker.ts";

const MOST_ROWS = 20_000;

/** Other headings for a column, where it does not have its own. */
const OTHER_HEADINGS: Partial<Record<Column, string[]>> = {
  name: ["tag", "label", "parameter"],
  address: ["register", "addr"],
  table: ["registertype"],
  type: ["datatype"],
  order: ["byteorder"],
  length: ["len", "count", "size"],
  scale: ["factor", "multiplier", "scalefactor"],
  unit: ["units"],
  access: ["rw"],
  note: ["description", "comment", "notes"],
};

function headingsOf(column: Column): string[] {
  return [column, ...(OTHER_HEADINGS[column] ?? [])];
}

/** The likeliest pair is tried first, and its complaint is the one that is shown. */
function findTable(text: string, fileName: string): CsvTable {
  let complaint: unknown;
  for (const required of headingsOf("name").flatMap((name) => headingsOf("address").map((other) => [name, other]))) {
    try {
      return readCsv(text, fileName, required, MOST_ROWS);
    } catch (error) {
      if (!hasCode(error, "invalid-file")) throw error;
      complaint ??= error;
    }
  }
  throw complaint;
}

function tableInName(fileName: string): TableName | undefined {
  const name = simplifyHeading(fileName);
  const patterns = {
    holding: /holding/,
    inputRegisters: /inputreg/,
    inputs: /dis(crete)?input/,
    coils: /coils|discreteoutput/,
  };
  const found = Object.entries(patterns).filter(([, pattern]) => pattern.test(name));
  return found.length === 1 ? (found[0]?.[0] as TableName) : undefined;
}

/** As the file's own numbers show it. Without any, commas between the cells imply a point. */
function decimalMarkOf(rows: readonly DraftRow[], delimiter: string): MapDraft["decimalMark"] {
  const numbers = rows.flatMap(({ cells }) => [cells.scale ?? "", cells.offset ?? ""]);
  const marks = new Set(numbers.flatMap((cell) => (numberReadings(cell).grouped ? [] : (/[.,]/.exec(cell) ?? []))));
  if (marks.size === 0) return delimiter === "," && !numbers.some((cell) => cell.includes(",")) ? "." : undefined;
  return marks.size === 1 ? ([...marks][0] as "." | ",") : undefined;
}

/** CSV or TSV, with our columns or ioBroker's. */
export function readTableFile(text: string, fileName: string): MapDraft {
  const { header, rows, delimiter } = findTable(text, fileName);
  const own = header.cells.findIndex((cell) => cell.toLowerCase() === "_address");
  // ioBroker may export both: `address` is then worked out from `_address`.
  const headings = header.cells.map((cell, index) =>
    own >= 0 && index !== own && simplifyHeading(cell) === "address" ? "" : simplifyHeading(cell),
  );
  const places = COLUMNS.flatMap((column) => {
    const heading = headingsOf(column).find((other) => headings.includes(other));
    if (heading && headings.indexOf(heading) !== headings.lastIndexOf(heading)) {
      throw invalidFile(fileName, [{ line: header.line, message: `Two columns are called ${quote(heading)}.` }]);
    }
    return heading ? [[column, headings.indexOf(heading)] as const] : [];
  });
  const kind = own >= 0 ? "iobroker" : "table";
  const draft: MapDraft = { fileName, kind, rows: [], skipped: [], notices: [], table: tableInName(fileName) };
  const unused = header.cells.filter((cell, index) => cell && !places.some(([, place]) => place === index));
  if (kind === "table" && unused.length > 0) {
    draft.notices.push({ line: header.line, message: `These columns are not used: ${unused.map(quote).join(", ")}.` });
  }

  for (const { line, cells } of rows) {
    try {
      if (cells.slice(headings.length).some(Boolean)) {
        throw new CellFault(undefined, "It has more cells than the header. Put quotes around a cell like 0,1.");
      }
      const ours: Cells = Object.fromEntries(places.map(([column, place]) => [column, cells[place] ?? ""]));
      const cell = (heading: string): string => cells[headings.indexOf(heading)] ?? "";
      draft.rows.push(kind === "iobroker" ? ioBrokerRow(line, cell) : { line, cells: ours });
    } catch (error) {
      if (!(error instanceof CellFault)) throw error;
      draft.skipped.push({ line, field: error.field, message: error.message });
    }
  }
  return { ...draft, decimalMark: decimalMarkOf(draft.rows, delimiter) };
}

/** Cells from a spreadsheet. Without a header row they are taken to be in the order of `COLUMNS`. */
export function readPasted(text: string, name: string): MapDraft {
  const lines = text.replace(/\r\n?/g, "\n");
  const first = lines.split("\n").find((line) => line.trim()) ?? "";
  const delimiter = ["\t", ";", ","].find((mark) => first.includes(mark)) ?? "\t";
  if (!/^\s*[\d０-９]/.test(first.split(delimiter)[1] ?? "")) return readTableFile(lines, name);
  const draft = readTableFile(`${COLUMNS.join(delimiter)}\n${lines}`, name);
  const moveUp = <Item extends { line?: number }>(item: Item): Item => ({ ...item, line: (item.line ?? 1) - 1 });
  return { ...draft, rows: draft.rows.map(moveUp), skipped: draft.skipped.map(moveUp) };
}

/** It names its numbering and every table, so that reading it asks nothing. */
export function writeMapCsv({ values }: RegisterMap): string {
  const rows = values.map((value) => {
    const cells = { ...cellsOfValue(value), scale: value.scale, offset: value.shift };
    return COLUMNS.map((column) => cells[column]);
  });
  return writeCsv([COLUMNS, ...rows]);
}
