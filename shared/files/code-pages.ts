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
    const decoder = new TextDecoder(encoding, { fatal: true });
    // Some Node releases read windows-1252 as Latin-1, losing € and the dashes, unless it comes as a stream.
    return decoder.decode(bytes, { stream: true }) + decoder.decode();
  } catch {
    return undefined;
  }
}

/** For each double-byte code page: whether a pair is one of its everyday characters. */
const EVERYDAY_PAIRS: Partial<Record<CodePage, (lead: number, trail: number) => boolean>> = {
  shift_jis: (lead) => (lead >= 0x81 && lead <= 0x83) || (lead >= 0x88 && lead <= 0x98),
  gbk: (lead, trail) => trail >= 0xa1 && (lead === 0xa1 || lead === 0xa3 || (lead >= 0xb0 && lead <= 0xd7)),
  big5: (lead) => lead >= 0xa1 && lead <= 0xc6,
  "euc-kr": (lead, trail) => trail >= 0xa1 && lead >= 0xb0 && lead <= 0xc8,
};

function shareOfEverydayPairs(bytes: Uint8Array, isEveryday: (lead: number, trail: number) => boolean): number {
  let [good, all, highTrails] = [0, 0, 0];
  for (let index = 0; index < bytes.length; index++) {
    const lead = bytes[index] as number;
    if (lead < 0x80) continue;
    const trail = bytes[++index] ?? 0;
    all++;
    if (isEveryday(lead, trail)) good++;
    if (trail >= 0x80) highTrails++;
  }
  // A lone accent or degree sign before a letter also makes a valid pair.
  return highTrails === 0 ? 0 : good / all;
}

const USUAL_SIGNS = /^[°±µ²³€£§×·½¼–—‘’‚“”„«»…№™®©\u00a0]$/;
const USUAL_WORD = /^(\p{Lu}*\p{Ll}*)$/u;

function isPlausible(word: string): boolean {
  if (USUAL_SIGNS.test(word)) return true;
  if (/^\p{Script=Latin}+$/u.test(word)) return USUAL_WORD.test(word) && (word.length === 1 || /[a-z]/i.test(word));
  return USUAL_WORD.test(word) && /^(\p{Script=Cyrillic}+|\p{Script=Greek}+)$/u.test(word);
}

function shareOfPlausibleWords(text: string): number {
  let [good, all] = [0, 0];
  for (const [word] of text.matchAll(/(?:(?!µ)\p{L}|[³¹](?=\p{L}))+|\P{ASCII}/gu)) {
    const weight = word.match(/\P{ASCII}/gu)?.length ?? 0;
    all += weight;
    if (weight > 0 && isPlausible(word)) good += weight;
  }
  return good / Math.max(1, all);
}

const SAMPLE_BYTES = 20_000;

/** The lines that hold more than ASCII, up to enough to judge by. */
function sampleOf(bytes: Uint8Array): Uint8Array {
  const sample: number[] = [];
  for (let start = 0; start < bytes.length && sample.length < SAMPLE_BYTES; ) {
    const end = bytes.indexOf(0x0a, start) + 1 || bytes.length;
    const line = bytes.subarray(start, Math.min(end, start + SAMPLE_BYTES));
    if (line.some((byte) => byte >= 0x80)) sample.push(...line);
    start = end;
  }
  return Uint8Array.from(sample);
}

/** The code page in which the text looks most like words. A file does not say, so the caller must tell the user. */
export function guessCodePage(bytes: Uint8Array): CodePage {
  const sample = sampleOf(bytes);
  let best: { page: CodePage; score: number } = { page: "windows-1252", score: 0 };
  for (const page of Object.keys(CODE_PAGES) as CodePage[]) {
    const text = decodeAs(page, sample);
    if (text === undefined) continue;
    const isEveryday = EVERYDAY_PAIRS[page];
    const score = isEveryday ? shareOfEverydayPairs(sample, isEveryday) : shareOfPlausibleWords(text);
    if (score > best.score) best = { page, score };
  }
  return best.page;
}
