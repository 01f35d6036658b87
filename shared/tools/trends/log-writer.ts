import { csvLine, writeCsv } from "../../files/csv.ts";
import { MAX_FILE_BYTES } from "../../files/text.ts";

export interface LogFile {
  path: string;
  /** Writes all of the text or none of it. */
  append(text: string): Promise<void>;
  /** Replaces all that was written, in one step. False when that cannot be done, and the file is as it was. */
  revise?(change: (text: string) => string): Promise<boolean>;
  close(): Promise<void>;
}

/** Makes a file that did not exist. `time` is that of its first row. */
export type CreateLogFile = (time: number) => Promise<LogFile>;

export const TIME_HEADING = "time";
/** Leaves room for the last row, and for headings that take several bytes a letter. */
const FULL_AT = MAX_FILE_BYTES - 2 ** 20;
/** A larger file would hold up the readings while it is revised. */
const LARGEST_REVISED = 8 * 2 ** 20;

/** A string is a device's text, or a number with more digits than JavaScript's hold. */
export type LogCell = number | string | null;

const CELL = /(?:^|,)("(?:[^"]|"")*"|[^,]*)/g;
const ROW = /(?:"[^"]*"|[^\r\n"])+/g;

function cellText(cell: LogCell): string {
  return typeof cell === "string" && /^-?\d+(\.\d+)?$/.test(cell) ? cell : csvLine([cell]).slice(0, -2);
}

/** Streams rows to CSV files. It holds no rows itself. */
export class LogWriter {
  rows = 0;
  readonly #create: CreateLogFile;
  readonly #rotateMs: number;
  #file: LogFile | undefined;
  #header = "";
  /** For each column of the file that holds a value, its heading. */
  #filled: (string | undefined)[] = [];
  #startedAt = 0;
  #size = 0;

  /** With `rotateHours` 0, only its size or the loss of a column ends a file. */
  constructor(create: CreateLogFile, rotateHours: number) {
    this.#create = create;
    this.#rotateMs = rotateHours * 3_600_000 || Number.POSITIVE_INFINITY;
  }

  get path(): string | undefined {
    return this.#file?.path;
  }

  /** One call at a time. Null leaves the cell empty. */
  async write(time: number, headings: readonly string[], values: readonly LogCell[]): Promise<void> {
    const header = writeCsv([[TIME_HEADING, ...headings]]);
    let text = `${[new Date(time).toISOString(), ...values.map(cellText)].join(",")}\r\n`;
    const isOver = time - this.#startedAt >= this.#rotateMs || this.#size >= FULL_AT;
    if (!isOver && header !== this.#header) await this.#changeColumns(header, headings);
    if (!this.#file || isOver || header !== this.#header) {
      await this.close();
      this.#file = await this.#create(time);
      this.#header = header;
      this.#filled = [];
      this.#startedAt = time;
      this.#size = 0;
      text = header + text;
    }
    await this.#file.append(text);
    this.#size += text.length;
    this.#filled = headings.map((heading, column) => (values[column] === null ? this.#filled[column] : heading));
    this.rows++;
  }

  /** A module's columns and units are known only once it answers. The log stays one file if no value loses its place. */
  async #changeColumns(header: string, headings: readonly string[]): Promise<void> {
    const sources = headings.map((heading) => this.#filled.indexOf(heading));
    const losesValues = this.#filled.some((heading, column) => heading !== undefined && !sources.includes(column));
    if (losesValues || this.#size > LARGEST_REVISED || new Set(headings).size < headings.length) return;
    let size = 0;
    const revised = await this.#file?.revise?.((text) => {
      const rows = text.slice(this.#header.length).replace(ROW, (row) => {
        const [time, ...cells] = [...row.matchAll(CELL)].map(([, cell]) => cell);
        return [time, ...sources.map((column) => cells[column] ?? "")].join(",");
      });
      size = header.length + rows.length;
      return header + rows;
    });
    if (!revised) return;
    this.#header = header;
    this.#size = size;
    this.#filled = sources.map((column) => this.#filled[column]);
  }

  async close(): Promise<void> {
    const file = this.#file;
    this.#file = undefined;
    await file?.close();
  }
}
