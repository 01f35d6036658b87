import { lstat, mkdir, readdir, writeFile } from "node:fs/promises";
import { join, parse } from "node:path";
import { FILE_KINDS, type FileKind, type fileCalls } from "../../../shared/api/files.ts";
import { MultidropError } from "../../../shared/errors.ts";
import type { Handlers, HostContext } from "../context.ts";
import { fileError } from "../file-error.ts";
import { isOfKind } from "../files.ts";
import { saveTextFile } from "../project/documents.ts";
import type { Shell } from "../shell.ts";

const WINDOWS_DEVICE = /^(con|prn|aux|nul|com\d|lpt\d)(\.|$)/i;

function withExtension(name: string, kind: FileKind): string {
  return isOfKind(name, kind) ? name : `${name}.${kind}`;
}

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
    try {
      await writeFile(path, bytes, { flag: "wx" });
      return path;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "EEXIST") throw fileError(error, path, "save");
    }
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
      if (!(Object.keys(FILE_KINDS) as FileKind[]).some((kind) => isOfKind(name, kind))) {
        throw new MultidropError("invalid-file", `${name} is neither a project (.json) nor a table (.csv).`);
      }
      const path = await writeUnderFreeName(await sharedFolder(), name, Buffer.from(base64, "base64"));
      if (offer) files.offer(path);
      return files.grant(path);
    },

    "files.writeText": ({ grant, text }) => saveTextFile(files.pathOf(grant), text),

    "files.takeOffered": () => files.takeOffered(),
  };
}
