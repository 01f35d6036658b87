import { useEffect, useEffectEvent } from "react";
import { create } from "zustand";
import type { ListedModule } from "../../../shared/devices/found-module.ts";
import { entriesOnPort } from "../../../shared/project/lookup.ts";
import type { Entry } from "../../../shared/project/project.ts";
import type { Comparison } from "../../../shared/project/results.ts";
import { movedPorts } from "../../app/listing.ts";
import { useModules } from "../../app/modules-store.ts";
import { notifyDone, notifyError } from "../../components/notify.tsx";
import { followPort, useEntriesByModule } from "../../pages/project/listed-entries.ts";
import { useProject } from "../../pages/project/store.ts";
import { compareEntries, requireIdle, stopWork, useComparisons, useWork } from "../../pages/project/work-store.ts";

/** A module of the tree, an entry of the project, or both. */
export interface BusRow {
  module?: ListedModule;
  entry?: Entry;
  comparison?: Comparison;
}

/** The modules, and then the project's entries for this port that none of them answers for. */
export function useBusRows(port: string, modules: readonly ListedModule[]): BusRow[] {
  const entries = useEntriesByModule();
  const comparisons = useComparisons();
  const planned = entriesOnPort(
    useProject((state) => state.project),
    port,
  );
  const listed = modules.map((module): BusRow => ({ module, entry: entries.get(module.id) }));
  const found = new Set(listed.map(({ entry }) => entry));
  const absent = planned.filter((entry) => !found.has(entry)).map((entry): BusRow => ({ entry }));
  return [...listed, ...absent].map((row) => ({ ...row, comparison: comparisons[row.entry?.id ?? ""] }));
}

/** Whether the project's work under way is the overview's, which alone may be stopped from here. */
export const useComparing = create<boolean>(() => false);

export async function compareBus(ids: string[]): Promise<void> {
  requireIdle();
  useComparing.setState(true);
  await compareEntries(ids).finally(() => useComparing.setState(false));
}

/** Compares the listed modules that have not been, when the overview goes live. Like the polling, it ends with it. */
export function useFirstComparison(live: boolean, rows: readonly BusRow[]): void {
  const uncompared = useEffectEvent(() =>
    rows.flatMap(({ module, entry, comparison }) => (module && entry && !comparison ? entry.id : [])),
  );
  useEffect(() => {
    const ids = uncompared();
    if (!live || ids.length === 0 || useWork.getState().busy) return;
    compareBus(ids).catch(notifyError);
    return () => {
      if (useComparing.getState()) stopWork();
    };
  }, [live]);
}

/** When a bus moves with its serial server, so does the project's port, or its entries would lose their modules. */
export function ProjectPortFollower(): null {
  useEffect(
    () =>
      useModules.subscribe(({ modules }, before) => {
        if (modules === before.modules) return;
        for (const [from, to] of movedPorts(before.modules, modules)) {
          const { project } = useProject.getState();
          followPort(from, to);
          if (useProject.getState().project !== project) notifyDone(`The project's port now leads to ${to}.`);
        }
      }),
    [],
  );
  return null;
}
