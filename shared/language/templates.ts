import { PLACEHOLDER } from "./prose.ts";

/** A message with placeholders, as a pattern for the English text that it gives. */
export interface Template {
  message: string;
  /** How many letters of its own it has. One with more is less likely to fit by chance. */
  letters: number;
  /** Without its placeholders. */
  ownLength: number;
  /** Where the value of each placeholder starts and ends. Undefined when the text is not this message. */
  placesIn(text: string): [number, number][] | undefined;
}

function patternOf(message: string): RegExp {
  const parts = message.split(/\{\d+\}/).map((part) =>
    part
      .replace(/[\\^$.*+?()[\]{}|]/g, "\\$&")
      .replace(/(?<=\S)\s+(?=\S)/g, "\\s+")
      // A value may be empty, and its space is then gone too.
      .replace(/^\s+/, "(?:\\s+|^|(?<=\\s))")
      .replace(/\s+$/, "(?:\\s+|$|(?=[.,;:)]))"),
  );
  return new RegExp(`^${parts.join("(.*?)")}$`, "dis");
}

const keysOf = (text: string): string[] => text.toLowerCase().match(/[a-z]{2,}/g) ?? [];

/** Thousands of templates, each filed under its longest word, so that a text is tried against a few. */
export class Templates {
  readonly #byWord = new Map<string, Template[]>();

  constructor(messages: Iterable<string>) {
    for (const message of messages) {
      if (message.search(PLACEHOLDER) < 0) continue;
      // A word that touches a placeholder is longer in the text.
      const [word = ""] = keysOf(message.replace(/[a-z]*\{\d+\}[a-z]*/gi, " ")).sort(
        (left, right) => right.length - left.length,
      );
      const letters = keysOf(message).join("").length;
      if (letters === 0) continue;
      const ownLength = message.replace(PLACEHOLDER, "").length;
      let pattern: RegExp | undefined;
      const placesIn = (text: string): [number, number][] | undefined => {
        pattern ??= patternOf(message);
        return pattern.exec(text)?.indices?.slice(1) as [number, number][] | undefined;
      };
      this.#byWord.set(word, [...(this.#byWord.get(word) ?? []), { message, letters, ownLength, placesIn }]);
    }
  }

  /** Those that may fit, the one with most text of its own first. */
  candidatesFor(text: string): Template[] {
    return [...new Set(["", ...keysOf(text)])]
      .flatMap((word) => this.#byWord.get(word) ?? [])
      .sort((left, right) => right.ownLength - left.ownLength);
  }
}
