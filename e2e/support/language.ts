import { expect, type Page } from "@playwright/test";
import { wordsIn } from "../../shared/language/prose.ts";
import { translationsOf } from "./translations.ts";

/** As when the user changes it in the system's settings. It needs no click, so an open dialog or menu stays open. */
export async function setSystemLanguage(page: Page, tag: string, shown = tag): Promise<void> {
  await page.evaluate((language) => {
    Object.defineProperty(navigator, "languages", { value: [language], configurable: true });
    window.dispatchEvent(new Event("languagechange"));
  }, tag);
  await expect(page.locator("html")).toHaveAttribute("lang", shown);
}

/** Every text, tooltip and spoken label that is not marked as the user's or a device's, in the report's frame too. */
function textsOnShow(page: Page): Promise<string[]> {
  return page.evaluate(() => {
    const frames = [...document.querySelectorAll("iframe")].flatMap((frame) => frame.contentDocument ?? []);
    const elements = [document, ...frames].flatMap(({ body }) => [...(body?.querySelectorAll("*") ?? [])]);
    return elements
      .filter((element) => !element.matches("[translate=no], style, code, kbd, pre, textarea"))
      .flatMap((element) => [
        ...[...element.childNodes].map((node) => (node instanceof Text ? node.data : "")),
        ...["title", "placeholder", "alt", "label", "aria-label"].map((name) => element.getAttribute(name) ?? ""),
      ]);
  });
}

/** `names` are the user's words on show. */
export async function findEnglish(page: Page, locale: string, names: readonly string[]): Promise<string[]> {
  const kept = new Set(wordsIn(translationsOf(locale).join(" ")));
  const isLatin = new Intl.Locale(locale).maximize().script === "Latn";
  const longestFirst = names.toSorted((left, right) => right.length - left.length);
  return [...new Set(await textsOnShow(page))].filter((text) => {
    const ours = longestFirst.reduce((rest, name) => rest.replaceAll(name, " "), text);
    // The translations keep names such as Windows, and within their sentences what must be typed, such as `hex:`.
    const isKept = (word: string): boolean =>
      kept.has(word) && (isLatin || /^[A-Z]|-/.test(word) || /\P{ASCII}/u.test(ours));
    return !wordsIn(ours).every(isKept);
  });
}
