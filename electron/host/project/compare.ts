import type { Capture, Job } from "../../../shared/api/project.ts";
import { readSnapshot } from "../../../shared/devices/snapshot.ts";
import type { Target } from "../../../shared/devices/target.ts";
import { hasCode, MultidropError, throwIfStopped, toReport } from "../../../shared/errors.ts";
import { compareModule, describePlace, restartAdvice, wantedValues } from "../../../shared/project/compare.ts";
import { requireWritable } from "../../../shared/project/problems.ts";
import { describeEntry } from "../../../shared/project/project.ts";
import type { Comparison } from "../../../shared/project/results.ts";
import { Journal } from "./journal.ts";
import { chosenEntries, forEachModule } from "./locate.ts";
import { type Absent, absentBy, type Present, useDevice } from "./located.ts";
import { trackProgress, type Work } from "./work.ts";

function withoutModule({ entry, absence, error, actualModel }: Absent): Comparison {
  return { id: entry.id, status: absence, differences: [], unchecked: [], notes: [], error, actualModel };
}

function compareOne(work: Work, job: Job, present: Present): Promise<Comparison> {
  const { entry, module } = present;
  return useDevice(work, present, job.login, async (device) => {
    const { model, firmware } = device;
    const snapshot = await readSnapshot(device);
    const { target, id: moduleId } = work.context.directory.add({ ...module, model: model.name });
    const compared = compareModule(model, wantedValues(model, entry.settings, target), snapshot, target);
    const status = compared.differences.length > 0 ? "differs" : "match";
    const notes = [...present.notes, ...restartAdvice(snapshot)];
    const { settings: actual, init } = snapshot;
    return { id: entry.id, status, ...compared, actual, firmware, init, moduleId, target, notes };
  });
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
