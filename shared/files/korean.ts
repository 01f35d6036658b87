/**
 * Windows' Korean code page adds to EUC-KR the 8,822 syllables that it lacks, in Unicode's order. Node's decoder
 * lacks them too, and silently gives a control character and a letter for some.
 */
const FIRST_SYLLABLE = 0xac00;
const SYLLABLES = 11_172;

function range(from: number, to: number): number[] {
  return Array.from({ length: to - from + 1 }, (_, index) => from + index);
}

let added: Map<number, string> | undefined;

function addedSyllables(): Map<number, string> {
  const pairs = range(0xb0, 0xc8).flatMap((lead) => range(0xa1, 0xfe).flatMap((trail) => [lead, trail]));
  const standard = new Set(new TextDecoder("euc-kr").decode(Uint8Array.from(pairs)));
  const codes = range(0x81, 0xc6).flatMap((lead) =>
    [...range(0x41, 0x5a), ...range(0x61, 0x7a), ...range(0x81, lead < 0xa1 ? 0xfe : 0xa0)].map(
      (trail) => lead * 256 + trail,
    ),
  );
  const syllables = range(FIRST_SYLLABLE, FIRST_SYLLABLE + SYLLABLES - 1)
    .map((point) => String.fromCharCode(point))
    .filter((syllable) => !standard.has(syllable));
  return new Map(syllables.map((syllable, index) => [codes[index] as number, syllable]));
}

/** Throws when the bytes are not valid in it. */
export function decodeKorean(bytes: Uint8Array): string {
  const decoder = new TextDecoder("euc-kr", { fatal: true });
  let [text, start] = ["", 0];
  for (let index = 0; index < bytes.length; index++) {
    const lead = bytes[index] as number;
    if (lead < 0x80) continue;
    const trail = bytes[++index] ?? 0;
    if (lead >= 0xa1 && trail >= 0xa1) continue;
    added ??= addedSyllables();
    const syllable = added.get(lead * 256 + trail);
    if (!syllable) throw new TypeError("These bytes are no Korean character.");
    text += decoder.decode(bytes.subarray(start, index - 1)) + syllable;
    start = index + 1;
  }
  return text + decoder.decode(bytes.subarray(start));
}
