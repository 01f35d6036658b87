import { existsSync, statSync } from "node:fs";
import { basename } from "node:path";
import { z } from "zod";
import type { projectCalls } from "../../../shared/api/project.ts";
import { fileTooLarge, MAX_FILE_BYTES } from "../../../shared/files/text.ts";
import type { Handlers, HostContext } from "../context.ts";
import { saveFile } from "../save-file.ts";
import { readTextFile } from "./read-file.ts";
import { NOTE_KINDS, noteName } from "./work.ts";

type DocumentCall = `project.${"read" | "save" | "adopt" | "recent" | "keep" | "recover"}`;

const MOST_RECENT = 8;
const recoverySchema = z.object({
  text: z.string(),
  path: z.string().nullable(),
  stamp: z.string().optional(),
  time: z.number(),
});

export const saveTextFile: (path: string, text: string) => Promise<void> = saveFile;

/** What could not be opened again is not saved. */
export async function saveProjectFile(path: string, text: string): Promise<void> {
  if (Buffer.byteLength(text) > MAX_FILE_BYTES) throw fileTooLarge(basename(path));
  await saveFile(path, text);
}

function stampOf(path: string): string | undefined {
  try {
    const { mtimeMs, size } = statSync(path);
    return `${mtimeMs} ${size}`;
  } catch {
    return undefined;
  }
}

/** The window's project as a file: reading, saving, the recent ones, and unsaved work. */
export function documentHandlers(context: HostContext): Handlers<Pick<typeof projectCalls, DocumentCall>> {
  const { files, storage, clock } = context;
  /** By path: the file as this run last saw it. A pull or an editor may change it meanwhile. */
  const stamps = new Map<string, string | undefined>();

  /** A file that was read and then refused must still count as changed, or a save would overwrite it unasked. */
  const readStamps = new Map<string, string | undefined>();

  const recentPaths = (): string[] => storage.read("recent-projects", z.array(z.string())) ?? [];
  // A read-only profile must fail neither an Open nor a Save.
  const note = (name: string, value: unknown): Promise<void> => storage.write(name, value).catch(() => undefined);
  const noteRecent = (path: string): Promise<void> =>
    note("recent-projects", [...new Set([path, ...recentPaths()])].slice(0, MOST_RECENT));

  return {
    async "project.read"({ grant, codePage }) {
      const path = files.pathOf(grant);
      const stamp = stampOf(path);
      const decoded = await readTextFile(path, codePage);
      readStamps.set(path, stamp);
      return decoded;
    },

    async "project.save"({ grant, text, overwrite }) {
      const path = files.pathOf(grant, "json");
      const stamp = stampOf(path);
      if (!overwrite && stamp !== undefined && stamp !== stamps.get(path)) return "changed-on-disk";
      await saveProjectFile(path, text);
      stamps.set(path, stampOf(path));
      await Promise.all([noteRecent(path), note("project-recovery", undefined)]);
      return "saved";
    },

    async "project.adopt"({ file, from }) {
      for (const kind of NOTE_KINDS) {
        const source = noteName(context, kind, from);
        if (file) await storage.write(noteName(context, kind, file), storage.read(source, z.json()));
        // After Save As, the first file is still there, and keeps its notes.
        if (from === null) await storage.write(source, undefined);
      }
    },

    async "project.recent"({ opened }) {
      if (opened) {
        const path = files.pathOf(opened, "json");
        stamps.set(path, readStamps.get(path));
        await noteRecent(path);
      }
      return recentPaths()
        .filter((path) => existsSync(path))
        .map((path) => files.grant(path));
    },

    "project.keep"({ file, text }) {
      const path = file && files.pathOf(file, "json");
      const kept = { text, path, stamp: path ? stamps.get(path) : undefined, time: clock.wallTime() };
      return storage.write("project-recovery", text === null ? undefined : kept);
    },

    "project.recover"() {
      const kept = storage.read("project-recovery", recoverySchema);
      if (!kept) return null;
      if (kept.path) stamps.set(kept.path, kept.stamp);
      return { text: kept.text, time: kept.time, file: kept.path ? files.grant(kept.path) : null };
    },
  };
}
