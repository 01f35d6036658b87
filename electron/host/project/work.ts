import { createHash } from "node:crypto";
import type { HostContext } from "../context.ts";

/** One run over the modules of a project. */
export interface Work {
  readonly context: HostContext;
  readonly signal: AbortSignal;
}

export function shortHash(text: string): string {
  return createHash("sha256").update(text).digest("hex").slice(0, 16);
}

export const NOTE_KINDS = ["snapshot", "batch"] as const;

/** The name in storage of a note that belongs to one project file. */
export function noteName({ files }: HostContext, kind: (typeof NOTE_KINDS)[number], file: string | null): string {
  return `project-${kind}-${file === null ? "unsaved" : shortHash(files.pathOf(file))}`;
}

export interface Progress {
  show(current: string): void;
  advance(): void;
}

export function trackProgress({ context: { clock, emit } }: Work, total: number): Progress {
  const started = clock.now();
  let done = 0;
  let shownAt = Number.NEGATIVE_INFINITY;
  return {
    advance: () => void done++,
    show(current) {
      const now = clock.now();
      if (now - shownAt < 50) return;
      shownAt = now;
      const left = done > 0 && { remainingMs: Math.round(((now - started) / done) * Math.max(0, total - done)) };
      emit("project.progress", { fraction: Math.min(1, done / total), current, ...left });
    },
  };
}
