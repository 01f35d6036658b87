import { useCallback, useMemo } from "react";
import type { z } from "zod";
import { create } from "zustand";
import type { FileGrant } from "../../../shared/api/files.ts";
import type { RegisterMap } from "../../../shared/devices/mapped/register-map.ts";
import { putMap } from "../../../shared/project/maps.ts";
import { type EntryProblem, findProblems } from "../../../shared/project/problems.ts";
import {
  type Entry,
  emptyProject,
  type Project,
  sortedModules,
  type TOOL_SECTIONS,
} from "../../../shared/project/project.ts";
import { setInstallation } from "../../app/module-labels.ts";
import { useModules } from "../../app/modules-store.ts";

interface ProjectState {
  project: Project;
  /** The project as its file has it. Undefined for work that was recovered. */
  saved: Project | undefined;
  file: FileGrant | null;
  past: Project[];
  future: Project[];
}

const UNDO_STEPS = 200;
const TYPING_PAUSE_MS = 1500;

function stateFor(project: Project, file: FileGrant | null, isSaved: boolean): ProjectState {
  return { project, saved: isSaved ? project : undefined, file, past: [], future: [] };
}

export const useProject = create<ProjectState>(() => stateFor(emptyProject(), null, true));
useProject.subscribe(({ project }) => setInstallation(project));

let lastEdit: { field: string; time: number; result: Project } | undefined;

export function loadProject(project: Project, file: FileGrant | null, isSaved = true): void {
  useProject.setState(stateFor(project, file, isSaved));
}

/** Edits that name the same `field` in quick succession, as typing does, are undone together. */
export function editProject(update: (project: Project) => Project, field?: string): void {
  const { project, past, saved } = useProject.getState();
  const result = update(project);
  if (result === project) return;
  const time = performance.now();
  const isRun = lastEdit?.field === field && lastEdit?.result === project && time - lastEdit.time < TYPING_PAUSE_MS;
  lastEdit = field === undefined ? undefined : { field, time, result };
  const history = isRun && project !== saved ? past : [...past, project].slice(-UNDO_STEPS);
  useProject.setState({ project: result, past: history, future: [] });
}

export function undo(): void {
  const { project, past, future } = useProject.getState();
  const previous = past.at(-1);
  if (previous) useProject.setState({ project: previous, past: past.slice(0, -1), future: [project, ...future] });
}

export function redo(): void {
  const { project, past, future } = useProject.getState();
  const [next, ...rest] = future;
  if (next) useProject.setState({ project: next, past: [...past, project], future: rest });
}

export function isUnsaved({ project, saved }: ProjectState = useProject.getState()): boolean {
  return project !== saved;
}

export function projectName({ file }: ProjectState = useProject.getState()): string {
  return file?.name.replace(/\.json$/i, "") ?? "Untitled";
}

/** A top-level section of the project that belongs to another tab. Define the schema outside the component. */
export function useProjectSection<Value>(
  name: (typeof TOOL_SECTIONS)[number],
  schema: z.ZodType<Value>,
  fallback: Value,
): [Value, (value: Value) => void] {
  const stored = useProject(({ project }) => project.extra[name]);
  const value = useMemo(() => schema.safeParse(stored).data, [schema, stored]);
  const set = useCallback(
    (next: Value) => editProject((project) => ({ ...project, extra: { ...project.extra, [name]: next } }), name),
    [name],
  );
  return [value ?? fallback, set];
}

export function useProjectMaps(): RegisterMap[] {
  return useProject(({ project }) => project.maps);
}

/** Replaces the map of that name, for every entry that shares it. Edits in quick succession are undone together. */
export function putProjectMap(map: RegisterMap): void {
  editProject((project) => putMap(project, map), `map ${map.name}`);
}

export interface Overview {
  /** In the order of the file. */
  entries: Entry[];
  problems: EntryProblem[];
  problemsOf: Map<string, EntryProblem[]>;
}

let latest: { project: Project; overview: Overview } | undefined;

/** Worked out once for each state of the modules, for all who show it. */
function overviewOf(project: Project): Overview {
  if (latest?.project.modules === project.modules && latest.project.ports === project.ports) return latest.overview;
  const problems = findProblems(project);
  const problemsOf = new Map<string, EntryProblem[]>();
  for (const problem of problems)
    problemsOf.set(problem.entry.id, [...(problemsOf.get(problem.entry.id) ?? []), problem]);
  latest = { project, overview: { entries: sortedModules(project), problems, problemsOf } };
  return latest.overview;
}

export function useOverview(): Overview {
  return useProject(({ project }) => overviewOf(project));
}

export function useEntry(id: string | undefined): Entry | undefined {
  return useProject(({ project }) => (id ? project.modules.find((entry) => entry.id === id) : undefined));
}

export function useSelectedId(): string | undefined {
  return useModules(({ selection }) => (selection?.kind === "offline" ? selection.id : undefined));
}
