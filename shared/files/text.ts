import { MultidropError } from "../errors.ts";
import { guessCodePage } from "./code-page-guess.ts";
import { CODE_PAGES, type CodePage, decodeAs } from "./code-pages.ts";
import { type FileFault, invalidFile, quote } from "./faults.ts";

/** The largest file that is read. */
export const MAX_FILE_BYTES = 32 * 1024 * 1024;

export interface DecodedText {
  /** With line feeds for line ends, and no byte-order mark. */
  text: string;
  /** Present when the code page had to be guessed. Show the notice, which quotes a place where it matters. */
  guess?: { codePage: CodePage; notice: FileFault };
}

export function fileTooLarge(fileName: string): MultidropError {
  return invalidFile(fileName, [{ message: `The file is too large: the limit is ${MAX_FILE_BYTES / 2 ** 20} MB.` }]);
}

function startsWith(bytes: Uint8Array, ...mark: number[]): boolean {
  return mark.every((byte, index) => bytes[index] === byte);
}

function decodeUtf32(bytes: Uint8Array, littleEndian: boolean): string | undefined {
  if (bytes.length % 4 !== 0) return undefined;
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const points = Array.from({ length: bytes.length / 4 }, (_, index) => view.getUint32(index * 4, littleEndian));
  return points.some((point) => point > 0x10ffff)
    ? undefined
    : points.map((point) => String.fromCodePoint(point)).join("");
}

/** Without a mark, UTF-16 shows by the zero half of each ASCII character. */
function markedEncoding(bytes: Uint8Array): string | undefined {
  if (startsWith(bytes, 0xff, 0xfe, 0, 0)) return "utf-32le";
  if (startsWith(bytes, 0, 0, 0xfe, 0xff)) return "utf-32be";
  if (startsWith(bytes, 0xff, 0xfe)) return "utf-16le";
  if (startsWith(bytes, 0xfe, 0xff)) return "utf-16be";
  if (startsWith(bytes, 0xef, 0xbb, 0xbf)) return "utf-8";
  const head = bytes.subarray(0, 512);
  const zeros = (parity: number): number => head.filter((byte, index) => byte === 0 && index % 2 === parity).length;
  if (Math.max(zeros(0), zeros(1)) <= head.length / 4) return undefined;
  return zeros(1) > zeros(0) ? "utf-16le" : "utf-16be";
}

function tidy(text: string): string {
  // Old DOS programs end a file with Ctrl+Z.
  const whole = text.endsWith("\x1a") ? text.slice(0, -1) : text;
  return whole.replace(/^\ufeff+/, "").replace(/\r\r\n|\r\n?/g, "\n");
}

function lineAt(text: string, index: number): number {
  return text.slice(0, index).split("\n").length;
}

function guessNotice(text: string, codePage: CodePage): FileFault {
  const index = text.search(/\P{ASCII}/u);
  const before = /[^\n,;\t"]*$/.exec(text.slice(Math.max(0, index - 20), index))?.[0] ?? "";
  const example = before + (/^[^\n,;\t"]*/.exec(text.slice(index, index + 30))?.[0] ?? "");
  const message = `The file is not Unicode. It was read as ${CODE_PAGES[codePage]} (${codePage}), which gives ${quote(example)}.`;
  return { line: lineAt(text, index), message };
}

/** UTF-8 with a few bytes pasted in from a code page would be garbled as a whole if it were read as that code page. */
function refuseDamagedUtf8(bytes: Uint8Array, fileName: string): void {
  const text = tidy(new TextDecoder().decode(bytes));
  const count = (pattern: RegExp): number => text.length - text.replace(pattern, "").length;
  if (count(/\P{ASCII}/gu) < 3 * count(/\ufffd/g)) return;
  const fault = {
    line: lineAt(text, text.indexOf("\ufffd")),
    message: "A character here is not UTF-8, unlike the rest.",
  };
  throw invalidFile(fileName, [fault], "Type it again, and save the file as UTF-8.");
}

/** Takes `cp1251`, `1251`, `GBK` and the like. */
export function parseCodePage(name: string): CodePage {
  const doubleByte: Record<string, string> = { 932: "shift_jis", 936: "gbk", 949: "euc-kr", 950: "big5" };
  const number = /^(?:cp|windows)?-?(\d+)$/i.exec(name.trim())?.[1];
  const page = number ? (doubleByte[number] ?? `windows-${number}`) : name.trim().toLowerCase();
  if (Object.hasOwn(CODE_PAGES, page)) return page as CodePage;
  const known = Object.keys(CODE_PAGES).join(", ");
  throw new MultidropError("usage", `There is no code page ${quote(name)}.`, `Use one of ${known}.`);
}

/** Text as editors and spreadsheets save it. `codePage` counts only for a file that is not Unicode. */
export function decodeText(bytes: Uint8Array, fileName: string, codePage?: CodePage): DecodedText {
  if (bytes.length > MAX_FILE_BYTES) throw fileTooLarge(fileName);
  if (startsWith(bytes, 0x50, 0x4b, 3, 4) || startsWith(bytes, 0xd0, 0xcf, 0x11, 0xe0)) {
    throw invalidFile(fileName, [{ message: "It is a workbook or an archive, not text." }], "Save the sheet as CSV.");
  }
  const marked = markedEncoding(bytes);
  const unicode = marked?.startsWith("utf-32")
    ? decodeUtf32(bytes, marked === "utf-32le")
    : decodeAs(marked ?? "utf-8", bytes);
  if (unicode === undefined && (marked ?? "utf-8") === "utf-8" && !codePage) refuseDamagedUtf8(bytes, fileName);
  const page = unicode === undefined && !marked ? (codePage ?? guessCodePage(bytes)) : undefined;
  const decoded = page ? decodeAs(page, bytes) : unicode;
  if (decoded === undefined) {
    const message = `It is not valid ${page ?? marked} text.`;
    throw invalidFile(fileName, [{ message }], "It may be damaged or cut short. Save it again as UTF-8.");
  }
  const text = tidy(decoded);
  if (text.includes("\0")) {
    throw invalidFile(fileName, [
      { line: lineAt(text, text.indexOf("\0")), message: "It holds binary data, not text." },
    ]);
  }
  return page && !codePage ? { text, guess: { codePage: page, notice: guessNotice(text, page) } } : { text };
}
