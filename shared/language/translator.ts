import { type I18n, type Messages, setupI18n } from "@lingui/core";
import { wordsIn } from "./prose.ts";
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
const MOST_REMEMBERED = 20_000;
/** With more cuts than this, a text is a list, and its items are taken one by one. */
const MOST_CUTS = 10;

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
  #names: ReadonlySet<string> = new Set();

  constructor({ locale, messages }: Catalogue) {
    this.locale = locale;
    this.#messages = messages;
    this.#lingui = setupI18n({ locale, messages: { [locale]: messages } });
    this.#byLowerCase = new Map(Object.keys(messages).map((message) => [message.toLowerCase(), message]));
    this.#templates = new Templates(Object.keys(messages));
  }

  /** The user's own words, such as labels. They stay as they are inside a message. */
  setNames(names: Iterable<string>): void {
    this.#names = new Set(names);
    this.#remembered.clear();
  }

  /** What is not a known message stays as it is. */
  translate(text: string): string {
    const core = text.trim();
    if (core.length > LONGEST_TEXT || !/[A-Za-z]{2}/.test(core)) return text;
    const translated = this.#exact(core) ?? this.#attempt(core).text;
    return translated === core ? text : text.replace(core, () => translated);
  }

  /** Only when the text is one message from end to end. */
  translateWhole(text: string): string | undefined {
    return this.#byTemplate(text.trim())?.text;
  }

  #format(message: string, values: readonly string[] = []): string {
    return this.#lingui._(message, { ...values } as Record<number, string>).trim();
  }

  #exact(text: string): string | undefined {
    const isWords = text !== text.toUpperCase();
    const message = Object.hasOwn(this.#messages, text) ? text : isWords && this.#byLowerCase.get(text.toLowerCase());
    return message && !message.includes("{0}") ? this.#format(message) : undefined;
  }

  #attempt(text: string): Attempt {
    let attempt = this.#remembered.get(text);
    if (attempt) return attempt;
    if (this.#remembered.size > MOST_REMEMBERED) this.#remembered.clear();
    attempt = this.#search(text);
    this.#remembered.set(text, attempt);
    return attempt;
  }

  #search(text: string): Attempt {
    if (this.#names.has(text) || /^"[^"]*"$/.test(text)) return { text, left: 0 };
    const exact = this.#exact(text);
    if (exact !== undefined) return { text: exact, left: 0 };
    let best: Attempt = { text, left: wordsIn(text).length };
    if (best.left === 0) return best;
    for (const attempt of this.#readings(text)) {
      if (attempt && attempt.left < best.left) best = attempt;
      if (best.left === 0) break;
    }
    return best;
  }

  *#readings(text: string): Generator<Attempt | undefined> {
    yield this.#byTemplate(text);
    for (const joint of JOINTS) {
      const cuts = [...text.matchAll(joint.at)];
      for (const { index, 0: cut } of cuts.length > MOST_CUTS ? cuts.slice(0, 1) : cuts) {
        yield this.#joined([text.slice(0, index), text.slice(index + cut.length)], joint.joiner, cut);
      }
      if (cuts.length > MOST_CUTS) return;
    }
    const [, before, aside] = /^(.*\S) \(([^()]*)\)$/s.exec(text) ?? [];
    if (before && aside) yield this.#joined([before, aside], "{0} ({1})");
    const [, open = "", inner, close = ""] = /^([(‹]?)(.+?)([)›:…]?)$/s.exec(text) ?? [];
    if (inner && inner !== text) yield this.#around(open, this.#attempt(inner), close);
    if (text.endsWith(".")) yield this.#joined([text.slice(0, -1)], "{0}.");
    yield* this.#besideNames(text);
  }

  /** `AI0 high limit`, `Pumps No reply`: a message with a name, a number or a symbol before or behind it. */
  *#besideNames(text: string): Generator<Attempt> {
    const isName = (part: string): boolean => this.#names.has(part) || wordsIn(part).length === 0;
    for (const { index } of [...text.matchAll(/ /g)].slice(0, MOST_CUTS)) {
      const [first, second] = [text.slice(0, index), text.slice(index + 1)];
      if (isName(first)) yield this.#around(`${first} `, this.#attempt(second), "");
      else if (isName(second)) yield this.#around("", this.#attempt(first), ` ${second}`);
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

  #byTemplate(text: string): Attempt | undefined {
    let best: Attempt | undefined;
    for (const { message, letters, valuesIn } of this.#templates.candidatesFor(text)) {
      const values = valuesIn(text)?.map((value) => value.trim());
      if (!values || values.includes(text)) continue;
      const attempts = values.map((value) => this.#attempt(value));
      // A value that runs over the end of a sentence has probably swallowed the next message.
      const left = leftBy(attempts) + (values.some((value) => /[a-z)][.?] [A-Z]/.test(value)) ? 0.5 : 0);
      if ((letters < TELLING_LETTERS && left > 0) || (best && best.left <= left)) continue;
      best = {
        text: this.#format(
          message,
          attempts.map((attempt) => attempt.text),
        ),
        left,
      };
      if (left === 0) break;
    }
    return best;
  }
}

function leftBy(attempts: readonly Attempt[]): number {
  return attempts.reduce((sum, { left }) => sum + left, 0);
}
