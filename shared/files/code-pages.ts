import { decodeKorean } from "./korean.ts";

/** The Windows code pages on offer, with the languages that use them. The order settles a tie between guesses. */
export const CODE_PAGES = {
  "windows-1252": "Western European",
  "windows-1250": "Central European",
  shift_jis: "Japanese",
  gbk: "Simplified Chinese",
  big5: "Traditional Chinese",
  "windows-1251": "Cyrillic",
  "euc-kr": "Korean",
  "windows-1253": "Greek",
  "windows-1254": "Turkish",
  "windows-1257": "Baltic",
  "windows-874": "Thai",
} as const;
export type CodePage = keyof typeof CODE_PAGES;

/** Undefined when the bytes are not valid in that encoding. */
export function decodeAs(encoding: string, bytes: Uint8Array): string | undefined {
  try {
    if (encoding === "euc-kr") return decodeKorean(bytes);
    const decoder = new TextDecoder(encoding, { fatal: true });
    // Some Node releases read windows-1252 as Latin-1, losing € and the dashes, unless it comes as a stream.
    return decoder.decode(bytes, { stream: true }) + decoder.decode();
  } catch {
    return undefined;
  }
}
