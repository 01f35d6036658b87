import { type ParseErrorCode, printParseErrorCode, visit } from "jsonc-parser";
import { invalidFile, quote } from "./faults.ts";

export type JsonPath = readonly PropertyKey[];

export interface JsonDocument {
  value: unknown;
  /** The line of the field at this path, or of the nearest one above it that exists. */
  lineOf(path: JsonPath): number;
}

/** A number with more digits than a double holds. `JSON.stringify` writes it as it was read. */
export class LongNumber {
  readonly text: string;

  constructor(text: string) {
    this.text = text;
  }

  toJSON(): unknown {
    // A runtime from before 2024 keeps the digits as text.
    return (JSON as { rawJSON?(text: string): unknown }).rawJSON?.(this.text) ?? this.text;
  }
}

function losesDigits(text: string, value: number): boolean {
  if (text === String(value)) return false;
  if (/^-?\d+$/.test(text)) return !Number.isSafeInteger(value);
  const digits = text.replace(/e.*|\D/gi, "").replace(/^0+|0+$/g, "").length;
  // Up to 17 digits of a fraction are only another spelling of a double.
  const most = Math.abs(value) > Number.MAX_SAFE_INTEGER ? 15 : 17;
  return digits > most || !Number.isFinite(value) || (value === 0 && digits > 0);
}

const MAX_DEPTH = 64;
const OPTIONS = { disallowComments: true, allowTrailingComma: true };

/** An object or a list that is being read. */
interface Level {
  container: Record<string, unknown> | unknown[];
  /** The name of the field under way. */
  step?: string;
  expects: "name" | "colon" | "value" | "comma";
}

/** What stands at the fault is not quoted back, because it could be a password. */
function causeOf(code: ParseErrorCode, text: string, offset: number, length: number, level?: Level): string {
  const name = printParseErrorCode(code);
  const rest = text.slice(offset, offset + 8);
  const isCut = name === "UnexpectedEndOfString" && offset + length >= text.length;
  if (rest === "" || isCut) return "The file ends too early. It may have been cut short.";
  if (/^(\/[/*]|#)/.test(rest)) return "JSON has no comments, and a save would lose them. Use the notes.";
  if (/^(<{7}|={7}|>{7})/.test(rest)) return "A merge conflict is left in the file.";
  if (/^['“”„]/.test(rest)) return 'JSON needs straight double quotes (").';
  if (/^\s/.test(rest)) return "A special space stands here, as from a word processor. Type a plain one.";
  if (name === "InvalidEscapeCharacter" || name === "InvalidUnicode")
    return "A backslash in text must be doubled (\\\\).";
  if (name === "UnexpectedEndOfString" || name === "InvalidCharacter")
    return "The text has no closing quote, or holds a tab or a line break.";
  // 007 and 0x1F are read as a 0 with something after it.
  const isInNumber = /^\d[\w.]/.test(text.slice(Math.max(0, offset - 1), offset + 1)) && offset > 0;
  if (isInNumber || level?.expects === "value")
    return "This is not valid JSON: expected text in double quotes, a decimal number, true or false.";
  if (!level) return "This is not valid JSON: expected the end of the file.";
  if (level.expects === "name") return "This is not valid JSON: expected a field name in double quotes.";
  if (level.expects === "colon") return "This is not valid JSON: expected a colon.";
  return `This is not valid JSON: expected a comma or ${Array.isArray(level.container) ? "]" : "}"}.`;
}

function pathKey(path: JsonPath): string {
  return path.join("\n").toLowerCase();
}

/** Lines are wanted only when something is wrong, so they are found by a second pass. */
function lineFinder(text: string): JsonDocument["lineOf"] {
  const lines = new Map<string, number>();
  function note(path: JsonPath, line: number): void {
    if (!lines.has(pathKey(path))) lines.set(pathKey(path), line + 1);
  }
  const onBegin = (_offset: number, _length: number, line: number, _column: number, path: () => JsonPath): void =>
    note(path(), line);
  return function lineOf(path): number {
    if (lines.size === 0) {
      visit(
        text,
        {
          onObjectBegin: onBegin,
          onArrayBegin: onBegin,
          onLiteralValue: (_value, ...place) => onBegin(...place),
          onObjectProperty: (name, _offset, _length, line, _column, above) => note([...above(), name], line),
        },
        OPTIONS,
      );
    }
    return path.length === 0 ? 1 : (lines.get(pathKey(path)) ?? lineOf(path.slice(0, -1)));
  };
}

/**
 * Forgives a comma before a closing bracket, which editing by hand leaves behind, and refuses a repeated field. Where
 * `keepsDigits` says so, a number that a double would round becomes a `LongNumber`.
 */
export function readJson(
  text: string,
  fileName: string,
  keepsDigits: (path: JsonPath, number: string) => boolean = () => false,
): JsonDocument {
  if (!text.trim()) throw invalidFile(fileName, [{ message: "The file is empty." }]);
  const root: unknown[] = [];
  const levels: Level[] = [{ container: root, expects: "value" }];
  const top = (): Level => levels.at(-1) as Level;

  function fail(line: number, message: string): never {
    const field = levels.map(({ step }) => step).findLast((step) => step !== undefined);
    throw invalidFile(fileName, [{ line: line + 1, field, message }]);
  }
  function add(value: unknown): void {
    const level = top();
    const { container, step = "" } = level;
    level.expects = "comma";
    if (Array.isArray(container)) container.push(value);
    else if (step !== "__proto__") container[step] = value;
    else Object.defineProperty(container, step, { value, enumerable: true, writable: true, configurable: true });
  }
  function open(container: Level["container"], line: number): void {
    if (levels.length > MAX_DEPTH) fail(line, "It is nested too deeply.");
    add(container);
    levels.push({ container, step: undefined, expects: Array.isArray(container) ? "value" : "name" });
  }
  /** The parser also ends a level at the end of the text, before it reports that. */
  const close = (offset: number): void => void (offset < text.length && levels.pop());

  visit(
    text,
    {
      onObjectBegin: (_offset, _length, line) => open({}, line),
      onArrayBegin: (_offset, _length, line) => open([], line),
      onObjectEnd: close,
      onArrayEnd: close,
      onObjectProperty(name, _offset, _length, line) {
        const level = top();
        if (Object.hasOwn(level.container, name)) fail(line, `${quote(name)} is given twice.`);
        level.step = name;
        level.expects = "colon";
      },
      onSeparator(separator) {
        const level = top();
        level.expects = separator === ":" || Array.isArray(level.container) ? "value" : "name";
        if (separator === ",") level.step = undefined;
      },
      onLiteralValue(value, offset, length, _line, _column, path) {
        const number = typeof value === "number" && text.slice(offset, offset + length);
        add(number && losesDigits(number, value) && keepsDigits(path(), number) ? new LongNumber(number) : value);
      },
      onError(code, offset, length, line) {
        const isAtEnd = levels.length === 1 && root.length > 0;
        fail(line, causeOf(code, text, offset, length, isAtEnd ? undefined : top()));
      },
    },
    OPTIONS,
  );
  return { value: root[0], lineOf: lineFinder(text) };
}
