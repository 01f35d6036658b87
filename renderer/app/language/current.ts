import type { Translator } from "../../../shared/language/translator.ts";

/** Apart from the store, because React's own runtime reads it. Undefined while the window is in English. */
export const current: { translator: Translator | undefined } = { translator: undefined };

/** For text that does not pass through JSX: a canvas, the window's title, the report. */
export function translate(text: string): string {
  return current.translator?.translate(text) ?? text;
}
