import { useMemo } from "react";
import { create } from "zustand";
import type { Job } from "../../../shared/api/project.ts";
import type { ListedModule } from "../../../shared/devices/found-module.ts";
import { type ErrorReport, hasCode, MultidropError, toReport } from "../../../shared/errors.ts";
import { describeFaults } from "../../../shared/files/faults.ts";
import { mergeCaptured } from "../../../shared/project/capture.ts";
import { compareAgain } from "../../../shared/project/compare.ts";
import { modelOf } from "../../../shared/project/entry-model.ts";
import { entryKey } from "../../../shared/project/places.ts";
import type { Entry, Project } from "../../../shared/project/project.ts";
import type { BatchState, Comparison, ProjectProgress, SnapshotSummary } from "../../../shared/project/results.ts";
import { api } from "../../app/api.ts";
import { notifyDone } from "../../components/notify.tsx";
import { count } from "../../components/words.ts";
import { editProject, useProject } from "./store.ts";

interface Compared {
  /** The entry and the path of its port, as they were then. */
  entry: Entry;
  path: string | undefined;
  comparison: Comparison;
}

interface WorkState {
  view: "modules" | "ports" | "batch";
  /** What is under way, in words. */
  busy?: string;
  progress?: ProjectProgress;
  error?: ErrorReport;
  compared: Record<string, Compared | undefined>;
  snapshot?: SnapshotSummary | null;
  batch?: BatchState;
  /** When the work that was recovered had last been kept. */
  recoveredAt?: number;
}

const IDLE: WorkState = { view: "modules", compared: {} };

/** What goes on around the open project, and is not saved with it. */
export const useWork = create<WorkState>(() => IDLE);

export function resetWork(): void {
  useWork.setState(IDLE, true);
}

export function currentJob(ids?: string[]): Job {
  const { project, file } = useProject.getState();
  return { project: { ports: project.ports, modules: project.modules }, file: file?.id ?? null, ids };
}

export function requireIdle(): void {
  const { busy } = useWork.getState();
  if (busy) throw new MultidropError("usage", `${busy} is under way.`, "Wait for it, or stop it in the Project tab.");
}

export async function whileBusy<Result>(busy: string, work: () => Promise<Result>): Promise<Result> {
  requireIdle();
  useWork.setState({ busy, progress: undefined, error: undefined });
  try {
    return await work();
  } finally {
    // What was refused because this work was under way can be tried again now.
    useWork.setState(({ error }) => ({
      busy: undefined,
      progress: undefined,
      error: error?.code === "usage" ? undefined : error,
    }));
  }
}

/** A failure shows at the top of the Project tab. */
export async function attempt(work: () => unknown): Promise<void> {
  useWork.setState({ error: undefined });
  try {
    await work();
  } catch (error) {
    if (!hasCode(error, "stopped")) useWork.setState({ error: toReport(error) });
  }
}

export function stopWork(): void {
  void attempt(() => api.call("project.stop", {}));
}

export async function refreshSnapshot(): Promise<void> {
  useWork.setState({ snapshot: await api.call("project.snapshot", { file: currentJob().file }) });
}

function pathOf({ ports }: Pick<Project, "ports">, entry: Entry): string | undefined {
  return ports.find(({ name }) => name === entry.port)?.path;
}

export async function compareEntries(ids?: string[]): Promise<void> {
  const job = currentJob(ids);
  const entries = new Map(job.project.modules.map((entry) => [entry.id, entry]));
  const comparisons = await whileBusy("Comparing", () => api.call("project.compare", job));
  const compared = ids ? { ...useWork.getState().compared } : {};
  for (const comparison of comparisons) {
    const entry = entries.get(comparison.id) as Entry;
    compared[entry.id] = { entry, path: pathOf(job.project, entry), comparison };
  }
  useWork.setState({ compared });
}

/** What was read of a module is out of date once it is written to. */
export function forgetComparisons(isStale: (comparison: Comparison) => boolean): void {
  const kept = Object.entries(useWork.getState().compared).filter(([, item]) => item && !isStale(item.comparison));
  useWork.setState({ compared: Object.fromEntries(kept) });
}

function stillValid(project: Project, entry: Entry, then: Compared): Comparison | undefined {
  if (then.path !== pathOf(project, entry) || then.entry.mac !== entry.mac) return undefined;
  const model = modelOf(entry);
  if (then.entry.settings === entry.settings || !model) return then.comparison;
  return (
    compareAgain(model, entry, then.comparison) ??
    (entryKey(entry) === entryKey(then.entry) ? then.comparison : undefined)
  );
}

export type Comparisons = Record<string, Comparison | undefined>;

/** By entry id, brought up to date with the edits since. */
export function currentComparisons(
  project = useProject.getState().project,
  compared = useWork.getState().compared,
): Comparisons {
  const comparisons: Comparisons = {};
  for (const entry of project.modules) {
    const then = compared[entry.id];
    const comparison = then && stillValid(project, entry, then);
    if (comparison) comparisons[entry.id] = comparison;
  }
  return comparisons;
}

export function useComparisons(): Comparisons {
  const project = useProject((state) => state.project);
  const compared = useWork((state) => state.compared);
  return useMemo(() => currentComparisons(project, compared), [project, compared]);
}

/** Reads modules of the tree into the project. With `update`, an entry that is there takes its module's settings. */
export async function captureModules(listed: readonly ListedModule[], update: boolean): Promise<void> {
  const targets = listed.map(({ target }) => target);
  const { modules, failures } = await whileBusy("Reading modules", () => api.call("project.capture", { targets }));
  const before = useProject.getState().project;
  const { project, ids, warnings } = mergeCaptured(before, modules, update);
  const added = project.modules.length - before.modules.length;
  if (ids.size > 0) editProject(() => project);
  if (added > 0) notifyDone(`Added ${count(added, "module")} to the project.`);
  else if (ids.size > 0) notifyDone("The entry at that place now has the module's settings.");
  else if (modules.length > 0) notifyDone("The project has entries at those places already.");
  if (warnings.length > 0) notifyDone(warnings.slice(0, 5).join("\n"));
  const [first] = failures;
  if (!first) return;
  const faults = failures.map(({ name, error }) => ({ field: `Left out ${name}`, message: error.message }));
  const hint = first.error.code === "unknown-model" ? "Open it in the tree, and choose its model." : first.error.hint;
  throw new MultidropError(first.error.code, describeFaults(faults), hint);
}
