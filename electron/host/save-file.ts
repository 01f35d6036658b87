import { randomBytes } from "node:crypto";
import { constants, type Stats } from "node:fs";
import { access, type FileHandle, open, readlink, realpath, rename, rm, stat } from "node:fs/promises";
import { dirname, join, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { MultidropError } from "../../shared/errors.ts";
import { fileError } from "./file-error.ts";
import { mayHang } from "./time-limit.ts";

/** Text is saved as UTF-8. Pieces let a large file be saved without ever being whole in memory. */
export type FileContent = string | Uint8Array | Iterable<string | Uint8Array> | AsyncIterable<string | Uint8Array>;

/** What Windows says while a virus scanner, the indexer or a sync client has a file open. */
const HELD_CODES = ["EPERM", "EACCES", "EBUSY"];
const HELD_PAUSES_MS = [10, 20, 50, 100, 200, 400, 720, 1000, 1000, 1500];

const codeOf = (error: unknown): string => (error as NodeJS.ErrnoException).code ?? "";

/** By path: the last save that was asked for. */
const saves = new Map<string, Promise<unknown>>();

/** Tries for five seconds. Elsewhere than on Windows, only a share that it serves holds a file, and says EBUSY. */
export async function whileHeld<Result>(
  work: () => Promise<Result>,
  platform: NodeJS.Platform = process.platform,
  pause: (ms: number) => Promise<void> = sleep,
): Promise<Result> {
  const codes = platform === "win32" ? HELD_CODES : ["EBUSY"];
  for (const pauseMs of HELD_PAUSES_MS) {
    try {
      return await work();
    } catch (error) {
      if (!codes.includes(codeOf(error))) throw error;
    }
    await pause(pauseMs);
  }
  return work();
}

/** Some network drives cannot sync. Any other failure means that bytes are lost. */
export async function syncFile(handle: FileHandle): Promise<void> {
  await handle.sync().catch((error: unknown) => {
    if (!["EINVAL", "ENOTSUP", "ENOSYS", "EISDIR"].includes(codeOf(error))) throw error;
  });
}

/** Makes a rename outlive a power cut. Windows cannot, and the file is whole either way. */
async function syncFolder(folder: string): Promise<void> {
  const handle = await open(folder, "r").catch(() => undefined);
  await handle?.sync().catch(() => undefined);
  await handle?.close();
}

/** Creates the file and syncs it, or leaves none. */
async function writeNew(path: string, content: FileContent, like?: Stats): Promise<void> {
  const handle = await open(path, "wx", like?.mode);
  try {
    if (like) {
      // Not every drive has owners and modes, and only root may give a file away.
      await handle.chown(like.uid, like.gid).catch(() => handle.chown(-1, like.gid).catch(() => undefined));
      await handle.chmod(like.mode).catch(() => undefined);
    }
    // Unlike `write`, `writeFile` goes on after a short write, and so meets the error behind it.
    if (typeof content === "string" || content instanceof Uint8Array) await handle.writeFile(content);
    else for await (const piece of content) await handle.writeFile(piece);
    await syncFile(handle);
    await handle.close();
  } catch (error) {
    await handle.close().catch(() => undefined);
    await discard(path);
    throw error;
  }
}

function discard(path: string): Promise<void> {
  return whileHeld(() => rm(path, { force: true })).catch(() => undefined);
}

/** A link stays a link, even one whose file is yet to be made. */
async function followLinks(path: string): Promise<string> {
  const target = await readlink(path).catch(() => undefined);
  return target === undefined ? path : followLinks(resolve(await realpath(dirname(path)), target));
}

async function replace(given: string, content: FileContent): Promise<void> {
  // This also refuses a circle of links.
  const old = await stat(given).catch((error: unknown) => {
    if (codeOf(error) === "ENOENT") return undefined;
    throw error;
  });
  // A rename would also replace a device, a pipe or a file that is marked read-only.
  if (old && !old.isFile()) {
    throw new MultidropError("write-failed", `Cannot save ${given}: it is not a plain file.`, "Name a file.");
  }
  if (old) await access(given, constants.W_OK);

  const path = await followLinks(given);
  // Not made from the file's name, which may be as long as a name can be.
  const draft = join(dirname(path), `.multidrop-${randomBytes(6).toString("hex")}.tmp`);
  await writeNew(draft, content, old);
  try {
    await whileHeld(() => rename(draft, path));
  } catch (error) {
    await discard(draft);
    throw error;
  }
  await syncFolder(dirname(path));
}

/** One after another, so that the last change asked for is the one that stays. */
async function inTurn(path: string, change: () => Promise<void>): Promise<void> {
  const key = resolve(path);
  const done = (saves.get(key) ?? Promise.resolve()).then(change, change);
  saves.set(key, done);
  try {
    await mayHang(done);
  } catch (error) {
    throw fileError(error, path, "save");
  } finally {
    if (saves.get(key) === done) saves.delete(key);
  }
}

/** The one way to save. Either every byte is on the disk, or it rejects with the cause and the old file is intact. */
export function saveFile(path: string, content: FileContent): Promise<void> {
  return inTurn(path, () => replace(path, content));
}

/** Like `saveFile`, but resolves to false, and saves nothing, when the name is taken. */
export async function saveNewFile(path: string, content: FileContent): Promise<boolean> {
  let isFree = true;
  await inTurn(path, () =>
    writeNew(path, content).catch((error: unknown) => {
      if (codeOf(error) !== "EEXIST") throw error;
      isFree = false;
    }),
  );
  return isFree;
}

export function removeFile(path: string): Promise<void> {
  return inTurn(path, () => whileHeld(() => rm(path, { force: true })));
}

/** Resolves when every save so far has ended, in whatever way. Quitting waits for it. */
export async function savesEnded(): Promise<void> {
  await Promise.allSettled(saves.values());
}
