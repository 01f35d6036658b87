import { readFileSync } from "node:fs";
import { mkdir } from "node:fs/promises";
import { homedir } from "node:os";
import { join, resolve } from "node:path";
import type { z } from "zod";
import type { Storage } from "./context.ts";
import { fileError } from "./file-error.ts";
import { removeFile, saveFile, savesEnded } from "./save-file.ts";

/** The folder that Electron calls `userData`, so that the app and `serve` remember the same things. */
export function defaultStorageFolder(): string {
  const { MULTIDROP_DATA, APPDATA, XDG_CONFIG_HOME } = process.env;
  if (MULTIDROP_DATA) return resolve(MULTIDROP_DATA);
  const base = process.platform === "win32" ? APPDATA : XDG_CONFIG_HOME;
  return join(base || join(homedir(), ".config"), "Multidrop");
}

export interface FlushableStorage extends Storage {
  /** Resolves when every write so far has ended, and every save of a file. */
  flush(): Promise<void>;
}

/** Without a folder, nothing outlives the run. */
export function createStorage(folder: string | undefined): FlushableStorage {
  const texts = new Map<string, string | undefined>();
  const pathIn = (directory: string, name: string): string => join(directory, `${encodeURIComponent(name)}.json`);
  let writing: Promise<unknown> = Promise.resolve();

  async function persist(directory: string, name: string, text: string | undefined): Promise<void> {
    const path = pathIn(directory, name);
    try {
      await mkdir(directory, { recursive: true });
      await (text === undefined ? removeFile(path) : saveFile(path, text));
    } catch (error) {
      throw fileError(error, path, "save");
    }
  }

  return {
    read<Value>(name: string, schema: z.ZodType<Value>): Value | undefined {
      try {
        const text = texts.has(name) || !folder ? texts.get(name) : readFileSync(pathIn(folder, name), "utf8");
        return text === undefined ? undefined : schema.safeParse(JSON.parse(text)).data;
      } catch {
        // A missing or damaged note must not keep the app from starting.
        return undefined;
      }
    },
    async write(name, value) {
      const text = value === undefined ? undefined : JSON.stringify(value);
      texts.set(name, text);
      if (!folder) return;
      // One after another, so that a delete cannot overtake the write before it.
      const done = writing.then(() => persist(folder, name, text));
      writing = done.catch(() => undefined);
      await done;
    },
    async flush() {
      await writing;
      await savesEnded();
    },
  };
}
