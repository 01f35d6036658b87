import type { Model } from "../devices/model.ts";
import {
  type Domain,
  domainOf,
  type Problem,
  type Setting,
  type SettingValue,
  type Values,
} from "../devices/setting.ts";
import { checkChanges, isAvailable } from "../devices/validation.ts";
import { parseValue } from "../devices/values.ts";
import { simplifyHeading } from "../files/csv.ts";
import { modelOf } from "./entry-model.ts";
import type { Entry } from "./project.ts";

export const NO_PASSWORDS = "A project holds no passwords. Take it out, and set it on the module itself.";

const settingsByModel = new WeakMap<Model, Map<string, Setting | undefined>>();

/** Letter case and punctuation do not matter. */
export function settingNamed(model: Model, name: string): Setting | undefined {
  let settings = settingsByModel.get(model);
  if (!settings) {
    settings = new Map();
    for (const setting of model.settings) {
      // A register map can have both "P+" and "P-", and then only the exact name will do.
      const simple = simplifyHeading(setting.key);
      settings.set(simple, settings.has(simple) ? undefined : setting);
    }
    for (const setting of model.settings) settings.set(setting.key, setting);
    settingsByModel.set(model, settings);
  }
  return settings.get(name) ?? settings.get(simplifyHeading(name));
}

/** Leaves out what the other values switch off, such as a Modbus-only setting of a DCON module. */
export function activeValues(model: Model, values: Values, firmware: string | null = null): Values {
  const context = { values, firmware };
  const active = { ...values };
  for (const setting of model.settings) if (!isAvailable(setting, context)) delete active[setting.key];
  return active;
}

/** The factory value, or the allowed one nearest to it: 0 is no value for a 4 to 20 mA output. */
function startingValue(domain: Domain, factory: SettingValue): SettingValue {
  if (domain.kind === "number") return Math.min(domain.max, Math.max(domain.min, Number(factory)));
  if (domain.kind !== "choice" || domain.choices.some(({ value }) => value === factory)) return factory;
  return domain.choices[0]?.value ?? factory;
}

function tryParse(domain: Domain, value: SettingValue): SettingValue {
  try {
    return parseValue(domain, value);
  } catch {
    return value;
  }
}

/** Every setting of the model: the given values, and factory values for the rest, where those are certain. */
export function completeValues(model: Model, given: Values): Values {
  const settings = model.settings.filter((setting) => !setting.secret);
  const values: Values = { ...Object.fromEntries(settings.map(({ key, factory }) => [key, factory])), ...given };
  const context = { values, firmware: null };
  for (const setting of settings) {
    const value = given[setting.key];
    if (value !== undefined) values[setting.key] = tryParse(domainOf(setting, context), value);
  }
  for (const setting of settings.filter(({ key }) => given[key] === undefined)) {
    if (isAvailable(setting, context) && !setting.factoryVaries)
      values[setting.key] = startingValue(domainOf(setting, context), setting.factory);
    else delete values[setting.key];
  }
  return values;
}

/** The settings that have a factory value, and for which these values hold nothing. */
export function unlistedKeys(model: Model, values: Values): string[] {
  return Object.keys(completeValues(model, values)).filter((key) => !(key in values));
}

const knownProblems = new WeakMap<Values, Problem[]>();

/** Brings the values to their usual spelling. One that is not allowed stays as it is, for `valueProblems` to name. */
export function normalizeValues(model: Model, given: Values): Values {
  const checked = checkChanges(model, { values: {}, firmware: null }, given);
  const values = { ...given, ...checked.values };
  const active = checked.problems.length > 0 ? activeValues(model, values) : values;
  const problems = checked.problems.filter(({ key }) => key in active || !(key in values));
  for (const { key, secret } of model.settings)
    if (secret && key in given) problems.push({ key, message: NO_PASSWORDS });
  if (model.addressCount > 0 && given.address === undefined) {
    problems.push({ key: "address", message: "An RS-485 module needs an address." });
  }
  knownProblems.set(values, problems).set(given, problems);
  return values;
}

function mapProblems({ map, settings }: Entry, model: Model): Problem[] {
  const protocol = settings.protocol ?? settingNamed(model, "protocol")?.factory;
  if (!map || protocol === "rtu" || protocol === "ascii") return [];
  return [{ key: "map", message: "Only a module on Modbus can have a register map." }];
}

/** Remembered for each set of values, so that an edit checks one module and not thousands. */
export function valueProblems(entry: Entry): Problem[] {
  const model = modelOf(entry);
  if (!model) return [{ key: "model", message: `This release knows no model ${JSON.stringify(entry.model)}.` }];
  if (!knownProblems.has(entry.settings)) normalizeValues(model, entry.settings);
  return [...mapProblems(entry, model), ...(knownProblems.get(entry.settings) ?? [])];
}
