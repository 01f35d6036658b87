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
import {
  type BatchState,
  type Comparison,
  hasFailed,
  isMadeGood,
  type ProjectProgress,
  type SnapshotSummary,
  type WriteStep,
} from "../../../shared/project/results.ts";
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
  filter: string;
  /** The ids of the entries that are ticked in the table, to be edited together. */
  ticked: ReadonlySet<string>;
  /** What is under way, in words. */
  busy?: string;
  progress?: ProjectProgress;
  error?: ErrorReport;
  compared: Record<string, Compared | undefined>;
  /** By entry id: the last write, for as long as its failure stands. */
  failures: Record<string, WriteStep | undefined>;
  snapshot?: SnapshotSummary | null;
  batch?: BatchState;
  /** When the work that was recovered had last been kept. */
  recoveredAt?: number;
}

const IDLE: WorkState = { view: "modules", filter: "", ticked: new Set(), compared: {}, failures: {} };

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

/** `job` is the project as it was when they were made. */
export function noteComparisons(job: Job, comparisons: readonly Comparison[]): void {
  const entries = new Map(job.project.modules.map((entry) => [entry.id, entry]));
  const compared = { ...useWork.getState().compared };
  for (const comparison of comparisons) {
    const entry = entries.get(comparison.id);
    if (entry) compared[entry.id] = { entry, path: pathOf(job.project, entry), comparison };
  }
  useWork.setState({ compared });
}

/** The outcome of a write takes the place of that of the one before. */
export function noteWrites(steps: readonly WriteStep[], areWhole = false): void {
  const { modules } = useProject.getState().project;
  const ids = new Set(modules.map(({ id }) => id));
  const byKey = new Map(modules.map((entry) => [entryKey(entry), entry.id]));
  const failures = { ...useWork.getState().failures };
  for (const step of steps) {
    const id = ids.has(step.id) ? step.id : byKey.get(step.key);
    if (id && hasFailed(step)) failures[id] = step;
    // A write of one setting has no comparison, and says nothing of the others that failed.
    else if (id && (areWhole || step.comparison)) delete failures[id];
  }
  useWork.setState({ failures });
}

/** After Stop, what was known of the modules that were not reached still stands. */
export async function compareEntries(ids?: string[]): Promise<void> {
  const job = currentJob(ids);
  const comparisons = await whileBusy("Comparing", () => api.call("project.compare", job));
  noteComparisons(job, comparisons);
  const failures = { ...useWork.getState().failures };
  for (const comparison of comparisons) {
    const failed = failures[comparison.id];
    // That a module was absent is old news once it has been looked for again.
    if (failed && (failed.absence || isMadeGood(failed, comparison))) delete failures[comparison.id];
  }
  useWork.setState({ failures });
}

/** What was read of a module is out of date once it is written to. */
export function forgetComparisons(isStale: (comparison: Comparison) => boolean): void {
  const kept = Object.entries(useWork.getState().compared).filter(([, item]) => item && !isStale(item.comparison));
  useWork.setState({ compared: Object.fromEntries(kept) });
}

function stillValid(project: Project, entry: Entry, then: Compared): Comparison | undefined {
  if (then.path !== pathOf(project, entry) || then.entry.mac !== entry.mac) return undefined;
  if (then.entry.map !== entry.map) return undefined;
  const model = modelOf(entry);
  if (then.entry.settings === entry.settings || !model) return then.comparison;
  return (
    compareAgain(model, entry, then.comparison) ??
    (!then.comparison.actual && entryKey(entry) === entryKey(then.entry) ? then.comparison : undefined)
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
