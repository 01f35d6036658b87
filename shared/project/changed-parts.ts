import type { Project } from "./project.ts";

/** What one edit touched. */
export interface ChangedParts {
  /** The ids of the entries that it changed, added or removed. */
  entries: string[];
  ports: boolean;
  notes: boolean;
  /** Names in `extra`, and `maps`. */
  sections: string[];
}

/** An edit shares all that it leaves alone, so identity tells. */
export function changedParts(before: Project, after: Project): ChangedParts {
  const [earlier, later] = [new Set(before.modules), new Set(after.modules)];
  const entries = [...earlier, ...later].filter((entry) => !earlier.has(entry) || !later.has(entry));
  const sections = Object.keys({ ...before.extra, ...after.extra }).filter(
    (name) => before.extra[name] !== after.extra[name],
  );
  return {
    entries: [...new Set(entries.map(({ id }) => id))],
    ports:
      before.ports.length !== after.ports.length || before.ports.some((port, index) => port !== after.ports[index]),
    notes: before.notes !== after.notes,
    sections: before.maps === after.maps ? sections : [...sections, "maps"],
  };
}
