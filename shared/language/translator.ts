import { type I18n, type Messages, setupI18n } from "@lingui/core";
import { isMasked, isWithinName, Names } from "./names.ts";
import { MESSAGES_WITH_DATA, wordsIn } from "./prose.ts";
import { Templates } from "./templates.ts";

/** One language: its messages, compiled by Lingui and keyed by their English text. */
export interface Catalogue {
  /** A BCP 47 tag, like `zh-Hant`. */
  locale: string;
  messages: Messages;
}

interface Attempt {
  text: string;
  /** How many English words it leaves. */
  left: number;
}

/** A template with fewer letters, like `{0} on {1}`, fits too much by chance: its values must be understood too. */
const TELLING_LETTERS = 9;
const LONGEST_TEXT = 4000;
/** For the parts of one text. Foreign text can be cut in very many ways, and none of them is a message. */
const MOST_SEARCHES = 600;
const MOST_REMEMBERED = 20_000;
/** With more cuts than this, a text is a list, and is only cut in half. */
const MOST_CUTS = 10;

/** Around a translated value. A translation has spaces there for Latin text, and two Chinese words need none. */
const SEAM = "\ue101";
const SPACED_SEAM = /(?<=\p{Script=Han})(?: \ue101|\ue101 )(?=\p{Script=Han})/gu;

/** Where messages are put together, from the loosest joint to the tightest. */
const JOINTS: { at: RegExp; joiner?: string }[] = [
  { at: /\s*\n\s*/g },
  { at: /(?<=[.?!…]) +(?=\S)/g },
  { at: / +[·–—→] +| {2,}/g },
  { at: /; /g, joiner: "{0}; {1}" },
  { at: /: /g, joiner: "{0}: {1}" },
  { at: /, /g, joiner: "{0}, {1}" },
];

/**
 * Translates finished English text. Errors, plans and the words for frames are made in English, because the command
 * prints them and scripts read them; the window finds the message that a text was made from, and its values.
 */
export class Translator {
  readonly locale: string;
  readonly #lingui: I18n;
  readonly #messages: Messages;
  /** Code often lowers a label's case, or raises a phrase's. */
  readonly #byLowerCase: Map<string, string>;
  readonly #templates: Templates;
  readonly #remembered = new Map<string, Attempt>();
  #names = new Names();
  #searchesLeft = 0;

  constructor({ locale, messages }: Catalogue) {
    this.locale = locale;
    this.#messages = messages;
    this.#lingui = setupI18n({ locale, messages: { [locale]: messages } });
    this.#byLowerCase = new Map(Object.keys(messages).map((message) => [message.toLowerCase(), message]));
    this.#templates = new Templates(Object.keys(messages));
  }

  /** The user's own words, such as labels. They stay as they are inside a message. */
  setNames(names: Iterable<string>): void {
    this.#names = new Names(names);
    this.#remembered.clear();
  }

  isName(text: string): boolean {
    return this.#names.has(text);
  }

  /** What is not a known message stays as it is. A text that is both a message and a name counts as the message. */
  translate(text: string): string {
    const core = text.trim();
    if (core.length > LONGEST_TEXT || !/[A-Za-z]{2}/.test(core)) return text;
    const translated = this.#exact(core) ?? this.#attemptWhole(core).text;
    return translated === core ? text : text.replace(core, () => translated);
  }

  /** Only when the text is one message from end to end. */
  translateWhole(text: string): string | undefined {
    const core = text.trim();
    this.#searchesLeft = MOST_SEARCHES;
    return this.#byTemplate(core, core)?.text;
  }

