/// <reference types="vite/client" />
import { type Catalogue, Translator } from "./translator.ts";

/** The language of the source, which needs no catalogue. */
export const ENGLISH = "en";

const loaders = new Map(
  Object.entries(import.meta.glob<Catalogue>("../../locales/*.po", { import: "default" })).map(([path, load]) => [
    path.replace(/^.*\/|\.po$/g, ""),
    load,
  ]),
);

export const LOCALES: readonly string[] = [ENGLISH, ...loaders.keys()];

/** In the language itself, so that it can be found by someone who reads no other. */
export function nameOfLocale(locale: string): string {
  return new Intl.DisplayNames(locale, { type: "language" }).of(locale) ?? locale;
}

/** The first of the wanted languages that we have. The script decides, so `zh-TW` and `zh-HK` are Traditional. */
export function chooseLocale(wanted: readonly unknown[]): string {
  const written = (tag: unknown): string | undefined => {
    try {
      const { language, script } = new Intl.Locale(
        String(tag)
          .replace(/[.@].*/, "")
          .replace("_", "-"),
      ).maximize();
      return `${language}-${script}`;
    } catch {
      return undefined;
    }
  };
  return wanted.flatMap((tag) => LOCALES.filter((locale) => written(locale) === written(tag)))[0] ?? ENGLISH;
}

/** Undefined for English. */
export async function loadTranslator(locale: string): Promise<Translator | undefined> {
  const catalogue = await loaders.get(locale)?.();
  return catalogue && new Translator(catalogue);
}
