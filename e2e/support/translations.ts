import { basename } from "node:path";
import { catalogueFiles, readPo } from "../../build/messages/catalogues.ts";

const catalogues = new Map(
  catalogueFiles().map((file) => [
    basename(file, ".po"),
    new Map(readPo(file).items.map(({ msgid, msgstr: [text = ""] }) => [msgid, text])),
  ]),
);

/** All but English. */
export const LANGUAGES: string[] = [...catalogues.keys()];

/** So that a spec holds whatever words the translators choose. */
export function inLanguage(locale: string, message: string, ...values: string[]): string {
  const text = catalogues.get(locale)?.get(message);
  if (!text) throw new Error(`${locale} has no message "${message}".`);
  return text.replace(/\{(\d+)\}/g, (_, place: string) => values[Number(place)] ?? "");
}

export function translationsOf(locale: string): string[] {
  return [...(catalogues.get(locale)?.values() ?? [])];
}
