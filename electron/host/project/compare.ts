import type { Capture, Job } from "../../../shared/api/project.ts";
import type { Snapshot } from "../../../shared/devices/plan-types.ts";
import { readSnapshot } from "../../../shared/devices/snapshot.ts";
import { type Target, withoutMap } from "../../../shared/devices/target.ts";
import { hasCode, MultidropError, throwIfStopped, toReport } from "../../../shared/errors.ts";
import {
  compareModule,
  describePlace,
  restartAdvice,
  verdictOf,
  wantedValues,
} from "../../../shared/project/compare.ts";
import { requireModelOf } from "../../../shared/project/entry-model.ts";
import { requireWritable } from "../../../shared/project/problems.ts";
import { describeEntry } from "../../../shared/project/project.ts";
import type { Comparison } from "../../../shared/project/results.ts";
import { Journal } from "./journal.ts";
import { chosenEntries, forEachModule } from "./locate.ts";
import { type Absent, absentBy, type Present, targetFor, useDevice } from "./located.ts";
import { trackProgress, type Work } from "./work.ts";

export function withoutModule({ entry, absence, error, actualModel }: Absent): Comparison {
  return { id: entry.id, status: absence, differences: [], unchecked: [], notes: [], error, actualModel };
}

/** Also lists the module in the tree, so that the window hears when a write puts the comparison out of date. */
export function comparisonOf({ context }: Work, { entry, module, notes }: Present, snapshot: Snapshot): Comparison {
  const model = requireModelOf(entry);
  const listed = context.directory.add({ ...module, target: targetFor(entry, module.target), model: model.name });
  const target = listed.target.kind === "bus" ? withoutMap(listed.target) : listed.target;
  const compared = compareModule(model, wantedValues(model, entry.settings, target), snapshot, target);
  const { settings: actual, firmware, init } = snapshot;
  return {
    id: entry.id,
    ...verdictOf(compared),
    ...compared,
    ...{ actual, firmware, init, moduleId: listed.id, target },
    notes: [...notes, ...restartAdvice(snapshot)],
  };
}

function compareOne(work: Work, job: Job, present: Present): Promise<Comparison> {
  return useDevice(work, present, job.login, async (device) => comparisonOf(work, present, await readSnapshot(device)));
}

export async function compareProject(work: Work, job: Job): Promise<Comparison[]> {
  requireWritable(job.project);
  const entries = chosenEntries(job);
  const progress = trackProgress(work, 2 * entries.length);
  const options = { ...job, journal: new Journal(work.context, job.file), takeSpares: false };
  const results = new Map<string, Comparison>();
  await forEachModule(work, job, options, progress, async (located) => {
    const { entry } = located;
    progress.show(`Reading ${describeEntry(entry)}`);
    const comparison =
      "module" in located
        ? await compareOne(work, job, located).catch((error: unknown) => withoutModule(absentBy(entry, error)))
        : withoutModule(located);
    results.set(entry.id, comparison);
    progress.advance();
  }).catch((error: unknown) => {
    if (!hasCode(error, "stopped")) throw error;
  });
  return entries.flatMap(({ id }) => results.get(id) ?? []);
}

export async function captureModules(work: Work, targets: readonly Target[]): Promise<Capture> {
  const { context, signal } = work;
  const capture: Capture = { modules: [], failures: [] };
  const progress = trackProgress(work, targets.length);
  for (const target of targets) {
    const name = describePlace(target);
    progress.show(`Reading ${name}`);
    try {
      const device = await context.devices.open(target, { signal });
      const { model, settings, unreadable } = await readSnapshot(device);
      if (device.model.addressCount > 0 && settings.address === undefined) {
        throw new MultidropError("bad-reply", `Its address could not be read. ${unreadable.address ?? ""}`);
      }
      capture.modules.push({ target: device.target(), model, settings });
    } catch (error) {
      throwIfStopped(signal);
      capture.failures.push({ name, error: toReport(error) });
    }
    progress.advance();
  }
  return capture;
}
