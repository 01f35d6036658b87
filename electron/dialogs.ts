import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { type BrowserWindow, dialog } from "electron";
import { z } from "zod";
import { extensionsOf, FILE_KINDS, type FileKind } from "../shared/api/files.ts";
import type { Storage } from "./host/context.ts";
import { isOfKind, withExtension } from "./host/files.ts";
import { translate } from "./language.ts";

const FOLDER_NOTE = "dialog-folder";

async function ask(
  window: BrowserWindow,
  mode: "open" | "save",
  kind: FileKind,
  defaultPath: string | undefined,
): Promise<string | undefined> {
  const title = translate(mode === "open" ? "Open" : "Save");
  const filters = [{ name: translate(FILE_KINDS[kind]), extensions: extensionsOf(kind) }];
  const options = { title, buttonLabel: title, filters, defaultPath };
  if (mode === "open") {
    return (await dialog.showOpenDialog(window, { ...options, properties: ["openFile"] })).filePaths[0];
  }

  const { filePath } = await dialog.showSaveDialog(window, { ...options, properties: ["showOverwriteConfirmation"] });
  if (!filePath || isOfKind(filePath, kind)) return filePath || undefined;
  // Linux dialogs add no extension, so they have not asked about replacing the file that has it.
  const completed = withExtension(filePath, kind);
  return existsSync(completed) ? ask(window, mode, kind, completed) : completed;
}

/** Starts in the folder of the last choice. Left alone, Electron would always start in Downloads. */
export async function chooseFile(
  window: BrowserWindow,
  storage: Storage,
  mode: "open" | "save",
  kind: FileKind,
  suggestedName?: string,
): Promise<string | undefined> {
  const folder = storage.read(FOLDER_NOTE, z.string());
  const defaultPath = folder && existsSync(folder) ? join(folder, suggestedName ?? "") : suggestedName;
  const path = await ask(window, mode, kind, defaultPath);
  if (path) storage.write(FOLDER_NOTE, dirname(path)).catch(() => undefined);
  return path;
}
