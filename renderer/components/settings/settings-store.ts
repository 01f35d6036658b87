import { create } from "zustand";
import { findModel } from "../../../shared/devices/catalogue.ts";
import type { ListedModule } from "../../../shared/devices/found-module.ts";
import { isSettled, type PlanResult, type Snapshot, updateSnapshot } from "../../../shared/devices/plan-types.ts";
import type { Values } from "../../../shared/devices/setting.ts";
import { type BusTarget, mapOf, sameTarget } from "../../../shared/devices/target.ts";
import { type ErrorReport, EXIT_STATUS, toReport } from "../../../shared/errors.ts";
import { api } from "../../app/api.ts";
import { keepNames } from "../../app/language/current.ts";
import { textsAmong } from "../../app/language/own-words.ts";
import { setOffline } from "../../app/modules-store.ts";
import { clearErrors } from "../notify.tsx";
import { reviewDrafts, withoutKeys } from "./drafts.ts";

export interface SettingsEntry {
  snapshot?: Snapshot;
  /** Of the last read. */
  error?: ErrorReport;
  reading: boolean;
  /** While a slow module is read. */
  progress?: { done: number; total: number };
  /** The listing that was read, or is being read. Another one, or none, calls for a new read. */
  readFor?: ListedModule;
  /** The register map that the snapshot and the drafts go by. */
  map?: BusTarget["map"];
  /** As typed. */
  drafts: Values;
}

export const NO_ENTRY: SettingsEntry = { reading: false, drafts: {} };

/** By `subjectKey`. */
export const useSettingsStore = create<Record<string, SettingsEntry>>(() => ({}));

keepNames(useSettingsStore.getState, (entries) =>
  Object.values(entries).flatMap(({ snapshot, drafts, map }) => {
    const model = findModel(snapshot?.model, map);
    return [...textsAmong(snapshot?.settings, model), ...textsAmong(drafts, model)];
  }),
);

export function entryOf(key: string): SettingsEntry {
  return useSettingsStore.getState()[key] ?? NO_ENTRY;
}

export function updateEntry(key: string, update: Partial<SettingsEntry>): void {
  useSettingsStore.setState({ [key]: { ...entryOf(key), ...update } });
}

const latestReads = new Map<string, symbol>();

/** Never rejects: a failure is kept in the entry. */
export async function readSettings(module: ListedModule): Promise<void> {
  const { id, target } = module;
  const ticket = Symbol();
  latestReads.set(id, ticket);
  const map = mapOf(target);
  // Under another map, the same name can stand for another register.
  if (JSON.stringify(map) !== JSON.stringify(entryOf(id).map))
    updateEntry(id, { map, snapshot: undefined, drafts: {} });
  updateEntry(id, { reading: true, readFor: module, error: undefined });
  const isFirstRead = !entryOf(id).snapshot;
  const stopFollowing = api.on("settings.progress", ({ target: read, snapshot, done, total }) => {
    if (latestReads.get(id) !== ticket || !sameTarget(read, target)) return;
    updateEntry(id, { progress: { done, total }, ...(isFirstRead && { snapshot }) });
  });
  const outcome: Partial<SettingsEntry> = await api.call("settings.read", { target }).then(
    (snapshot) => ({ snapshot }),
    (error: unknown) => ({ error: toReport(error) }),
  );
  stopFollowing();
  if (latestReads.get(id) !== ticket) return;
  updateEntry(id, { ...outcome, progress: undefined, reading: false });
  if (!outcome.error) clearErrors("silence");
  // Exit status 3 stands for the failures in which nothing usable came back.
  setOffline(id, outcome.error && EXIT_STATUS[outcome.error.code] === 3 ? outcome.error : undefined);
}

/** One module, or all, may have changed: each is read again when it is next on show. Drafts stay. */
export function invalidateSettings(id?: string): void {
  for (const key of id ? [id] : Object.keys(useSettingsStore.getState())) updateEntry(key, { readFor: undefined });
}

/** What was not written stays as a draft, to be tried again. */
export function recordResult(id: string, result: PlanResult): void {
  const written = result.changes.filter(isSettled).map((change) => change.key);
  const { drafts, snapshot } = entryOf(id);
  const known = result.after ? updateSnapshot(snapshot, result.after) : snapshot;
  updateEntry(id, { drafts: withoutKeys(drafts, written), snapshot: known });
  if (!result.after) invalidateSettings(id);
}

export function hasUnwrittenEdits({ snapshot, drafts, map }: SettingsEntry = NO_ENTRY): boolean {
  const model = findModel(snapshot?.model, map);
  if (!snapshot || !model || Object.keys(drafts).length === 0) return false;
  return reviewDrafts(model, { values: snapshot.settings, firmware: snapshot.firmware }, drafts).edited.length > 0;
}
