import { csvLine, writeCsv } from "../../files/csv.ts";
import { MAX_FILE_BYTES } from "../../files/text.ts";

export interface LogFile {
  path: string;
  /** Writes all of the text or none of it. */
  append(text: string): Promise<void>;
  close(): Promise<void>;
}

/** Makes a file that did not exist. `time` is that of its first row. */
export type CreateLogFile = (time: number) => Promise<LogFile>;

export const TIME_HEADING = "time";
/** Leaves room for the last row, and for headings that take several bytes a letter. */
const FULL_AT = MAX_FILE_BYTES - 2 ** 20;

/** Streams rows to CSV files. It holds no rows itself. */
export class LogWriter {
  rows = 0;
  readonly #create: CreateLogFile;
  readonly #rotateMs: number;
  #file: LogFile | undefined;
  #header = "";
  #startedAt = 0;
  #size = 0;

  /** With `rotateHours` 0, only its size or a change of columns ends a file. */
  constructor(create: CreateLogFile, rotateHours: number) {
    this.#create = create;
    this.#rotateMs = rotateHours * 3_600_000 || Number.POSITIVE_INFINITY;
  }

  get path(): string | undefined {
    return this.#file?.path;
  }

  /** One call at a time. Null leaves the cell empty. */
  async write(time: number, headings: readonly string[], values: readonly (number | null)[]): Promise<void> {
    const header = writeCsv([[TIME_HEADING, ...headings]]);
    let text = csvLine([new Date(time).toISOString(), ...values]);
    const isOver = time - this.#startedAt >= this.#rotateMs || this.#size >= FULL_AT;
    if (!this.#file || isOver || header !== this.#header) {
      await this.close();
      this.#file = await this.#create(time);
      this.#header = header;
      this.#startedAt = time;
      this.#size = 0;
      text = header + text;
    }
    await this.#file.append(text);
    this.#size += text.length;
    this.rows++;
  }

  async close(): Promise<void> {
    const file = this.#file;
    this.#file = undefined;
    await file?.close();
  }
}
