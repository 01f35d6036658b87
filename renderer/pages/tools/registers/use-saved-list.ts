import { useMemo } from "react";
import { z } from "zod";
import type { TOOL_SECTIONS } from "../../../../shared/project/project.ts";
import { readSavedList } from "../../../../shared/tools/saved-list.ts";
import { useProjectSection } from "../../project/store.ts";

const anything = z.unknown();

export interface Saved<Entry> {
  entries: Entry[];
  unreadable: number;
  /** One step of the project's undo. An entry takes the place of the one with its key. */
  change(put: readonly Entry[], remove?: readonly Entry[]): void;
}

/** A list that is kept in the project. Define the schema and `keyOf` outside the component. */
export function useSavedList<Entry>(
  name: (typeof TOOL_SECTIONS)[number],
  schema: z.ZodType<Entry>,
  keyOf: (entry: Entry) => string,
): Saved<Entry> {
  const [section, setSection] = useProjectSection(name, anything, undefined);
  const { entries, unreadable } = useMemo(() => readSavedList(section, schema, keyOf), [section, schema, keyOf]);
  return {
    entries,
    unreadable,
    change(put, remove = []) {
      let next = section;
      for (const entry of remove) next = readSavedList(next, schema, keyOf).without(entry);
      for (const entry of put) next = readSavedList(next, schema, keyOf).with(entry);
      setSection(next);
    },
  };
}
