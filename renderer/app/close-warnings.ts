import { useEffect } from "react";
import { api } from "./api.ts";
import { inElectron } from "./app-store.ts";
import { translate } from "./language/current.ts";
import { useLocale } from "./language/language-store.ts";

const warnings = new Map<string, string>();

function holdPage(event: BeforeUnloadEvent): void {
  event.preventDefault();
}

/** Says why the window should not close now. Undefined takes that source's warning back. */
function setCloseWarning(source: string, warning: string | undefined): void {
  if (warnings.get(source) === warning) return;
  if (warning === undefined) warnings.delete(source);
  else warnings.set(source, warning);

  if (inElectron()) {
    const texts = [...warnings.values()].slice(0, 20).map((text) => text.slice(0, 500));
    api.call("app.setCloseWarnings", { warnings: texts }).catch(console.warn);
  } else if (warnings.size > 0) window.addEventListener("beforeunload", holdPage);
  else window.removeEventListener("beforeunload", holdPage);
}

export function useCloseWarning(source: string, warning: string | undefined): void {
  useLocale();
  // Here, and not by Electron's dialog, because the page knows which words are the user's.
  const shown = warning && translate(warning);
  useEffect(() => {
    setCloseWarning(source, shown);
    return () => setCloseWarning(source, undefined);
  }, [source, shown]);
}
