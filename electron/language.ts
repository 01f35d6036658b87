import { loadTranslator } from "../shared/language/languages.ts";
import type { Translator } from "../shared/language/translator.ts";

let translator: Translator | undefined;
let latest: string | undefined;

/** The page decides on the language, and the native menu and dialogs follow it. */
export async function followLocale(locale: string): Promise<void> {
  latest = locale;
  const loaded = await loadTranslator(locale);
  if (latest === locale) translator = loaded;
}

export function translate(text: string): string {
  return translator?.translate(text) ?? text;
}
