import { lstat, mkdir, open, readdir, stat } from "node:fs/promises";
import { join, parse } from "node:path";
import { ALL_FILE_KINDS, type fileCalls } from "../../../shared/api/files.ts";
import { MultidropError } from "../../../shared/errors.ts";
import type { Handlers, HostContext } from "../context.ts";
import { fileError } from "../file-error.ts";
import { isOfKind, withExtension } from "../files.ts";
import { saveFile, saveNewFile } from "../save-file.ts";
import type { Shell } from "../shell.ts";

const WINDOWS_DEVICE = /^(con|prn|aux|nul|com\d|lpt\d)(\.|$)/i;

function checkName(name: string): void {
  if (/[\\/:*?"<>|\p{Cc}]/u.test(name) || name.startsWith(".") || WINDOWS_DEVICE.test(name)) {
    throw new MultidropError(
      "invalid-value",
      `${JSON.stringify(name)} cannot be a file name.`,
      'Leave out folders, a leading dot, device names such as COM1, and the characters \\ / : * ? " < > |.',
    );
  }
}

async function writeUnderFreeName(folder: string, fileName: string, bytes: Uint8Array): Promise<string> {
  const { name, ext } = parse(fileName);
  for (let copy = 1; ; copy++) {
    const path = join(folder, copy === 1 ? fileName : `${name} (${copy})${ext}`);
    if (await saveNewFile(path, bytes)) return path;
  }
}

async function readPiece(path: string, offset: number, length: number): Promise<{ base64: string; size: number }> {
  const found = await stat(path);
  // Opening a pipe would wait for a writer.
  if (!found.isFile()) throw new MultidropError("invalid-file", `${path} is not a plain file.`);
  const piece = Buffer.alloc(Math.max(0, Math.min(length, found.size - offset)));
  const handle = await open(path, "r");
  try {
    let filled = 0;
    while (filled < piece.length) {
      const { bytesRead } = await handle.read(piece, filled, piece.length - filled, offset + filled);
      if (bytesRead === 0) break;
      filled += bytesRead;
    }
    return { base64: piece.toString("base64", 0, filled), size: found.size };
  } finally {
    await handle.close();
  }
}

export function fileHandlers({ files }: HostContext, shell: Shell): Handlers<typeof fileCalls> {
  async function sharedFolder(): Promise<string> {
    const { folder } = shell;
    if (!folder) throw new MultidropError("unsupported", "Files are chosen in a dialog here.");
    await mkdir(folder, { recursive: true }).catch((error: unknown) => {
      throw fileError(error, folder, "open");
    });
    return folder;
  }

  return {
    async "files.dialog"({ mode, kind, suggestedName }) {
      if (!shell.chooseFile) throw new MultidropError("unsupported", "There is no native file dialog here.");
      const path = await shell.chooseFile(mode, kind, suggestedName && parse(suggestedName).base);
      return path === undefined ? null : files.grant(path);
    },

    async "files.list"({ kind }) {
      const folder = await sharedFolder();
      const entries = await readdir(folder, { withFileTypes: true });
      const wanted = entries.filter((entry) => entry.isFile() && isOfKind(entry.name, kind));
      const listed = await Promise.all(
        wanted.map(async ({ name }) => {
          const { size, mtimeMs } = await lstat(join(folder, name));
          return { name, bytes: size, modified: mtimeMs };
        }),
      );
      return { folder, files: listed.sort((left, right) => right.modified - left.modified) };
    },

    async "files.pick"({ mode, kind, name }) {
      checkName(name);
      const path = join(await sharedFolder(), withExtension(name, kind));
      const found = await lstat(path).catch((error: unknown) => {
        if (mode === "open") throw fileError(error, path, mode);
      });
      // A link could lead out of the folder.
      if (found && !found.isFile()) throw new MultidropError("invalid-file", `${path} is not a plain file.`);
      return files.grant(path);
    },

    async "files.upload"({ name, base64, offer }) {
      checkName(name);
      if (!ALL_FILE_KINDS.some((kind) => isOfKind(name, kind))) {
        throw new MultidropError("invalid-file", `${name} is not a kind of file that Multidrop opens.`);
      }
      const path = await writeUnderFreeName(await sharedFolder(), name, Buffer.from(base64, "base64"));
      if (offer) files.offer(path);
      return files.grant(path);
    },

    "files.writeText": ({ grant, text }) => saveFile(files.pathOf(grant), text),

    "files.writeBytes": ({ grant, base64 }) => saveFile(files.pathOf(grant), Buffer.from(base64, "base64")),

    async "files.writePdf"({ grant, html }) {
      if (!shell.printToPdf) throw new MultidropError("unsupported", "Here, the browser's Print command saves a PDF.");
      await saveFile(files.pathOf(grant, "pdf"), await shell.printToPdf(html));
    },

    async "files.print"({ html }) {
      if (!shell.print) throw new MultidropError("unsupported", "Here, the browser's Print command prints.");
      await shell.print(html);
    },

    "files.readBytes"({ grant, offset, length }) {
      const path = files.pathOf(grant);
      return readPiece(path, offset, length).catch((error: unknown) => {
        throw fileError(error, path, "open");
      });
    },

    "files.takeOffered": () => files.takeOffered(),
  };
}
