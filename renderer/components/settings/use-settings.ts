import { useEffect, useMemo } from "react";
import type { Snapshot } from "../../../shared/devices/plan-types.ts";
import type { Setting, SettingContext, Values } from "../../../shared/devices/setting.ts";
import { availableSettings, checkChanges } from "../../../shared/devices/validation.ts";
import type { ErrorReport } from "../../../shared/errors.ts";
import type { OfflineSubject, Subject } from "../../app/feature.ts";
import { subjectKey } from "../../app/module-names.ts";
import { type DraftReview, reviewDrafts, withoutKeys } from "./drafts.ts";
import {
  entryOf,
  NO_ENTRY,
  readSettings,
  type SettingsEntry,
  updateEntry,
  useSettingsStore,
} from "./settings-store.ts";

interface SettingsView extends DraftReview {
  /** There are values to show: the module has been read, or the subject is offline. */
  ready: boolean;
  /** Live only. */
  snapshot: Snapshot | undefined;
  /** What the module, or the project, holds. */
  stored: Values;
  /** `stored`, with the allowed drafts applied. */
  values: Values;
  context: SettingContext;
  /** Those that exist with these values and that this route reaches, in the model's order. */
  settings: Setting[];
}

export interface SettingsEditor extends SettingsView {
  subject: Subject;
  reading: boolean;
  progress: SettingsEntry["progress"];
  error: ErrorReport | undefined;
  /** As typed. */
  drafts: Values;
  /** Live, this makes drafts. Offline, what is allowed goes straight into the project. */
  edit(changes: Values): void;
  /** All drafts, unless keys are given. */
  discard(keys?: readonly string[]): void;
  reload(): Promise<void>;
}

function isReached(snapshot: Snapshot, setting: Setting, stored: SettingContext): boolean {
  const { key } = setting;
  // One that only the drafts bring into being has not been read yet.
  const isNew = setting.available?.(stored) === false;
  return key in snapshot.settings || key in snapshot.unreadable || snapshot.secretKeys.includes(key) || isNew;
}

function viewOf(subject: Subject, entry: Pick<SettingsEntry, "snapshot" | "drafts">): SettingsView {
  const { model } = subject;
  const snapshot = entry.snapshot?.model === model?.name ? entry.snapshot : undefined;
  const held = subject.kind === "offline" ? subject.values : snapshot?.settings;
  const stored: SettingContext = { values: held ?? {}, firmware: snapshot?.firmware ?? null };
  const review = model && held ? reviewDrafts(model, stored, entry.drafts) : { changes: {}, edited: [], problems: {} };
  const context = { ...stored, values: { ...held, ...review.changes } };
  const settings = (model && held ? availableSettings(model, context) : []).filter((setting) =>
    snapshot ? isReached(snapshot, setting, stored) : !setting.secret,
  );
  if (subject.kind === "offline") {
    // A project can hold values that do not go together, and nothing but these messages would say so.
    const own = Object.fromEntries(
      Object.entries(context.values).filter(([key]) => settings.some((setting) => setting.key === key)),
    );
    const broken = [...checkChanges(subject.model, context, own).problems, ...(subject.model.check?.(context) ?? [])];
    review.problems = { ...Object.fromEntries(broken.map(({ key, message }) => [key, message])), ...review.problems };
  }
  return { ...review, ready: !!held, snapshot, stored: stored.values, values: context.values, context, settings };
}

/** Returns the drafts that are left, because they are not allowed. */
function storeOffline(subject: OfflineSubject, drafts: Values): Values {
  const allowed = checkChanges(subject.model, { values: subject.values, firmware: null }, drafts).values;
  if (Object.entries(allowed).some(([key, value]) => subject.values[key] !== value)) subject.setValues(allowed);
  return withoutKeys(drafts, Object.keys(allowed));
}

/** The settings of a live module or a project entry. All callers share one read and one set of drafts. */
export function useSettings(subject: Subject): SettingsEditor {
  const key = subjectKey(subject);
  const { snapshot, drafts, reading, progress, error, readFor } = useSettingsStore(
    (entries) => entries[key] ?? NO_ENTRY,
  );
  const module = subject.kind === "live" && subject.model ? subject.module : undefined;

  useEffect(() => {
    // The store is asked too, because another caller may have started the read in this same render.
    if (module && readFor !== module && entryOf(key).readFor !== module) void readSettings(module);
  }, [key, module, readFor]);

  const view = useMemo(() => viewOf(subject, { snapshot, drafts }), [subject, snapshot, drafts]);
  return {
    ...view,
    subject,
    reading,
    progress,
    error,
    drafts,
    edit(changes) {
      const typed = { ...entryOf(key).drafts, ...changes };
      updateEntry(key, { drafts: subject.kind === "offline" ? storeOffline(subject, typed) : typed });
    },
    discard: (keys) => updateEntry(key, { drafts: keys ? withoutKeys(entryOf(key).drafts, keys) : {} }),
    reload: async () => module && readSettings(module),
  };
}
