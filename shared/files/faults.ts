import { MultidropError } from "../errors.ts";

/** Something wrong at one place in a file. */
export interface FileFault {
  line?: number;
  field?: string;
  message: string;
}

const MOST_SHOWN = 10;

export function describeFault({ line, field, message }: FileFault): string {
  const place = [line === undefined ? "" : `line ${line}`, field].filter(Boolean).join(", ");
  return place ? `${place}: ${message}` : message;
}

/** One fault to a line of text, up to a number that a person will read. */
export function describeFaults(faults: readonly FileFault[], fileName?: string): string {
  const lines = faults.slice(0, MOST_SHOWN).map((fault) => {
    if (!fileName) return describeFault(fault);
    return `${fileName}${fault.line === undefined && !fault.field ? ":" : ","} ${describeFault(fault)}`;
  });
  if (faults.length > MOST_SHOWN) lines.push(`And ${faults.length - MOST_SHOWN} more.`);
  return lines.join("\n");
}

export function invalidFile(fileName: string, faults: readonly FileFault[], hint?: string): MultidropError {
  return new MultidropError("invalid-file", describeFaults(faults, fileName), hint);
}

/** For quoting what a file holds, which may be of any length. */
export function quote(value: unknown): string {
  const text = JSON.stringify(value) ?? "nothing";
  return text.length > 60 ? `${text.slice(0, 59)}…` : text;
}
