import { wordsIn } from "./prose.ts";

/** Takes the place of each character of a name, so that no message is found in it and no cut is made there. */
const MASK = "\ue100";
const QUOTED = /(?<=“)[^“”]+(?=”)|(?<=(?:^|[\s(])")(?:[^"\\]|\\.)+(?="(?!\w))/g;
const TOKEN = /[\p{L}\p{N}]+|\S/gu;

export function isMasked(text: string): boolean {
  return text !== "" && text.replaceAll(MASK, "") === "";
}

/** Whether this place of a masked text lies between two characters of one name. */
export function isWithinName(masked: string, index: number): boolean {
  return masked[index - 1] === MASK && masked[index] === MASK;
}

/** Text that users or devices wrote: labels, names and notes, and whatever a message puts in quotes. */
export class Names {
  readonly #names = new Set<string>();
  /** By first word. Thousands of labels have few lengths, so a text is searched for all in a few steps. */
  readonly #lengths = new Map<string, Set<number>>();

  constructor(names: Iterable<string> = []) {
    for (const given of names) {
      const name = given.trim();
      if (this.#names.has(name) || wordsIn(name).length === 0) continue;
      this.#names.add(name);
      const [first = ""] = name.match(TOKEN) ?? [];
      this.#lengths.set(first, (this.#lengths.get(first) ?? new Set<number>()).add(name.length));
    }
  }

  has(text: string): boolean {
    return this.#names.has(text.trim());
  }

  /** As long as the text, so that places in one are places in the other. */
  mask(text: string): string {
    let masked = text.replace(QUOTED, (quoted) => MASK.repeat(quoted.length));
    for (const { 0: token, index } of this.#names.size > 0 ? text.matchAll(TOKEN) : []) {
      for (const length of this.#lengths.get(token) ?? []) {
        const end = index + length;
        const name = text.slice(index, end);
        const endsInWord = /^[a-z]{2}$/i.test(text.slice(end - 1, end + 1));
        if (!this.#names.has(name) || endsInWord) continue;
        masked = masked.slice(0, index) + MASK.repeat(name.length) + masked.slice(end);
      }
    }
    return masked;
  }
}
