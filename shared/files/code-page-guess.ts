import { analyse } from "chardet";
import { CODE_PAGES, type CodePage, decodeAs } from "./code-pages.ts";

/** For each double-byte code page: whether a pair is one of its everyday characters. */
const EVERYDAY_PAIRS: Partial<Record<CodePage, (lead: number, trail: number) => boolean>> = {
  shift_jis: (lead) => (lead >= 0x81 && lead <= 0x83) || (lead >= 0x88 && lead <= 0x98),
  gbk: (lead, trail) => trail >= 0xa1 && (lead === 0xa1 || lead === 0xa3 || (lead >= 0xb0 && lead <= 0xd7)),
  big5: (lead) => lead >= 0xa1 && lead <= 0xc6,
  "euc-kr": (lead, trail) => trail >= 0xa1 && (lead === 0xa1 || lead === 0xa3 || (lead >= 0xb0 && lead <= 0xc8)),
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
/** Letters out of use, digits, a mark that stands on no consonant, and a leading vowel that leads none. */
const RARE_THAI = /[ฃฅฦๅ๎-๛]|[^ก-ฮ][ัิ-ฺ็]|[เ-ไ](?![ก-ฮ])/u;

function isPlausible(word: string): boolean {
  if (USUAL_SIGNS.test(word)) return true;
  if (/^\p{Script=Latin}+$/u.test(word)) return USUAL_WORD.test(word) && (word.length === 1 || /[a-z]/i.test(word));
  if (/^[เแโใไ]?[ก-ฮ]\p{Script=Thai}+$/u.test(word)) return !RARE_THAI.test(word);
  return USUAL_WORD.test(word) && /^(\p{Script=Cyrillic}+|\p{Script=Greek}+)$/u.test(word);
}

function shareOfPlausibleWords(text: string): number {
  let [good, all] = [0, 0];
  for (const [word] of text.matchAll(/(?:(?!µ)[\p{L}\p{M}]|[³¹](?=\p{L}))+|\P{ASCII}/gu)) {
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

/** chardet's names for our code pages, where they differ. */
const DETECTED_AS: Record<string, CodePage> = {
  "iso-8859-1": "windows-1252",
  "iso-8859-2": "windows-1250",
  "iso-8859-7": "windows-1253",
  "iso-8859-9": "windows-1254",
  gb18030: "gbk",
};

/** chardet does not weigh a text of ten double-byte characters or fewer, so a short one is given to it repeatedly. */
const LEAST_JUDGED_BYTES = 400;

/** From 0 to 1 for each code page: how much the words look like a language that uses it. */
function languageScores(sample: Uint8Array): Map<string, number> {
  // The headings and model names of a table are in no language, and would drown a few labels.
  const cells = String.fromCharCode(...sample).split(/[\n\r,;\t"]/);
  const words = `${cells.filter((cell) => /\P{ASCII}/u.test(cell)).join(" ")} `;
  const bytes = Uint8Array.from(words.repeat(Math.ceil(LEAST_JUDGED_BYTES / words.length)), (byte) =>
    byte.charCodeAt(0),
  );
  return new Map(
    analyse(bytes).map(({ name, confidence }) => [
      DETECTED_AS[name.toLowerCase()] ?? name.toLowerCase(),
      confidence / 100,
    ]),
  );
}

/**
 * Hangul lies within the everyday range of GBK. But Chinese has no spaces, soon leaves that range, and read as Korean
 * soon shows a syllable with a rare part.
 */
function isEverydayKorean(text: string): boolean {
  if (/[가-힣] [가-힣]/.test(text) || new Set(text.match(/[가-힣]/g)).size > 5) return true;
  const parts = text.normalize("NFD").match(/\p{Script=Hangul}/gu) ?? [];
  return (
    parts.length > 2 &&
    parts.every((part) =>
      /[\u1100\u1102\u1103\u1105-\u1107\u1109\u110b\u110c\u110e-\u1112\u1161\u1162\u1165-\u1167\u1169\u116a\u116d-\u116f\u1171-\u1173\u1175\u11a8\u11ab\u11af\u11b7\u11b8\u11bc]/.test(
        part,
      ),
    )
  );
}

const TIE_BREAK = 0.001;
const LANGUAGE_WEIGHT = 0.5;

/**
 * The code page in which the text looks most like words. A file does not say, so the caller must tell the user. A few
 * labels are too little for chardet alone, and the shape of words alone cannot tell Polish from Turkish, so both count.
 */
export function guessCodePage(bytes: Uint8Array): CodePage {
  const sample = sampleOf(bytes);
  const languages = languageScores(sample);
  let best: { page: CodePage; score: number } = { page: "windows-1252", score: 0 };
  for (const page of Object.keys(CODE_PAGES) as CodePage[]) {
    const text = decodeAs(page, sample);
    // Decoders give controls and private characters for bytes that their code page does not use.
    if (text === undefined || /[\p{Co}\u0080-\u009f]/u.test(text)) continue;
    const isEveryday = EVERYDAY_PAIRS[page];
    const shape = isEveryday ? shareOfEverydayPairs(sample, isEveryday) : shareOfPlausibleWords(text);
    const lead = page === "euc-kr" && isEverydayKorean(text) ? TIE_BREAK : 0;
    const score = shape + lead + LANGUAGE_WEIGHT * (languages.get(page) ?? 0);
    if (score > best.score) best = { page, score };
  }
  return best.page;
}
