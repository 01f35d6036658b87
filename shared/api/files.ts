import { z } from "zod";
import { idSchema, takes } from "./define.ts";

/** The kinds of file that the app reads or writes, by extension. */
export const FILE_KINDS = { json: "Multidrop project", csv: "CSV table", html: "Web page", txt: "Text" } as const;
export type FileKind = keyof typeof FILE_KINDS;

/** Leave to use one file that the user chose. The renderer never names a path itself. */
export interface FileGrant {
  id: string;
  name: string;
  /** For display. */
  path: string;
}

export interface FolderListing {
  folder: string;
  files: { name: string; bytes: number; modified: number }[];
}

const choice = z.object({ mode: z.enum(["open", "save"]), kind: z.enum(["json", "csv", "html", "txt"]) });
const fileName = z.string().min(1).max(200);

export const fileCalls = {
  /** Electron: a native dialog. Null when the user cancels. */
  "files.dialog": takes(choice.extend({ suggestedName: fileName.optional() })).returns<FileGrant | null>(),
  /** Browser: the one folder that `serve` may use. */
  "files.list": takes(choice.pick({ kind: true })).returns<FolderListing>(),
  "files.pick": takes(choice.extend({ name: fileName })).returns<FileGrant>(),
  /** Browser: copies a dropped or uploaded file into that folder, under a name that is free. */
  "files.upload": takes(
    z.object({ name: fileName, base64: z.string().max(48_000_000), offer: z.boolean() }),
  ).returns<FileGrant>(),
  /** Replaces the file atomically, as UTF-8. */
  "files.writeText": takes(z.object({ grant: idSchema, text: z.string().max(48_000_000) })).returns(),
  /** The file named on the command line or dropped on the window, once. */
  "files.takeOffered": takes(z.object({})).returns<FileGrant | null>(),
};

export interface FileEvents {
  /** Call `files.takeOffered`. */
  "files.offered": Record<string, never>;
}
