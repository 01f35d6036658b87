import { useMemo } from "react";
import type { ListedModule } from "../../../shared/devices/found-module.ts";
import { withToolsMoved } from "../../../shared/project/edit.ts";
import { entryAt } from "../../../shared/project/lookup.ts";
import type { Entry, Project } from "../../../shared/project/project.ts";
import { useModules } from "../../app/modules-store.ts";
import { editProject, useProject } from "./store.ts";
import { type Comparisons, useComparisons } from "./work-store.ts";

function entriesByModule(
  project: Project,
  modules: readonly ListedModule[],
  comparisons: Comparisons,
): Map<string, Entry> {
  const entries = new Map<string, Entry>();
  for (const { id, target, model, init } of modules) {
    // INIT mode puts a module at a place that says nothing of which one it is.
    const entry = init && target.kind === "bus" ? undefined : entryAt(project, target, model ?? undefined);
    if (entry) entries.set(id, entry);
  }
  // A comparison also finds a module that is not at its place.
  for (const entry of project.modules) {
    const id = comparisons[entry.id]?.moduleId;
    if (id && modules.some((module) => module.id === id)) entries.set(id, entry);
  }
  return entries;
}

/** By module id: the open project's entry for each module of the tree that has one. */
export function useEntriesByModule(): Map<string, Entry> {
  const project = useProject((state) => state.project);
  const modules = useModules((state) => state.modules);
  const comparisons = useComparisons();
  return useMemo(() => entriesByModule(project, modules, comparisons), [project, modules, comparisons]);
}

/** For a line that has moved, as one behind a serial server does with its IP address. */
export function followPort(from: string, to: string): void {
  editProject((project) => {
    if (from === to || !project.ports.some(({ path }) => path === from)) return project;
    const ports = project.ports.map((port) => (port.path === from ? { ...port, path: to } : port));
    return { ...project, ports, extra: withToolsMoved(project.extra, from, to) };
  });
}
