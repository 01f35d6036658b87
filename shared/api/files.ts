import { z } from "zod";
import { idSchema, takes } from "./define.ts";

/** The kinds of file that the app reads or writes. A kind's name is its extension, unless `EXTENSIONS` has it. */
export const FILE_KINDS = {
  json: "Multidrop project",
  csv: "CSV table",
  html: "Web page",
  txt: "Text",
  pdf: "PDF document",
  png: "PNG picture",
  picture: "Picture",
  pcapng: "Wireshark capture",
  map: "Register map",
} as const;
export type FileKind = keyof typeof FILE_KINDS;
export const ALL_FILE_KINDS = Object.keys(FILE_KINDS) as FileKind[];

const EXTENSIONS: Partial<Record<FileKind, string[]>> = {
  picture: ["png", "jpg", "jpeg"],
  map: ["csv", "tsv", "txt", "yaml", "yml", "json"],
};

/** Without the dot. A name that is saved with none of them gets the first. */
export function extensionsOf(kind: FileKind): string[] {
  return EXTENSIONS[kind] ?? [kind];
}

/** The most that one `files.readBytes` gives. */
const MAX_PIECE_BYTES = 32_000_000;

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

const choice = z.object({ mode: z.enum(["open", "save"]), kind: z.enum(ALL_FILE_KINDS) });
const content = z.string().max(48_000_000);
const fileName = z.string().min(1).max(200);

export const fileCalls = {
  /** Electron: a native dialog. Null when the user cancels. */
  "files.dialog": takes(choice.extend({ suggestedName: fileName.optional() })).returns<FileGrant | null>(),
  /** Browser: the one folder that `serve` may use. */
  "files.list": takes(choice.pick({ kind: true })).returns<FolderListing>(),
  "files.pick": takes(choice.extend({ name: fileName })).returns<FileGrant>(),
  /** Browser: copies a dropped or uploaded file into that folder, under a name that is free. */
  "files.upload": takes(z.object({ name: fileName, base64: content, offer: z.boolean() })).returns<FileGrant>(),
  /** Replaces the file atomically, as UTF-8. */
  "files.writeText": takes(z.object({ grant: idSchema, text: content })).returns(),
  "files.writeBytes": takes(z.object({ grant: idSchema, base64: content })).returns(),
  /** Electron: saves a self-contained page as PDF. A browser prints by itself, and gets `unsupported`. */
  "files.writePdf": takes(z.object({ grant: idSchema, html: content })).returns(),
  /** Electron: the system's print dialog for such a page. */
  "files.print": takes(z.object({ html: content })).returns(),
  /** A piece of a file, shorter than `length` only at its end, and the size of the whole. */
  "files.readBytes": takes(
    z.object({ grant: idSchema, offset: z.int().min(0), length: z.int().min(0).max(MAX_PIECE_BYTES) }),
  ).returns<{ base64: string; size: number }>(),
  /** The file named on the command line or dropped on the window, once. */
  "files.takeOffered": takes(z.object({})).returns<FileGrant | null>(),
};

export interface FileEvents {
  /** Call `files.takeOffered`. */
  "files.offered": Record<string, never>;
}
