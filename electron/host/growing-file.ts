import { type FileHandle, open, readFile, stat, truncate } from "node:fs/promises";
import { MultidropError } from "../../shared/errors.ts";
import { fileError } from "./file-error.ts";
import { saveFile, syncFile, whileHeld } from "./save-file.ts";
import { withinLimit } from "./time-limit.ts";

/** How much a power cut may cost. A sync for every record would slow a fast log to the pace of the disk. */
const SYNC_EVERY_MS = 2000;
const LEAVING_LIMIT_MS = 5000;

/** A log or a capture: a file that is added to, and always ends with a whole record. Await each call before the next. */
export interface GrowingFile {
  readonly path: string;
  /** Adds all of it, or rejects with the cause and adds nothing. */
  append(record: string | Uint8Array): Promise<void>;
  /** Saves the text anew, as `change` has it. False, with the file as it was, when that cannot be done. */
  revise(change: (text: string) => string): Promise<boolean>;
  close(): Promise<void>;
}

function growingFile(path: string, opened: FileHandle, isPlainFile: boolean): GrowingFile {
  let handle = opened;
  let size = 0;
  let syncTimer: NodeJS.Timeout | undefined;
  let syncFailure: unknown;
  const fail = (error: unknown): never => {
    throw fileError(error, path, "save");
  };

  /** Undefined for a pipe or a device, and when another program has put its own file under the name. */
  async function sizeOnDisk(): Promise<number | undefined> {
    const [ours, named] = await Promise.all([handle.stat(), stat(path)]).catch(() => []);
    return named?.isFile() && named.ino === ours?.ino ? named.size : undefined;
  }

  /** Half a row could hold half a number. By name, as Windows cannot shorten a file through a handle that appends. */
  async function takeBack(bytes: number): Promise<void> {
    const found = await sizeOnDisk();
    if (found !== undefined) await whileHeld(() => truncate(path, found - bytes));
  }

  async function sync(): Promise<void> {
    if (isPlainFile && handle.fd >= 0) await syncFile(handle);
  }

  function syncSoon(): void {
    syncTimer ??= setTimeout(async () => {
      await sync().catch((error: unknown) => {
        syncFailure = error;
      });
      syncTimer = undefined;
    }, SYNC_EVERY_MS).unref();
  }

  async function close(): Promise<void> {
    clearTimeout(syncTimer);
    syncTimer = undefined;
    try {
      if (syncFailure) throw syncFailure;
      await sync();
    } finally {
      await handle.close();
    }
  }

  return {
    path,
    async append(record) {
      if (syncFailure) fail(syncFailure);
      const bytes = typeof record === "string" ? Buffer.from(record) : record;
      let written = 0;
      try {
        while (written < bytes.length) written += (await handle.write(bytes, written)).bytesWritten;
      } catch (error) {
        if (written > 0) await takeBack(written).catch(() => undefined);
        fail(error);
      }
      size += written;
      syncSoon();
    },
    async revise(change) {
      // A pipe cannot be read back, and a file that another program has replaced or edited is no longer ours.
      if ((await sizeOnDisk()) !== size) return false;
      // Windows replaces no file that is open.
      await close().catch(fail);
      try {
        const bytes = Buffer.from(change(await readFile(path, "utf8")));
        await saveFile(path, bytes);
        size = bytes.length;
        return true;
      } catch {
        return false;
      } finally {
        handle = await whileHeld(() => open(path, "a")).catch(fail);
      }
    },
    close: () => close().catch(fail),
  };
}

async function openUnused(path: string, mustBeNew: boolean): Promise<GrowingFile | undefined> {
  try {
    const found = mustBeNew ? undefined : await stat(path).catch(() => undefined);
    if (found?.isFile() && found.size > 0) return undefined;
    return growingFile(path, await open(path, found ? "a" : "ax"), found?.isFile() ?? true);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "EEXIST") return undefined;
    throw fileError(error, path, "save");
  }
}

/**
 * Undefined when the name is taken. Unless it `mustBeNew`, an empty file, a pipe or a device is used: those have
 * nothing to lose. A network drive that stalls may come back, so waits have a limit only once `leaving` has aborted.
 */
export async function openGrowingFile(
  path: string,
  mustBeNew = false,
  leaving: AbortSignal = new AbortController().signal,
): Promise<GrowingFile | undefined> {
  let stall: MultidropError | undefined;
  const stalled = (): MultidropError =>
    new MultidropError(
      "write-failed",
      `Cannot save ${path}: it takes no more data, so its end may be missing.`,
      "Check the drive, or the program that reads from it.",
    );
  async function limited<Result>(work: () => Promise<Result>): Promise<Result> {
    if (stall) throw stall;
    const giveUp = (): MultidropError => {
      stall = stalled();
      return stall;
    };
    return withinLimit(work(), LEAVING_LIMIT_MS, giveUp, leaving);
  }

  const file = await limited(() => openUnused(path, mustBeNew));
  return (
    file && {
      path,
      append: (record) => limited(() => file.append(record)),
      revise: (change) => limited(() => file.revise(change)),
      close: () => limited(file.close),
    }
  );
}
