// Brings every catalogue in line with the source: `npm run messages`. A tag, like `de`, begins a new language.
import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { createItem, stringifyPo } from "pofile-ts";
import { catalogueFiles, LOCALES_FOLDER, readPo, sourceMessages } from "./catalogues.ts";

const messages = sourceMessages();
const added = Intl.getCanonicalLocales(process.argv.slice(2)).map((tag) => join(LOCALES_FOLDER, `${tag}.po`));

for (const file of new Set([...catalogueFiles(), ...added])) {
  const before = existsSync(file)
    ? readPo(file)
    : { headers: { "Content-Type": "text/plain; charset=utf-8" }, items: [] };
  const translations = new Map(before.items.map(({ msgid, msgstr }) => [msgid, msgstr]));
  const items = [...messages].map(([msgid, source]) => {
    return { ...createItem(), msgid, msgstr: translations.get(msgid) ?? [""], references: [source] };
  });
  writeFileSync(file, stringifyPo({ ...before, items }, { foldLength: 0 }));
  console.log(`${file}: ${items.filter(({ msgstr }) => !msgstr[0]).length} of ${items.length} messages to translate`);
}
