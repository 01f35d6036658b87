import { invalidFile, quote } from "./faults.ts";

export type JsonPath = readonly PropertyKey[];

export interface JsonDocument {
  value: unknown;
  /** The line of the field at this path, or of the nearest one above it that exists. */
  lineOf(path: JsonPath): number;
}

const MAX_DEPTH = 64;
const WORD = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?(?![\w.])|true|false|null/y;

/** Walks JSON text for what `JSON.parse` does not tell: lines, repeated fields, and a cause in plain words. */
class Scanner {
  readonly #text: string;
  readonly #fileName: string;
  readonly #path: (string | number)[] = [];
  #index = 0;
  #line = 1;
  /** Commas before a closing bracket, which editing by hand leaves behind. */
  readonly spareCommas: number[] = [];
  onField: ((path: JsonPath, line: number) => void) | undefined;

  constructor(text: string, fileName: string) {
    this.#text = text;
    this.#fileName = fileName;
  }

  scan(): void {
    this.#value();
    if (this.#peek() !== undefined) this.#unexpected("the end of the file");
  }

  #fail(message: string): never {
    const field = this.#path.findLast((step) => typeof step === "string");
    throw invalidFile(this.#fileName, [{ line: this.#line, field, message }]);
  }

  #unexpected(expected: string): never {
    const rest = /^.{0,20}/.exec(this.#text.slice(this.#index, this.#index + 20))?.[0] ?? "";
    if (this.#index >= this.#text.length) this.#fail("The file ends too early. It may have been cut short.");
    if (/^(\/[/*]|#)/.test(rest)) this.#fail("JSON has no comments, and a save would lose them. Use the notes.");
    if (/^(<{7}|={7}|>{7})/.test(rest)) this.#fail("A merge conflict is left in the file.");
    if (/^['“”„]/.test(rest)) this.#fail('JSON needs straight double quotes (").');
    // What stands there is not quoted back, because it could be a password.
    this.#fail(`This is not valid JSON: expected ${expected}.`);
  }

  #peek(): string | undefined {
    for (; ; this.#index++) {
      const code = this.#text.charCodeAt(this.#index);
      if (code === 10) this.#line++;
      else if (code !== 32 && code !== 9 && code !== 13) return this.#text[this.#index];
    }
  }

  #string(): string {
    const start = this.#index++;
    let escaped = false;
    for (let code = this.#text.charCodeAt(this.#index); code !== 34; code = this.#text.charCodeAt(this.#index)) {
      if (Number.isNaN(code)) this.#unexpected("a closing quote");
      if (code < 32) this.#fail("The text has no closing quote, or holds a tab or a line break.");
      escaped ||= code === 92;
      this.#index += code === 92 ? 2 : 1;
    }
    if (!escaped) return this.#text.slice(start + 1, this.#index++);
    try {
      return JSON.parse(this.#text.slice(start, ++this.#index));
    } catch {
      this.#fail("A backslash in text must be doubled (\\\\).");
    }
  }

  #key(seen: Set<string>): string {
    if (this.#peek() !== '"') this.#unexpected("a field name in double quotes");
    const key = this.#string();
    if (seen.has(key)) this.#fail(`${quote(key)} is given twice.`);
    seen.add(key);
    if (this.#peek() !== ":") this.#unexpected("a colon");
    this.#index++;
    return key;
  }

  #members(closer: "}" | "]"): void {
    if (this.#path.length >= MAX_DEPTH) this.#fail("It is nested too deeply.");
    const seen = new Set<string>();
    this.#index++;
    for (let position = 0; this.#peek() !== closer; position++) {
      this.#path.push(closer === "}" ? this.#key(seen) : position);
      this.onField?.(this.#path, this.#line);
      this.#value();
      if (this.#peek() === ",") {
        const comma = this.#index++;
        if (this.#peek() === closer) this.spareCommas.push(comma);
      } else if (this.#peek() !== closer) this.#unexpected(`a comma or ${closer}`);
      this.#path.pop();
    }
    this.#index++;
  }

  #value(): void {
    const first = this.#peek();
    if (first === "{" || first === "[") this.#members(first === "{" ? "}" : "]");
    else if (first === '"') this.#string();
    else {
      WORD.lastIndex = this.#index;
      if (!WORD.test(this.#text)) this.#unexpected("text in double quotes, a decimal number, true or false");
      this.#index = WORD.lastIndex;
    }
  }
}

function pathKey(path: JsonPath): string {
  return path.join("\n").toLowerCase();
}

export function readJson(text: string, fileName: string): JsonDocument {
  if (!text.trim()) throw invalidFile(fileName, [{ message: "The file is empty." }]);
  const scanner = new Scanner(text, fileName);
  scanner.scan();
  const cuts = [-1, ...scanner.spareCommas];
  const strict = cuts.map((cut, index) => text.slice(cut + 1, cuts[index + 1])).join("");

  // Lines are wanted only when something is wrong, so they are found by a second pass.
  let lines: Map<string, number> | undefined;
  function findLines(): Map<string, number> {
    const found = new Map<string, number>();
    const again = new Scanner(text, fileName);
    again.onField = (path, line) => found.set(pathKey(path), line);
    again.scan();
    return found;
  }
  function lineOf(path: JsonPath): number {
    lines ??= findLines();
    return path.length === 0 ? 1 : (lines.get(pathKey(path)) ?? lineOf(path.slice(0, -1)));
  }
  return { value: JSON.parse(strict), lineOf };
}
