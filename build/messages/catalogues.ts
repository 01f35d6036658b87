import { readdirSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { compileMessageOrThrow } from "@lingui/message-utils/compileMessage";
import { type PoFile, parsePo } from "pofile-ts";
import type { Plugin } from "vite";
import { JOINERS } from "../../shared/language/prose.ts";
import type { Catalogue } from "../../shared/language/translator.ts";
import { ROOT } from "../tools.ts";
import { messagesIn } from "./extract.ts";

export const LOCALES_FOLDER = join(ROOT, "locales");

/** The command's own text is never shown in the window. */
const SOURCE_FOLDERS = ["renderer", "shared", "electron"];
const NOT_SHOWN = /\.test\.|\.d\.ts$|^shared\/(testing|language)\//;

/** What the component library says by itself. */
const LIBRARY_MESSAGES = ["Toggle password visibility"];

/** Every message of the window, with the first file that has it. */
export function sourceMessages(): Map<string, string> {
  const messages = new Map<string, string>(JOINERS.map((joiner) => [joiner, "shared/language/prose.ts"]));
  for (const message of LIBRARY_MESSAGES) messages.set(message, "build/messages/catalogues.ts");
  const files = SOURCE_FOLDERS.flatMap((folder) =>
    readdirSync(join(ROOT, folder), { recursive: true, encoding: "utf8" })
      .map((name) => `${folder}/${name.replaceAll("\\", "/")}`)
      .sort(),
  );
  for (const file of files.filter((name) => /\.tsx?$/.test(name) && !NOT_SHOWN.test(name))) {
    for (const message of messagesIn(file, readFileSync(join(ROOT, file), "utf8"))) {
      if (!messages.has(message)) messages.set(message, file);
    }
  }
  return messages;
}

export function catalogueFiles(): string[] {
  return readdirSync(LOCALES_FOLDER)
    .filter((name) => name.endsWith(".po"))
    .map((name) => join(LOCALES_FOLDER, name));
}

export function readPo(file: string): PoFile {
  return parsePo(readFileSync(file, "utf8"));
}

/** A message with no translation is left out, and so shows in English. */
export function compileCatalogue(file: string): Catalogue {
  const translated = readPo(file).items.flatMap(({ msgid, msgstr: [text] }) =>
    // An apostrophe is ICU's escape character.
    text ? [[msgid, compileMessageOrThrow(text.replaceAll("'", "''"))]] : [],
  );
  return { locale: basename(file, ".po"), messages: Object.fromEntries(translated) };
}

/** Lets code import a .po file, as a compiled catalogue. */
export const cataloguePlugin: Plugin = {
  name: "catalogues",
  load: (id) =>
    id.endsWith(".po")
      ? `export default JSON.parse(${JSON.stringify(JSON.stringify(compileCatalogue(id)))});`
      : undefined,
};
