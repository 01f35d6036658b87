import { randomUUID } from "node:crypto";
import type { Job, PlanJob } from "../../../shared/api/project.ts";
import type { Device } from "../../../shared/devices/device.ts";
import { valueNameOf } from "../../../shared/devices/mapped/settings.ts";
import type { Plan } from "../../../shared/devices/plan-types.ts";
import type { Values } from "../../../shared/devices/setting.ts";
import { isAvailable } from "../../../shared/devices/validation.ts";
import { hasCode, MultidropError } from "../../../shared/errors.ts";
import { restartAdvice, wantedValues } from "../../../shared/project/compare.ts";
import { settingNamed } from "../../../shared/project/entry-values.ts";
import { entryKey } from "../../../shared/project/places.ts";
import { requireWritable } from "../../../shared/project/problems.ts";
import { addressOf, describeEntry, type Entry } from "../../../shared/project/project.ts";
import { plannedChanges, type WriteStep } from "../../../shared/project/results.ts";
import type { Devices } from "../context.ts";
import { comparisonOf, withoutModule } from "./compare.ts";
import { Journal } from "./journal.ts";
import { chosenEntries, forEachModule } from "./locate.ts";
import { type Absent, absentBy, type LocateOptions, type Present, useDevice } from "./located.ts";
import { trackProgress, type Work } from "./work.ts";

export interface PlannedStep {
  step: WriteStep;
  /** Absent when there is no module to write to. */
  write?: { present: Present; values: Values; plan: Plan };
}

/** A plan as the host keeps it between showing and writing. */
export interface Prepared {
  id: string;
  job: PlanJob;
  restoring: boolean;
  steps: PlannedStep[];
}

const OUT_OF_REACH = "Write again once the module runs on the protocol of the project.";

export function emptyStep(entry: Entry): WriteStep {
  const { id, label, model, mac } = entry;
  const name = describeEntry(entry);
  return {
    id,
    key: entryKey(entry),
    name,
    label,
    model,
    address: addressOf(entry),
    mac,
    changes: [],
    notes: [],
    warnings: [],
    offers: [],
  };
}

/**
 * An entry holds every setting of its model, also those that this protocol or firmware does not reach. One that is at
 * its factory value is no reason to fail. Any other stays in the plan, as refused.
 */
export async function planValues(devices: Devices, device: Device, values: Values): Promise<Plan> {
  const { model, firmware } = device;
  const wanted = wantedValues(model, values, device.target());
  // A register map gives no factory values, so each of its settings in an entry was asked for.
  const isFactory = (key: string): boolean => !valueNameOf(key) && wanted[key] === settingNamed(model, key)?.factory;
  const reached = { ...wanted };
  for (const setting of model.settings) {
    const isOffered = isAvailable(setting, { values: wanted, firmware }) && device.access(setting.key);
    if (!isOffered && isFactory(setting.key)) delete reached[setting.key];
  }
  const plan = await devices.plan(device, reached);
  const changes = plan.changes
    .filter(({ key }) => !(key in plan.before.unreadable && isFactory(key)))
    .map((change) => {
      const target = device.target();
      const helps = !device.access(change.key) && target.kind === "bus" && target.protocol !== wanted.protocol;
      return helps ? { ...change, reason: `${change.reason} ${OUT_OF_REACH}` } : change;
    });
  return { ...plan, changes };
}

function skipped(absent: Absent): PlannedStep {
  const { entry, absence, error, offers } = absent;
  return { step: { ...emptyStep(entry), absence, error, offers, comparison: withoutModule(absent) } };
}

async function planOne(work: Work, job: Job, present: Present, values: Values): Promise<PlannedStep> {
  const { entry, module } = present;
  try {
    const plan = await useDevice(work, present, job.login, (device) =>
      planValues(work.context.devices, device, values),
    );
    const { changes, warnings } = plan;
    const notes = [...present.notes, ...(changes.length === 0 ? restartAdvice(plan.before) : [])];
    return {
      step: { ...emptyStep(entry), target: module.target, changes, warnings, notes },
      write: { present, values, plan },
    };
  } catch (error) {
    if (!hasCode(error, "invalid-value")) return skipped(absentBy(entry, error));
    throw new MultidropError(error.code, `${describeEntry(entry)}: ${error.message}`, error.hint);
  }
}

async function planAll(
  work: Work,
  job: Job,
  options: LocateOptions,
  valuesFor: (entry: Entry) => Values,
): Promise<PlannedStep[]> {
  const entries = chosenEntries(job);
  const progress = trackProgress(work, 2 * entries.length);
  const steps = new Map<Entry, PlannedStep>();
  await forEachModule(work, job, options, progress, async (located) => {
    const { entry } = located;
    progress.show(`Reading ${describeEntry(entry)}`);
    const planned = "module" in located ? await planOne(work, job, located, valuesFor(entry)) : skipped(located);
    steps.set(entry, planned);
    // A write that was cut during its read-back may have nothing left to do.
    const isComplete = planned.write && plannedChanges(planned.step).length === 0;
    if (isComplete && options.journal.find(entry)?.finished === false) await options.journal.finish(entry, false);
    progress.advance();
  });
  return entries.flatMap((entry) => steps.get(entry) ?? []);
}

export async function planProject(work: Work, job: PlanJob): Promise<Prepared> {
  requireWritable(job.project);
  const options = { ...job, journal: new Journal(work.context, job.file), takeSpares: true };
  const steps = await planAll(work, job, options, ({ settings }) =>
    Object.fromEntries(Object.entries(settings).filter(([key]) => job.keys?.includes(key) ?? true)),
  );
  for (const { step, write } of job.keys ? [] : steps) {
    if (write && !write.present.isStandIn) step.comparison = comparisonOf(work, write.present, write.plan.before);
  }
  for (const { write } of job.keys ? steps : []) {
    // The snapshot has to name the module by what it will hold, which is not all that the entry asks for.
    if (write)
      write.present.entry = { ...write.present.entry, settings: { ...write.plan.before.settings, ...write.values } };
  }
  return { id: randomUUID(), job, restoring: false, steps };
}

/**
 * The modules are looked for as the entries that they were given, whatever the project says by now. With
 * `ids`, only the ports of those entries take part.
 */
export async function planRestore(work: Work, current: Job): Promise<Prepared> {
  const journal = new Journal(work.context, current.file);
  const written = journal.records.map(({ entry }, index) => ({ ...entry, id: `restore-${index}` }));
  if (written.length === 0) {
    throw new MultidropError("usage", "There is no snapshot for this project.", "One is kept before each write.");
  }
  const keys = new Set(written.map(entryKey));
  const bystanders = current.project.modules.filter((entry) => !keys.has(entryKey(entry)));
  const project = { ports: current.project.ports, modules: [...written, ...bystanders] };
  requireWritable({ ...project, modules: written });
  const ports = current.ids && new Set(chosenEntries(current).map(({ port }) => port));
  const job = { ...current, project, ids: written.filter(({ port }) => ports?.has(port) ?? true).map(({ id }) => id) };
  const options = { ...job, journal, takeSpares: false };
  const steps = await planAll(work, job, options, (entry) => journal.find(entry)?.before ?? {});
  return { id: randomUUID(), job, restoring: true, steps };
}