  #format(message: string, values: readonly string[] = []): string {
    return this.#lingui._(message, { ...values } as Record<number, string>).trim();
  }

  #exact(text: string): string | undefined {
    const isWords = text !== text.toUpperCase();
    const message = Object.hasOwn(this.#messages, text) ? text : isWords && this.#byLowerCase.get(text.toLowerCase());
    return message && !message.includes("{0}") ? this.#format(message) : undefined;
  }

  #attemptWhole(text: string): Attempt {
    this.#searchesLeft = MOST_SEARCHES;
    const attempt = this.#attempt(text);
    this.#remembered.set(text, attempt);
    return attempt;
  }

  #attempt(text: string): Attempt {
    let attempt = this.#remembered.get(text);
    if (attempt) return attempt;
    if (this.#remembered.size > MOST_REMEMBERED) this.#remembered.clear();
    if (this.#searchesLeft-- <= 0) return { text, left: wordsIn(text).length };
    attempt = this.#search(text);
    // A part whose search was cut short may do better in a shorter text.
    if (this.#searchesLeft > 0) this.#remembered.set(text, attempt);
    return attempt;
  }

  #search(text: string): Attempt {
    if (this.#names.has(text)) return { text, left: 0 };
    const exact = this.#exact(text);
    if (exact !== undefined) return { text: exact, left: 0 };
    const masked = this.#names.mask(text);
    let best: Attempt = { text, left: wordsIn(masked).length };
    if (best.left === 0) return best;
    for (const attempt of this.#readings(text, masked)) {
      if (attempt && attempt.left < best.left) best = attempt;
      if (best.left === 0) break;
    }
    return best;
  }

  *#readings(text: string, masked: string): Generator<Attempt | undefined> {
    yield this.#byTemplate(text, masked);
    for (const joint of JOINTS) {
      const cuts = [...masked.matchAll(joint.at)];
      const isLong = cuts.length > MOST_CUTS;
      for (const { index, 0: cut } of isLong ? cuts.slice(cuts.length >> 1).slice(0, 1) : cuts) {
        yield this.#joined([text.slice(0, index), text.slice(index + cut.length)], joint.joiner, cut);
      }
      if (isLong) return;
    }
    const [, { length: end } = ""] = /^(.*\S) \((?:[^()]|\([^()]*\))*\)$/s.exec(masked) ?? [];
    if (end > 0) yield this.#joined([text.slice(0, end), text.slice(end + 2, -1)], "{0} ({1})");
    const blank = /‹[^‹›]+›/.exec(masked);
    if (blank && blank[0] !== masked) {
      const {
        index,
        0: { length },
      } = blank;
      yield this.#joined(
        [text.slice(0, index), text.slice(index, index + length), text.slice(index + length)],
        undefined,
      );
    }
    const [, open = "", { length } = "", close = ""] = /^([(‹]?)(.+?)([)›:…]?)$/s.exec(masked) ?? [];
    if (open || close) yield this.#around(open, this.#attempt(text.slice(open.length, open.length + length)), close);
    if (masked.endsWith(".")) yield this.#joined([text.slice(0, -1)], "{0}.");
    yield* this.#besideNames(text, masked);
    // Last, because it takes what looks like a name for the words of a message.
    if (masked !== text) yield this.#byTemplate(text, masked, text);
  }

  /** `AI0 high limit`, `Pumps No reply`: a message with a name, a number or a symbol before or behind it. */
  *#besideNames(text: string, masked: string): Generator<Attempt> {
    const equals = masked.indexOf(" = ");
    if (equals > 0) {
      // What follows was read from a device, unless the sentence goes on.
      const isReading = !/[.:;](\s|$)/.test(masked.slice(equals));
      if (isReading) yield this.#around("", this.#attempt(text.slice(0, equals)), text.slice(equals));
      return;
    }
    for (const { index } of [...masked.matchAll(/ /g)].slice(0, MOST_CUTS)) {
      const [first, second] = [text.slice(0, index), text.slice(index + 1)];
      if (wordsIn(masked.slice(0, index)).length === 0) yield this.#around(`${first} `, this.#attempt(second), "");
      else if (wordsIn(masked.slice(index)).length === 0) yield this.#around("", this.#attempt(first), ` ${second}`);
    }
  }

  #around(before: string, { text, left }: Attempt, after: string): Attempt {
    return { text: before + text + after, left };
  }

  #joined(parts: readonly string[], joiner: string | undefined, cut = ""): Attempt {
    const attempts = parts.map((part) => this.#attempt(part));
    const texts = attempts.map(({ text }) => text);
    // Full-width punctuation brings its own space.
    const space = cut === " " && /[。？！]$/.test(texts[0] ?? "") ? "" : cut;
    return { text: joiner ? this.#format(joiner, texts) : texts.join(space), left: leftBy(attempts) };
  }

  #byTemplate(text: string, masked: string, searched = masked): Attempt | undefined {
    let best: Attempt | undefined;
    for (const { message, letters, placesIn } of this.#templates.candidatesFor(searched)) {
      const places = placesIn(searched);
      if (!places || places.flat().some((index) => isWithinName(masked, index))) continue;
      const values = places.map((place) => text.slice(...place).trim());
      const maskedValues = places.map((place) => masked.slice(...place).trim());
      // A value that runs over the end of a sentence has probably swallowed the next message.
      const overruns = maskedValues.some((value) => /\S[.?] [A-Z]/.test(value));
      if (MESSAGES_WITH_DATA.has(message) && !(overruns && message.endsWith("."))) {
        return { text: this.#format(message, values), left: 0 };
      }
      const isTelling = letters >= TELLING_LETTERS;
      const isWhole = places.every(([start, end], index) => {
        const value = maskedValues[index] ?? "";
        if (value.split("(").length !== value.split(")").length) return false;
        // At an open end, a template that fits much by chance would swallow a whole list.
        return isTelling || (value !== "" && ((start > 0 && end < text.length) || !isList(value)));
      });
      if (!isWhole || values.includes(text)) continue;
      const attempts = values.map((value, index) =>
        isMasked(maskedValues[index] ?? "") ? { text: value, left: 0 } : this.#attempt(value),
      );
      const left = leftBy(attempts) + (overruns ? 0.5 : 0);
      if ((!isTelling && left > 0) || (best && best.left <= left)) continue;
      const texts = attempts.map(({ text }, index) => (text === values[index] ? text : SEAM + text + SEAM));
      best = { text: this.#format(message, texts).replace(SPACED_SEAM, "").replaceAll(SEAM, "").trim(), left };
      if (left === 0) break;
    }
    return best;
  }
}

function isList(text: string): boolean {
  return /\n| · |[,;:] /.test(text.replace(/\(.*\)/, ""));
}

function leftBy(attempts: readonly Attempt[]): number {
  return attempts.reduce((sum, { left }) => sum + left, 0);
}
