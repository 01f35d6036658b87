import { create } from "zustand";
import type { Job, PlanJob } from "../../../shared/api/project.ts";
import { type ErrorReport, hasCode, toReport } from "../../../shared/errors.ts";
import { updateEntry } from "../../../shared/project/edit.ts";
import { hasFailed, type ProjectPlan, type WriteStep } from "../../../shared/project/results.ts";
import { api } from "../../app/api.ts";
import { askForPathlessPorts } from "./port-question.tsx";
import { editProject } from "./store.ts";
import {
  attempt,
  compareEntries,
  currentComparisons,
  currentJob,
  forgetComparisons,
  noteComparisons,
  noteWrites,
  refreshSnapshot,
  requireIdle,
  whileBusy,
} from "./work-store.ts";

export interface WriteRequest extends Pick<PlanJob, "ids" | "keys" | "take"> {
  kind: "write" | "replace" | "restore";
}

interface WriteState {
  request?: WriteRequest;
  /** The project as the plan found it. */
  job?: Job;
  plan?: ProjectPlan;
  /** The ids of the steps that the user has unticked. */
  skipped?: ReadonlySet<string>;
  results?: WriteStep[];
  error?: ErrorReport;
  /** The entries that had been compared, to be compared again after the write. */
  compared?: string[];
}

export const useWriteRequest = create<WriteState>(() => ({}));

/** Opens the dialog and makes the plan. Nothing is written until the user agrees to it. */
export async function requestWrite(request: WriteRequest): Promise<void> {
  requireIdle();
  const { kind, ids, keys, take } = request;
  const { request: open, compared, skipped } = useWriteRequest.getState();
  if (!open && !(await askForPathlessPorts(ids))) return;
  const job = currentJob(ids);
  useWriteRequest.setState({ request, job, compared, skipped: open?.kind === kind ? skipped : undefined }, true);
  try {
    const plan = await whileBusy("Planning a write", () =>
      kind === "restore"
        ? api.call("project.planRestore", currentJob())
        : api.call("project.plan", { ...job, keys, take }),
    );
    useWriteRequest.setState({ plan });
    noteComparisons(
      job,
      plan.steps.flatMap(({ comparison }) => comparison ?? []),
    );
    // With nothing left to write, an earlier failure has been made good.
    noteWrites(plan.steps.filter(({ changes, error }) => changes.length === 0 && !error));
    await refreshSnapshot();
  } catch (error) {
    if (hasCode(error, "stopped")) closeWrite();
    else useWriteRequest.setState({ error: toReport(error) });
  }
}

/** The entry of a serial server follows the one that took its place. */
function adoptServers(results: readonly WriteStep[]): void {
  for (const step of results) {
    const { id, target, mac } = step;
    if (target?.kind !== "lan" || target.mac === mac || hasFailed(step)) continue;
    editProject((project) =>
      updateEntry(project, id, (entry) => ({ ...entry, mac: target.mac, network: target.network })),
    );
  }
}

export async function carryOutWrite(
  plan: ProjectPlan,
  steps: readonly WriteStep[],
  moveOutputs: boolean,
): Promise<void> {
  const { request, job = currentJob(), compared = [] } = useWriteRequest.getState();
  const known = Object.keys(currentComparisons());
  const ids = steps.map(({ id }) => id);
  try {
    const results = await whileBusy("Writing to modules", () =>
      api.call("project.write", { plan: plan.id, ids, moveOutputs }),
    );
    adoptServers(results);
    const unread = new Set(results.filter((step) => !step.comparison).map(({ id }) => id));
    const isStale = (id: string): boolean => request?.kind === "restore" || unread.has(id);
    forgetComparisons(({ id }) => isStale(id));
    noteComparisons(
      job,
      results.flatMap(({ comparison }) => comparison ?? []),
    );
    noteWrites(results);
    useWriteRequest.setState({ results, error: undefined, compared: [...compared, ...known.filter(isStale)] });
    await refreshSnapshot();
  } catch (error) {
    useWriteRequest.setState({ error: toReport(error) });
  }
}

export function closeWrite(): void {
  const { compared } = useWriteRequest.getState();
  useWriteRequest.setState({}, true);
  if (compared?.length) void attempt(() => compareEntries([...new Set(compared)]));
}
