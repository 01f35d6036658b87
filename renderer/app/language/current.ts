import type { Translator } from "../../../shared/language/translator.ts";

type NameList = Iterable<string | null | undefined>;

interface NameSource {
  read(): unknown;
  list(part: unknown): NameList;
  part?: unknown;
  names: string[];
}

const sources: NameSource[] = [];
/** Apart from the store, because React's own runtime reads it. */
let translator: Translator | undefined;

function giveNames(): void {
  translator?.setNames(sources.flatMap(({ names }) => names));
}

export function setTranslator(next: Translator | undefined): void {
  translator = next;
  giveNames();
}

/**
 * Says where text of users or devices is held, so that it stays as it is inside a translated sentence. `read` is called
 * very often, and `list` only when that gives something new.
 */
export function keepNames<Part>(read: () => Part, list: (part: Part) => NameList): void {
  sources.push({ read, list, names: [] });
}

function hasNewNames(source: NameSource): boolean {
  const part = source.read();
  if (part === source.part) return false;
  const before = source.names;
  const names = [...source.list(part)].filter((name) => typeof name === "string");
  Object.assign(source, { part, names });
  return names.length !== before.length || names.some((name, index) => name !== before[index]);
}

/** Undefined while the window is in English. */
export function currentTranslator(): Translator | undefined {
  if (translator && sources.filter(hasNewNames).length > 0) giveNames();
  return translator;
}

/** For text that does not become the content of an element: a canvas, a filter, what a component returns by itself. */
export function translate(text: string): string {
  return currentTranslator()?.translate(text) ?? text;
}

/** For `translate={…}` on an element that shows our words at one time and the user's at another. */
export function unlessName(text: string | undefined): "no" | undefined {
  return text && currentTranslator()?.isName(text) ? "no" : undefined;
}
