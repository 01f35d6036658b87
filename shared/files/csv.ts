import Papa from "papaparse";
import { invalidFile, quote } from "./faults.ts";

export interface CsvRow {
  /** Where the row starts in the file, from 1. */
  line: number;
  /** Trimmed. */
  cells: string[];
}

export interface CsvTable {
  header: CsvRow;
  /** Without empty rows and repeats of the header. */
  rows: CsvRow[];
  delimiter: string;
}

export type CsvCell = string | number | boolean | null | undefined;

const DELIMITERS = [",", ";", "\t", "|"];
const MOST_TITLE_LINES = 50;
const FORMULA_START = /^'*(\s*[=+\-@＝＋－＠]|[\t\r\n])/;

/** `Response delay (ms)`, `response_delay_ms` and `responseDelayMs` are one heading. */
export function simplifyHeading(heading: string): string {
  return heading.toLowerCase().replace(/[^\p{L}\p{N}]/gu, "");
}

function cleanCell(raw: string): string {
  const cell = raw.replace(/[\u200b\ufeff]/g, "").trim();
  // Exports write ="08" to keep a leading zero.
  if (/^="[^"]*"$/.test(cell)) return cell.slice(2, -1);
  return cell.startsWith("'") && FORMULA_START.test(cell) ? cell.slice(1) : cell;
}

/** People type a space after the delimiter, and a quote behind it would otherwise count as text. */
function closeUpQuotes(text: string, delimiter: string): string {
  const fields = new RegExp(`(?<=^|[${delimiter}\\n]) *("[^"]*(?:""[^"]*)*") *(?=$|[${delimiter}\\n])`, "g");
  return text.includes(' "') || text.includes('" ') ? text.replace(fields, "$1") : text;
}

function findHeader(text: string, required: readonly string[]): { index: number; delimiter: string } | undefined {
  for (const [index, line] of text.split("\n", MOST_TITLE_LINES).entries()) {
    for (const delimiter of DELIMITERS) {
      const headings = line.split(delimiter, 1000).map(simplifyHeading);
      if (required.every((name) => headings.includes(simplifyHeading(name)))) return { index, delimiter };
    }
  }
  return undefined;
}

/**
 * Reads decoded text. The header is the first line that has all the `required` headings: what stands above it is a
 * title, and it decides the delimiter.
 */
export function readCsv(text: string, fileName: string, required: readonly string[], maxRows = 100_000): CsvTable {
  const found = findHeader(text, required);
  if (!found) {
    const names = required.map(quote).join(" and ");
    const fault = text.trim() ? { line: 1, message: `No header row has ${names}.` } : { message: "The file is empty." };
    throw invalidFile(fileName, [fault], `Name the columns in the first row, like: ${required.join(",")}`);
  }
  const { index, delimiter } = found;
  const titleLength = text.split("\n", index).reduce((length, line) => length + line.length + 1, 0);
  const body = closeUpQuotes(text.slice(titleLength), delimiter);

  const rows: CsvRow[] = [];
  let nextLine = index + 1;
  Papa.parse<string[]>(body, {
    delimiter,
    newline: "\n",
    step({ data, errors }) {
      const line = nextLine;
      nextLine += data.reduce((lines, cell) => lines + cell.split("\n").length - 1, 1);
      if (errors.length > 0) {
        const fault = { line, message: "A quoted cell does not end where it should." };
        throw invalidFile(fileName, [fault], "Close the quote, and double any quote inside the cell.");
      }
      const cells = data.map(cleanCell);
      if (cells.some(Boolean)) rows.push({ line, cells });
      if (rows.length > maxRows + 1) {
        throw invalidFile(fileName, [{ line, message: `The table is too long: the limit is ${maxRows} rows.` }]);
      }
    },
  });
  const [header = { line: 1, cells: [] }, ...rest] = rows;
  const headerText = header.cells.join("\n");
  return { header, rows: rest.filter((row) => row.cells.join("\n") !== headerText), delimiter };
}

function csvCell(cell: CsvCell, delimiter: string): string {
  if (cell === null || cell === undefined) return "";
  // A number may start with a minus: only text can be a formula.
  const text = typeof cell === "string" && FORMULA_START.test(cell) ? `'${cell}` : String(cell);
  // Quoted for every usual delimiter, since the spreadsheet may split by another one than ours.
  return /[",;\t\r\n]|^\s|\s$/.test(text) || text.includes(delimiter) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** One row with its line end. Text that a spreadsheet would run gets an apostrophe, which `readCsv` takes off again. */
export function csvLine(cells: readonly CsvCell[], delimiter = ","): string {
  return `${cells.map((cell) => csvCell(cell, delimiter)).join(delimiter)}\r\n`;
}

/** A whole file. The byte-order mark makes Excel read it as UTF-8. */
export function writeCsv(rows: readonly (readonly CsvCell[])[], delimiter = ","): string {
  return `\ufeff${rows.map((row) => csvLine(row, delimiter)).join("")}`;
}

/**
 * What a number cell can mean, in the plain spelling. `2,5` is 2.5. `9,600` and `9.600` are 9.6 or 9600, which only
 * the allowed values can settle.
 */
export function numberReadings(cell: string): { decimal: string; grouped?: string } {
  const text = cell
    .replace(/[！-～]/g, (wide) => wide.normalize("NFKC"))
    .replace(/^[−–]/, "-")
    .replace(/^'/, "");
  const decimal = /^[+-]?\d*,\d+(e[+-]?\d+)?$/i.test(text) ? text.replace(",", ".") : text;
  const whole = /^([+-]?[1-9]\d{0,2}([.,'’\s])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,]0+)?$/.exec(text)?.[1];
  return whole ? { decimal, grouped: whole.replace(/[^\d-]/g, "") } : { decimal };
}
