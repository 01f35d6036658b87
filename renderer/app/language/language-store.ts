import { z } from "zod";
import { create } from "zustand";
import type { LanguageState } from "../../../shared/api/app.ts";
import { chooseLocale, ENGLISH, LOCALES, loadTranslator } from "../../../shared/language/languages.ts";
import { api } from "../api.ts";
import { readPreference, writePreference } from "../preferences.ts";
import { setTranslator } from "./current.ts";

const PREFERENCE = "language";

export const useLanguage = create<LanguageState>(() => ({ choice: null, locale: ENGLISH }));

/**
 * A change of language renders the window again from its root. What that does not reach calls this: a `memo`, a
 * `useMemo` that holds translated text, a drawing on a canvas.
 */
export function useLocale(): string {
  return useLanguage((state) => state.locale);
}

function wanted(): LanguageState {
  const choice = readPreference(PREFERENCE, z.enum(LOCALES)) ?? null;
  return { choice, locale: choice ?? chooseLocale(navigator.languages) };
}

async function showWanted(): Promise<void> {
  const { locale } = wanted();
  const translator = await loadTranslator(locale);
  const state = wanted();
  // Another choice has overtaken this one.
  if (state.locale !== locale) return;
  setTranslator(translator);
  document.documentElement.lang = locale;
  useLanguage.setState(state);
  api.call("app.setLanguage", state).catch(console.warn);
}

/** Null follows the system. */
export function chooseLanguage(choice: string | null): Promise<void> {
  writePreference(PREFERENCE, choice);
  return showWanted();
}

/** Needs the preferences. A catalogue that cannot be loaded leaves the window in the language that it has. */
export function startLanguage(): Promise<void> {
  api.on("app.languageChosen", ({ choice }) => chooseLanguage(choice).catch(console.warn));
  window.addEventListener("languagechange", () => showWanted().catch(console.warn));
  return showWanted().catch(console.warn);
}
