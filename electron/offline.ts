import type { Session } from "electron";

/**
 * The app sends nothing unasked. A session fetches a dictionary for each of its languages as soon as it is made,
 * whatever a window's `spellcheck` says, so call this in the same turn of the event loop.
 */
export function keepOffline(session: Session): void {
  session.setSpellCheckerEnabled(false);
  session.setSpellCheckerLanguages([]);
  // Electron puts the system's language back into an empty list, so the download is also left with nowhere to go.
  session.setSpellCheckerDictionaryDownloadURL("data:,");
}
