import { parseBoolean, parseNumber, respellFormat } from "../shared/devices/values.ts";
import { MultidropError } from "../shared/errors.ts";
import { END_CHARS, type EndChar, formatSchema, PROTOCOLS, type Protocol } from "../shared/protocols/connection.ts";

function badOption(flag: string, text: string, expected: string): MultidropError {
  return new MultidropError("usage", `${flag} cannot be ${JSON.stringify(text)}: use ${expected}.`);
}

export function integerOption(flag: string, text: string, min: number, max: number): number {
  const value = parseNumber(text);
  if (value !== undefined && Number.isInteger(value) && value >= min && value <= max) return value;
  throw badOption(flag, text, `a whole number from ${min} to ${max}`);
}

export function choiceOption<Choice extends string>(flag: string, text: string, choices: readonly Choice[]): Choice {
  const choice = choices.find((candidate) => candidate === text.trim().toLowerCase());
  if (choice) return choice;
  throw badOption(flag, text, `one of ${choices.join(", ")}`);
}

export function booleanOption(flag: string, text: string): boolean {
  const value = parseBoolean(text);
  if (value === undefined) throw badOption(flag, text, "on or off");
  return value;
}

const BAUDS = [110, 300, 600, 1200, 2400, 4800, 9600, 14400, 19200, 38400, 57600, 115200, 230400, 460800, 921600];

/** A slip such as 9601 would otherwise look like a silent module. */
export function baudOption(text: string): number {
  const baud = parseNumber(text);
  if (baud !== undefined && BAUDS.includes(baud)) return baud;
  throw badOption("--baud", text, `one of ${BAUDS.join(", ")}`);
}

export function formatOption(text: string): string {
  const format = respellFormat(text.trim().toUpperCase());
  if (formatSchema.safeParse(format).success) return format;
  throw badOption("--format", text, "parity, data bits and stop bits, like N81, N82, E81 or O81");
}

export function protocolOption(text: string): Protocol {
  return choiceOption("--protocol", text, PROTOCOLS);
}

export function endCharOption(text: string): EndChar {
  return choiceOption("--end-char", text, Object.keys(END_CHARS) as EndChar[]);
}

export function timeoutOption(text: string | undefined): number | undefined {
  return text === undefined ? undefined : integerOption("--timeout", text, 1, 60_000);
}

export function macOption(text: string): string {
  const digits = text.toLowerCase().replace(/[:\-. ]/g, "");
  if (!/^[0-9a-f]{12}$/.test(digits)) throw badOption("--mac", text, "six hex pairs, like 00:71:77:7c:42:2f");
  return digits.replace(/(..)(?!$)/g, "$1:");
}

/** `KEY=VALUE` words. The value may be empty, and may hold more equals signs. */
export function parseAssignments(words: readonly string[]): Record<string, string> {
  const assignments = new Map<string, string>();
  for (const word of words) {
    const [, key, value] = /^([^=]+)=(.*)$/s.exec(word) ?? [];
    if (key === undefined || value === undefined) {
      // Only as far as it could be a key, because the rest may be a password.
      const start = word.replace(/([^\w.]).+/s, "$1…");
      throw new MultidropError("usage", `${JSON.stringify(start)} is not KEY=VALUE.`, "Write it like address=5.");
    }
    if ((assignments.get(key) ?? value) !== value) {
      throw new MultidropError("usage", `${key} is given twice, with different values.`);
    }
    assignments.set(key, value);
  }
  return Object.fromEntries(assignments);
}
