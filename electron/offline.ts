import { app, type Session } from "electron";

/** A session fetches a dictionary for each of its languages, whatever a window's `spellcheck` says. */
function dropDictionaries(session: Session): void {
  // For a download that is already decided on.
  session.setSpellCheckerDictionaryDownloadURL("data:,");
  session.setSpellCheckerLanguages([]);
  session.setSpellCheckerEnabled(false);
}

/** The app sends nothing unasked, and all that it does send goes through Node. Call this before the app is ready. */
export function keepChromiumOffline(): void {
  app.on("session-created", dropDictionaries);
  // Looking for a proxy is traffic too.
  app.commandLine.appendSwitch("no-proxy-server");
  app.commandLine.appendSwitch("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1");
}
