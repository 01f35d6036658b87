import { useCallback } from "react";
import { create } from "zustand";
import type { Target } from "../../shared/devices/target.ts";
import type { Installation } from "../../shared/project/project.ts";
import { type EntryFinder, entryFinder } from "./module-entries.ts";
import { useModules } from "./modules-store.ts";

let installation: Installation = { ports: [], modules: [] };

const useFinder = create<{ entryAt: EntryFinder }>(() => ({ entryAt: () => undefined }));

function refresh(): void {
  useFinder.setState({ entryAt: entryFinder(installation, useModules.getState().modules) });
}

useModules.subscribe((state, before) => state.modules === before.modules || refresh());

/** The Project page says what is open, so that the frame need not know that page. */
export function setInstallation(next: Installation): void {
  if (next.modules === installation.modules && next.ports === installation.ports) return;
  installation = next;
  refresh();
}

export function useEntryFinder(): EntryFinder {
  return useFinder(({ entryAt }) => entryAt);
}

/** The project's label for the module at this target, if it has one. */
export function labelOf(target: Target): string | undefined {
  return useFinder.getState().entryAt(target)?.label || undefined;
}

/** `labelOf`, following edits of the project. */
export function useLabel(target: Target | undefined): string | undefined {
  return useFinder(({ entryAt }) => (target && entryAt(target)?.label) || undefined);
}

/** For lists. The function changes whenever a label may have. */
export function useLabels(): (target: Target) => string | undefined {
  const entryAt = useEntryFinder();
  return useCallback((target) => entryAt(target)?.label || undefined, [entryAt]);
}
