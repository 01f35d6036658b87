import type { Model } from "../../../shared/devices/model.ts";
import { changesMeaning } from "../../../shared/devices/plan.ts";
import { domainOf, type SettingContext, type Values } from "../../../shared/devices/setting.ts";
import { checkChanges, isAvailable } from "../../../shared/devices/validation.ts";
import { sameValue } from "../../../shared/devices/values.ts";

export interface DraftReview {
  /** The drafts that are allowed and differ from what is stored, as typed values. */
  changes: Values;
  /** The keys of the drafts that count, allowed or not. */
  edited: string[];
  /** By key. */
  problems: Record<string, string>;
}

/** Judges what the user has typed. A draft of a setting that other drafts have hidden is kept, but does not count. */
export function reviewDrafts(model: Model, stored: SettingContext, drafts: Values): DraftReview {
  const parsed = checkChanges(model, stored, drafts).values;
  const wanted = { ...stored, values: { ...stored.values, ...parsed } };
  const counted: Values = {};
  for (const setting of model.settings) {
    const { key } = setting;
    const draft = drafts[key];
    if (draft === undefined || !isAvailable(setting, wanted) || (setting.secret && draft === "")) continue;
    const unchanged = key in parsed && sameValue(domainOf(setting, wanted), stored.values[key], parsed[key]);
    if (!unchanged || changesMeaning(setting, stored, wanted)) counted[key] = draft;
  }
  const { values, problems } = checkChanges(model, stored, counted);
  return {
    changes: values,
    edited: Object.keys(counted),
    problems: Object.fromEntries(problems.toReversed().map(({ key, message }) => [key, message])),
  };
}

export function withoutKeys(values: Values, keys: readonly string[]): Values {
  return Object.fromEntries(Object.entries(values).filter(([key]) => !keys.includes(key)));
}
