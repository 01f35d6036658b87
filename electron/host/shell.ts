import type { AppInfo, LanguageState } from "../../shared/api/app.ts";
import type { FileKind } from "../../shared/api/files.ts";

/** What only the program around the host can do. */
export interface Shell {
  kind: AppInfo["shell"];
  /** The one folder whose files a browser may use. */
  folder?: string;
  /** Resolves to a path, or to undefined when the user cancels. */
  chooseFile?(mode: "open" | "save", kind: FileKind, suggestedName?: string): Promise<string | undefined>;
  print?(html: string): Promise<void>;
  printToPdf?(html: string): Promise<Uint8Array>;
  openWebPage?(url: string): Promise<void>;
  setCloseWarnings?(warnings: string[]): void;
  setLanguage?(state: LanguageState): Promise<void>;
}

export const QUIT_SWITCH = "--quit-pid";

/** Windows has no signal that asks a program to quit, so `open` starts the app a second time with this word. */
export function quitRequest(pid: number): string {
  return `${QUIT_SWITCH}=${pid}`;
}
