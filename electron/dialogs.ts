import { existsSync } from "node:fs";
import { type BrowserWindow, dialog } from "electron";
import { extensionsOf, FILE_KINDS, type FileKind } from "../shared/api/files.ts";
import { isOfKind, withExtension } from "./host/files.ts";

export async function chooseFile(
  window: BrowserWindow,
  mode: "open" | "save",
  kind: FileKind,
  defaultPath?: string,
): Promise<string | undefined> {
  const filters = [{ name: FILE_KINDS[kind], extensions: extensionsOf(kind) }];
  if (mode === "open") return (await dialog.showOpenDialog(window, { filters, properties: ["openFile"] })).filePaths[0];

  const { filePath } = await dialog.showSaveDialog(window, {
    filters,
    defaultPath,
    properties: ["showOverwriteConfirmation"],
  });
  if (!filePath || isOfKind(filePath, kind)) return filePath || undefined;
  // Linux dialogs add no extension, so they have not asked about replacing the file that has it.
  const completed = withExtension(filePath, kind);
  return existsSync(completed) ? chooseFile(window, mode, kind, completed) : completed;
}
