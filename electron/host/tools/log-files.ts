import { type FileHandle, open, readFile, stat } from "node:fs/promises";
import { format, parse } from "node:path";
import writeFileAtomic from "write-file-atomic";
import type { CreateLogFile, LogFile } from "../../../shared/tools/trends/log-writer.ts";
import { fileError } from "../file-error.ts";

function logFile(path: string, opened: FileHandle): LogFile {
  let handle = opened;
  let size = 0;
  const fail = (error: unknown): never => {
    throw fileError(error, path, "save");
  };
  return {
    path,
    async append(text) {
      const bytes = Buffer.from(text);
      try {
        await handle.writeFile(bytes);
        size += bytes.length;
      } catch (error) {
        // Half a row could hold half a number. A device cannot be cut back, and need not be.
        await handle.truncate(size).catch(() => {});
        fail(error);
      }
    },
    async revise(change) {
      const [ours, named] = await Promise.all([handle.stat(), stat(path)]).catch(() => []);
      // A pipe cannot be read back, and a file that another program has replaced or edited is no longer ours.
      if (!named?.isFile() || named.ino !== ours?.ino || named.size !== size) return false;
      // Windows replaces no file that is open.
      await handle.close().catch(fail);
      try {
        const bytes = Buffer.from(change(await readFile(path, "utf8")));
        await writeFileAtomic(path, bytes);
        size = bytes.length;
        return true;
      } catch {
        return false;
      } finally {
        handle = await open(path, "a").catch(fail);
      }
    },
    close: () => handle.close().catch(fail),
  };
}

/** Undefined when there is a file with something in it. An empty file, a pipe or a device has nothing to lose. */
async function openUnused(path: string, mustBeNew: boolean): Promise<FileHandle | undefined> {
  try {
    const found = mustBeNew ? undefined : await stat(path).catch(() => undefined);
    if (found?.isFile() && found.size > 0) return undefined;
    return await open(path, found ? "a" : "wx");
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "EEXIST") return undefined;
    throw fileError(error, path, "save");
  }
}

/** The first file has the chosen name if that is free. Any other adds its start time: `run-20260301T140509Z.csv`. */
export function logFilesAt(chosen: string): CreateLogFile {
  const { dir, name, ext } = parse(chosen);
  let isFirst = true;
  return async (time) => {
    const first = isFirst ? await openUnused(chosen, false) : undefined;
    isFirst = false;
    if (first) return logFile(chosen, first);
    const stamp = new Date(time).toISOString().replace(/[-:]|\.\d+/g, "");
    for (let number = 1; ; number++) {
      const path = format({ dir, name: `${name}-${stamp}${number > 1 ? `-${number}` : ""}`, ext });
      const handle = await openUnused(path, true);
      if (handle) return logFile(path, handle);
    }
  };
}
