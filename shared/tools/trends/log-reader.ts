import { parseBoolean } from "../../devices/values.ts";
import { type CsvRow, type CsvTable, readCsv, simplifyHeading } from "../../files/csv.ts";
import { invalidFile, quote } from "../../files/faults.ts";
import { findDateOrder, parseLogTime } from "./log-times.ts";
import { TIME_HEADING } from "./log-writer.ts";

export interface Track {
  name: string;
  unit: string;
  digital: boolean;
  /** Null is a gap. */
  values: (number | null)[];
}

export interface OpenedLog {
  /** Milliseconds since 1970, rising. */
  times: number[];
  tracks: Track[];
  /** What was left out or assumed. */
  notices: string[];
}

const MOST_ROWS = 1_500_000;
const MOST_COLUMNS = 256;
const GAP = /^(|-+|–|—|#?n\/?a|nan|null|none)$/i;
const SPELLINGS = {
  ".": /^[+-]?(\d*|[1-9]\d{0,2}([,'’\s]\d{3})+)(\.\d*)?(e[+-]?\d+)?$/i,
  ",": /^[+-]?(\d*|[1-9]\d{0,2}([.'’\s]\d{3})+)(,\d*)?(e[+-]?\d+)?$/i,
};
type DecimalMark = keyof typeof SPELLINGS;

function readNumber(cell: string, mark: DecimalMark): number | undefined {
  const text = cell.replace(/^'/, "").replace(/^[−–]/, "-");
  if (!/\d/.test(text) || !SPELLINGS[mark].test(text)) return undefined;
  const value = Number(text.replace(mark === "." ? /[,'’\s]/g : /[.'’\s]/g, "").replace(",", "."));
  return Number.isFinite(value) ? value : undefined;
}

/** `1,250` is 1.25 or 1250. One cell that can be read only one way settles it for the whole file. */
function findDecimalMark({ rows, delimiter }: CsvTable, timeColumn: number, fileName: string): DecimalMark {
  let doubtful: { line: number; cell: string } | undefined;
  for (const { line, cells } of rows) {
    for (const [column, cell] of cells.entries()) {
      if (column === timeColumn || !/[.,]/.test(cell)) continue;
      const [withPoint, withComma] = [readNumber(cell, "."), readNumber(cell, ",")];
      if ((withPoint === undefined) !== (withComma === undefined)) return withPoint === undefined ? "," : ".";
      if (withPoint !== undefined && cell.includes(",")) doubtful ??= { line, cell };
    }
  }
  if (!doubtful) return ".";
  // Spreadsheets part cells with semicolons where the comma is the decimal mark.
  if (delimiter === ";") return ",";
  const message = `The comma in ${quote(doubtful.cell)} may mark decimals or thousands.`;
  throw invalidFile(fileName, [{ line: doubtful.line, message }], "Save the numbers with a decimal point.");
}

function readTimes(rows: readonly CsvRow[], column: number, fileName: string, notices: string[]): number[] {
  const order = findDateOrder(rows.map(({ cells }) => cells[column] ?? ""));
  let local = false;
  const times = rows.map(({ line, cells }) => {
    const cell = cells[column] ?? "";
    const parsed = parseLogTime(cell, order);
    if (typeof parsed !== "object") {
      const message = `${quote(cell)} ${parsed ? "may have the day or the month first" : "is not a date and time"}.`;
      throw invalidFile(fileName, [{ line, field: TIME_HEADING, message }], "Write times like 2026-03-01 14:05:09.");
    }
    local ||= parsed.local;
    return parsed.time;
  });
  if (local) notices.push("The times name no time zone, and were read as this computer's local time.");
  return times;
}

/** Undefined for a column with text and no number, such as someone's remarks. */
function readTrack(table: CsvTable, column: number, mark: DecimalMark, fileName: string): Track | undefined {
  const heading = table.header.cells[column] || `Column ${column + 1}`;
  let firstText: CsvRow | undefined;
  const values = table.rows.map((row) => {
    const cell = row.cells[column] ?? "";
    if (GAP.test(cell)) return null;
    const value = readNumber(cell, mark) ?? parseBoolean(cell);
    if (value === undefined) firstText ??= row;
    return value === undefined ? null : Number(value);
  });
  const empty = values.every((value) => value === null);
  if (firstText && empty) return undefined;
  if (firstText) {
    const message = `${quote(firstText.cells[column])} is not a number.`;
    throw invalidFile(fileName, [{ line: firstText.line, field: heading, message }], "Correct the cell, or empty it.");
  }
  const [, name = heading, unit = ""] = /^(.*\S)\s*\[([^[\]]*)\]$/s.exec(heading.slice(0, 200)) ?? [];
  const digital = !unit && !empty && values.every((value) => value === null || value === 0 || value === 1);
  return { name, unit, digital, values };
}

/** Takes decoded text: a log as it was written, or as a spreadsheet saved it again. */
export function readLog(text: string, fileName: string): OpenedLog {
  const table = readCsv(text, fileName, [TIME_HEADING], MOST_ROWS);
  const { header } = table;
  const notices: string[] = [];
  const timeColumn = header.cells.findIndex((heading) => simplifyHeading(heading) === TIME_HEADING);
  // People add a row of units above a log, and totals or averages below it.
  const isTimed = ({ cells }: CsvRow): boolean => /\d/.test(cells[timeColumn] ?? "");
  const untimed = table.rows.filter((row) => !isTimed(row)).map(({ line }) => line);
  if (untimed.length > 0)
    notices.push(`Rows without a time were left out: ${untimed.length}, the first on line ${untimed[0]}.`);
  const rows = table.rows.filter(isTimed);
  table.rows = rows;
  const width = header.cells.findLastIndex(Boolean) + 1;
  if (width > MOST_COLUMNS) {
    throw invalidFile(fileName, [{ line: header.line, message: `The limit is ${MOST_COLUMNS} columns.` }]);
  }
  const last = rows.at(-1);
  if (last && last.cells.length < width && !text.endsWith("\n") && rows[0]?.cells.length === width) {
    notices.push(`Line ${rows.pop()?.line} breaks off, and was left out.`);
  }
  if (rows.length === 0) throw invalidFile(fileName, [{ message: "The log has no rows with a time." }]);
  const tooWide = rows.find(({ cells }) => cells.findLastIndex(Boolean) >= header.cells.length);
  if (tooWide) {
    const fault = { line: tooWide.line, message: "The row has more cells than there are headings." };
    throw invalidFile(fileName, [fault], "Put quotes around a number that has a comma in it.");
  }

  const times = readTimes(rows, timeColumn, fileName, notices);
  const mark = findDecimalMark(table, timeColumn, fileName);
  const tracks = header.cells.slice(0, MOST_COLUMNS).flatMap((heading, column) => {
    // A column without a heading is a spreadsheet's margin or its row numbers.
    if (column === timeColumn || !heading) return [];
    const track = readTrack(table, column, mark, fileName);
    if (!track) notices.push(`The column ${quote(heading)} holds text, and is not drawn.`);
    return track ? [track] : [];
  });
  if (tracks.length === 0) throw invalidFile(fileName, [{ line: header.line, message: "No column holds numbers." }]);
  if (times.every((time, index) => time >= (times[index - 1] ?? time))) return { times, tracks, notices };

  const order = [...times.keys()].sort((left, right) => (times[left] ?? 0) - (times[right] ?? 0));
  return {
    times: order.map((index) => times[index] ?? 0),
    tracks: tracks.map((track) => ({ ...track, values: order.map((index) => track.values[index] ?? null) })),
    notices: [...notices, "The rows were not in order of time, and were sorted."],
  };
}
