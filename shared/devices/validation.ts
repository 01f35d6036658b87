import { hasCode, MultidropError } from "../errors.ts";
import type { Model } from "./model.ts";
import {
  domainOf,
  type Problem,
  type Setting,
  type SettingContext,
  type SettingValue,
  type Values,
} from "./setting.ts";
import { parseValue } from "./values.ts";

export function findSetting(model: Model, key: string): Setting | undefined {
  return model.settings.find((setting) => setting.key === key);
}

export function isAvailable(setting: Setting, context: SettingContext): boolean {
  return setting.available?.(context) ?? true;
}

export function availableSettings(model: Model, context: SettingContext): Setting[] {
  return model.settings.filter((setting) => isAvailable(setting, context));
}

/** What a factory-new module holds, without its secrets. */
export function factoryValues(model: Model): Values {
  const entries = (settings: readonly Setting[]): Values =>
    Object.fromEntries(settings.filter((setting) => !setting.secret).map((setting) => [setting.key, setting.factory]));
  return entries(availableSettings(model, { values: entries(model.settings), firmware: null }));
}

export interface CheckedChanges {
  /** The changes that are allowed, as typed values. */
  values: Values;
  problems: Problem[];
}

function parseAll(settings: Setting[], context: SettingContext, changes: Values): CheckedChanges {
  const checked: CheckedChanges = { values: {}, problems: [] };
  const working = { values: { ...context.values }, firmware: context.firmware };
  for (const setting of settings) {
    try {
      const value = parseValue(domainOf(setting, working), changes[setting.key] as SettingValue);
      checked.values[setting.key] = value;
      working.values[setting.key] = value;
    } catch (error) {
      if (!hasCode(error, "invalid-value")) throw error;
      checked.problems.push({ key: setting.key, message: error.message });
    }
  }
  return checked;
}

function unknownKey(model: Model, key: string): Problem {
  const lastWord = (text: string): string | undefined => text.toLowerCase().split(".").at(-1);
  const near = model.settings.filter((setting) => lastWord(setting.key) === lastWord(key)).slice(0, 3);
  const suggestion = near.length > 0 ? ` It has ${near.map((setting) => setting.key).join(", ")}.` : "";
  return { key, message: `The ${model.name} has no such setting.${suggestion}` };
}

/**
 * Parses `changes` and judges them together, against a module that holds `context.values`. A broken rule that the
 * module already has is no objection to an unrelated change.
 */
export function checkChanges(model: Model, context: SettingContext, changes: Values): CheckedChanges {
  const settings = model.settings.filter((setting) => Object.hasOwn(changes, setting.key));
  const withValues = (values: Values): SettingContext => ({ ...context, values: { ...context.values, ...values } });
  // Twice, because what one setting allows can depend on a later one: the address range on the protocol.
  const firstPass = parseAll(settings, context, changes);
  const { values, problems } = parseAll(settings, withValues(firstPass.values), changes);
  const after = withValues(values);

  const known = new Set(settings.map((setting) => setting.key));
  for (const key of Object.keys(changes)) if (!known.has(key)) problems.push(unknownKey(model, key));
  for (const setting of settings) {
    if (!(setting.key in values) || isAvailable(setting, after)) continue;
    delete values[setting.key];
    problems.push({
      key: setting.key,
      message: `This ${model.name} does not offer it with its firmware and settings.`,
    });
  }

  const identify = (problem: Problem): string => `${problem.key}: ${problem.message}`;
  const existing = new Set(model.check?.(context).map(identify));
  problems.push(...(model.check?.(after) ?? []).filter((problem) => !existing.has(identify(problem))));
  return { values, problems };
}

export function invalidChanges(model: Model, changes: Values, problems: readonly Problem[]): MultidropError {
  const sentences = problems.map(({ key, message }) => {
    // The value of an unknown key is not repeated either: the key may be a mistyped "password".
    const setting = findSetting(model, key);
    const shown = setting !== undefined && !setting.secret && Object.hasOwn(changes, key);
    return `${key}${shown ? ` = ${JSON.stringify(changes[key])}` : ""}: ${message}`;
  });
  return new MultidropError("invalid-value", sentences.join("\n"), "Nothing was written.");
}
