import type { Device } from "../../../shared/devices/device.ts";
import { isSettled, type Plan, type Snapshot } from "../../../shared/devices/plan-types.ts";
import { type ErrorReport, MultidropError, throwIfStopped, toReport } from "../../../shared/errors.ts";
import { describeFaults } from "../../../shared/files/faults.ts";
import { restartAdvice } from "../../../shared/project/compare.ts";
import type { Entry } from "../../../shared/project/project.ts";
import { plannedChanges, type WriteStep } from "../../../shared/project/results.ts";
import { connectionSchema } from "../../../shared/protocols/connection.ts";
import type { Devices } from "../context.ts";
import { comparisonOf } from "./compare.ts";
import { Journal } from "./journal.ts";
import { useDevice } from "./located.ts";
import { type PlannedStep, type Prepared, planValues } from "./plan.ts";
import { trackProgress, type Work } from "./work.ts";

type Writable = Required<PlannedStep>;

export function requireOutputsAllowed(steps: readonly WriteStep[], moveOutputs: boolean): void {
  const faults = steps.flatMap(({ name, changes }) => {
    const keys = changes.filter((change) => change.movesOutputs).map((change) => change.key);
    return keys.length > 0
      ? [{ field: name, message: `Storing ${keys.join(" and ")} drives its outputs for a moment.` }]
      : [];
  });
  if (moveOutputs || faults.length === 0) return;
  throw new MultidropError(
    "moves-outputs",
    `${describeFaults(faults)}\nNothing was written to ${steps.length > 1 ? "any module" : "it"}.`,
    "Make sure that the machine is safe, then allow it (--move-outputs). The outputs are put back afterwards.",
  );
}

export function requireFreeAddress(plan: Plan): void {
  if (!plan.addressTaken) return;
  throw new MultidropError("refused", plan.warnings[0] ?? "The address is taken.", "Move the other module first.");
}

/** Writes a plan, and fills in the step with what became of it. */
export async function writeStep(
  devices: Devices,
  device: Device,
  plan: Plan,
  step: WriteStep,
  moveOutputs: boolean,
): Promise<WriteStep & { after?: Snapshot }> {
  const { changes, warnings, target, after, error } = await devices.apply(device, plan, { moveOutputs });
  const advice = after ? restartAdvice(after) : [];
  if (advice.length === 0 && changes.some(({ status }) => status === "waiting-for-restart"))
    advice.push("Restart the module.");
  return { ...step, changes, warnings, target, after, notes: [...step.notes, ...advice], ...(error && { error }) };
}

function notAttempted(step: WriteStep, error: ErrorReport): WriteStep {
  const changes = step.changes.map((change) =>
    change.status === "planned" ? { ...change, status: "not-attempted" as const } : change,
  );
  return { ...step, changes, error, comparison: error.code === "stopped" ? step.comparison : undefined };
}

/** Plans again from a fresh read: time has passed, and the module may have been changed or swapped. */
async function writeOne(
  work: Work,
  prepared: Prepared,
  { step, write }: Writable,
  moveOutputs: boolean,
): Promise<WriteStep> {
  const { context } = work;
  const { devices } = context;
  const { device, plan } = await useDevice({ context }, write.present, prepared.job.login, async (opened) => ({
    device: opened,
    plan: await planValues(devices, opened, write.values),
  }));
  const shown = new Set(step.changes.map(({ key, from, status }) => JSON.stringify([key, from, status])));
  if (!plan.changes.every(({ key, from, status }) => shown.has(JSON.stringify([key, from, status])))) {
    throw new MultidropError("check-failed", "The module has changed since the plan was made.", "Write again.");
  }
  requireFreeAddress(plan);
  const { after, ...result } = await writeStep(devices, device, plan, step, moveOutputs);
  if (!after || prepared.restoring || prepared.job.keys) return { ...result, comparison: undefined };
  const module = { ...write.present.module, target: device.target() };
  return { ...result, comparison: comparisonOf(work, { ...write.present, module, notes: [] }, after) };
}

/** A serial server that took another's place is found again by its own MAC. */
function writtenEntry({ write: { present } }: Writable): Entry {
  const { entry, module } = present;
  return module.target.kind === "lan" ? { ...entry, mac: module.target.mac, network: module.target.network } : entry;
}

export async function writeProject(work: Work, prepared: Prepared, moveOutputs: boolean): Promise<WriteStep[]> {
  const { steps, restoring, job } = prepared;
  requireOutputsAllowed(
    steps.map(({ step }) => step),
    moveOutputs,
  );
  // An address that is taken now may be free once the others have moved.
  const pending = steps
    .filter((planned): planned is Writable => planned.write !== undefined && plannedChanges(planned.step).length > 0)
    .sort((left, right) => Number(!!left.write.plan.addressTaken) - Number(!!right.write.plan.addressTaken));

  const journal = new Journal(work.context, job.file);
  const starting = pending.map((planned) => {
    const { present, plan } = planned.write;
    const place = connectionSchema.safeParse(present.module.target).data;
    return { entry: writtenEntry(planned), before: plan.before.settings, places: place ? [place] : [] };
  });
  if (starting.length > 0) await journal.begin(starting, job.project.modules, restoring);

  const results = new Map<PlannedStep, WriteStep>();
  const progress = trackProgress(work, pending.length);
  for (const planned of pending) {
    let result: WriteStep;
    try {
      throwIfStopped(work.signal);
      progress.show(`Writing ${planned.step.name}`);
      result = await writeOne(work, prepared, planned, moveOutputs);
    } catch (error) {
      result = notAttempted(planned.step, toReport(error));
    }
    progress.advance();
    results.set(planned, result);
    if (!result.error && result.changes.every((change) => isSettled(change) || change.status === "refused")) {
      await journal.finish(writtenEntry(planned), restoring && result.changes.every(isSettled));
    }
  }
  return steps.map((planned) => results.get(planned) ?? planned.step);
}
