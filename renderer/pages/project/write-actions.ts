import { create } from "zustand";
import type { PlanJob } from "../../../shared/api/project.ts";
import { type ErrorReport, hasCode, toReport } from "../../../shared/errors.ts";
import { updateEntry } from "../../../shared/project/edit.ts";
import { hasFailed, type ProjectPlan, type WriteStep } from "../../../shared/project/results.ts";
import { api } from "../../app/api.ts";
import { editProject } from "./store.ts";
import {
  attempt,
  compareEntries,
  currentComparisons,
  currentJob,
  forgetComparisons,
  refreshSnapshot,
  requireIdle,
  whileBusy,
} from "./work-store.ts";

export interface WriteRequest extends Pick<PlanJob, "ids" | "keys" | "take"> {
  kind: "write" | "replace" | "restore";
}

interface WriteState {
  request?: WriteRequest;
  plan?: ProjectPlan;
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
  useWriteRequest.setState({ request, compared: useWriteRequest.getState().compared }, true);
  try {
    const plan = await whileBusy("Planning a write", () =>
      kind === "restore"
        ? api.call("project.planRestore", currentJob())
        : api.call("project.plan", { ...currentJob(ids), keys, take }),
    );
    useWriteRequest.setState({ plan });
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

export async function carryOutWrite(plan: ProjectPlan, moveOutputs: boolean): Promise<void> {
  const { request, compared = [] } = useWriteRequest.getState();
  const comparisons = currentComparisons();
  const staysMatching = ({ id, changes }: WriteStep): boolean =>
    changes.length === 0 && comparisons[id]?.status === "match";
  const touched = new Set(plan.steps.filter((step) => step.target && !staysMatching(step)).map(({ id }) => id));
  const isStale = (id: string): boolean => request?.kind === "restore" || touched.has(id);
  const stale = Object.keys(comparisons).filter(isStale);
  try {
    const results = await whileBusy("Writing to modules", () =>
      api.call("project.write", { plan: plan.id, moveOutputs }),
    );
    adoptServers(results);
    forgetComparisons(({ id }) => isStale(id));
    useWriteRequest.setState({ results, error: undefined, compared: [...compared, ...stale] });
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
