import { z } from "zod";
import type { LineWarning } from "../bus/line.ts";
import { nothing, takes } from "./define.ts";

export interface AppInfo {
  version: string;
  shell: "electron" | "browser" | "command";
  platform: string;
  /** Node, Electron and operating system versions, for diagnostics. */
  runtime: Record<string, string>;
  /** Started with `--demo`: the simulated bus and LAN are on show from the start. */
  demo: boolean;
}

export const MENU_COMMANDS = [
  "project.new",
  "project.open",
  "project.save",
  "project.saveAs",
  "edit.undo",
  "edit.redo",
  "search.start",
  "search.stop",
  "view.traffic",
  "view.theme",
  "help.window",
  "help.wiring",
  "help.init",
  "help.diagnostics",
  "help.about",
] as const;
export type MenuCommand = (typeof MENU_COMMANDS)[number];

const localeTag = z.string().max(35);
/** `choice` is the user's, and null to follow the system. `locale` is what comes of it. */
const languageState = z.object({ choice: localeTag.nullable(), locale: localeTag });
export type LanguageState = z.infer<typeof languageState>;

const preferenceKey = z.string().regex(/^[a-z][a-zA-Z0-9.-]{0,63}$/);

export const appCalls = {
  "app.info": takes(nothing).returns<AppInfo>(),
  /** Why the window should not close now. Electron asks the user when there is any reason. */
  "app.setCloseWarnings": takes(z.object({ warnings: z.array(z.string().max(500)).max(20) })).returns(),
  /** For Electron's own menu and dialogs. What the host answers is English in every language. */
  "app.setLanguage": takes(languageState).returns(),
  /** Electron only: a browser opens the page itself. */
  "app.openWebPage": takes(z.object({ ip: z.ipv4(), port: z.int().min(1).max(65535) })).returns(),
  "preferences.get": takes(nothing).returns<Record<string, unknown>>(),
  "preferences.set": takes(z.object({ key: preferenceKey, value: z.json() })).returns(),
};

export interface AppEvents {
  "app.menu": { command: MenuCommand };
  /** In the native menu. */
  "app.languageChosen": Pick<LanguageState, "choice">;
  /** Requests go on, but the user should know. */
  "line.warning": LineWarning;
}
