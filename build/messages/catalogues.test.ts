import { basename } from "node:path";
import { describe, expect, test } from "vitest";
import { JOINERS, MESSAGES_WITH_DATA, PLACEHOLDER } from "../../shared/language/prose.ts";
import { Translator } from "../../shared/language/translator.ts";
import { catalogueFiles, compileCatalogue, readPo, sourceMessages } from "./catalogues.ts";

const messages = sourceMessages();
const placeholders = (text) => (text.match(PLACEHOLDER) ?? []).sort();

test("both kinds of Chinese are there", () => {
  expect(catalogueFiles().map((file) => basename(file))).toEqual(expect.arrayContaining(["zh-Hans.po", "zh-Hant.po"]));
});

test("the messages whose values are data are worded as in the source", () => {
  expect([...MESSAGES_WITH_DATA].filter((message) => !messages.has(message))).toEqual([]);
});

describe.each(catalogueFiles().map((file) => [basename(file), file]))("%s", (_, file) => {
  const translations = new Map(readPo(file).items.map(({ msgid, msgstr: [text] }) => [msgid, text]));

  test("lacks no message: run `npm run messages`, and translate the new ones", () => {
    expect([...messages.keys()].filter((message) => !translations.get(message))).toEqual([]);
  });

  test("has no stale message: run `npm run messages`", () => {
    expect([...translations.keys()].filter((message) => !messages.has(message))).toEqual([]);
  });

  test("keeps every placeholder", () => {
    const differs = ([message, text]) => text && String(placeholders(message)) !== String(placeholders(text));
    expect([...translations].filter(differs)).toEqual([]);
  });

  test("gives each message its own translation, with each value in its place", () => {
    const translator = new Translator(compileCatalogue(file));
    const filled = (text) => text.replace(PLACEHOLDER, (_, place) => `X${place}7`);
    const wrong = [...translations]
      .filter(([message]) => !JOINERS.includes(message))
      .map(([message, text]) => [message, filled(text), translator.translate(filled(message))])
      .filter(([, expected, actual]) => expected && actual !== expected.trim());
    expect(wrong).toEqual([]);
  });
});
