import type { z } from "zod";

export interface SavedList<Entry> {
  entries: Entry[];
  /** How many entries do not fit the schema, or repeat another. They stay in the file. */
  unreadable: number;
  /** The section with this entry in place of the one with its key, or else at the end. */
  with(entry: Entry): unknown[];
  without(entry: Entry): unknown[];
}

/** A list in the project file, which a person or a later version may have written. Changing it loses nothing else. */
export function readSavedList<Entry>(
  section: unknown,
  schema: z.ZodType<Entry>,
  keyOf: (entry: Entry) => string,
): SavedList<Entry> {
  const stored: unknown[] = Array.isArray(section)
    ? section
    : section === undefined || section === null
      ? []
      : [section];
  const places = new Map<string, number>();
  const entries: Entry[] = [];
  for (const [index, item] of stored.entries()) {
    const entry = schema.safeParse(item).data;
    if (entry === undefined || places.has(keyOf(entry))) continue;
    places.set(keyOf(entry), index);
    entries.push(entry);
  }
  const placeOf = (entry: Entry): number => places.get(keyOf(entry)) ?? stored.length;
  return {
    entries,
    unreadable: stored.length - entries.length,
    // Through JSON, so that a cleared field is absent rather than undefined.
    with: (entry) => stored.toSpliced(placeOf(entry), 1, JSON.parse(JSON.stringify(entry))),
    without: (entry) => stored.toSpliced(placeOf(entry), 1),
  };
}
