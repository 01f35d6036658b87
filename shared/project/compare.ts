import { valueNameOf } from "../devices/mapped/settings.ts";
import type { Model } from "../devices/model.ts";
import type { Snapshot } from "../devices/plan-types.ts";
import { domainOf, type SettingValue, type Values } from "../devices/setting.ts";
import { describeTarget, type Target } from "../devices/target.ts";
import { formatValue, sameValue } from "../devices/values.ts";
import { describeLineSettings } from "../protocols/connection.ts";
import { isKnownByMapAlone } from "./entry-model.ts";
import { activeValues, settingNamed } from "./entry-values.ts";
import { connectionOf, LINE_KEYS } from "./places.ts";
import type { Entry } from "./project.ts";
import type { Comparison, Difference } from "./results.ts";

/** What an entry asks of the module at this target. */
export function wantedValues(model: Model, values: Values, target: Target): Values {
  const wanted = activeValues(model, values);
  // The checksum means nothing to Modbus, which can neither read nor set it.
  if (target.kind === "bus" && target.protocol !== "dcon" && wanted.protocol !== "dcon") delete wanted.checksum;
  return wanted;
}

export interface SettingsComparison {
  differences: Difference[];
  unchecked: string[];
}

export function compareStored(
  model: Model,
  wanted: Values,
  snapshot: Pick<Snapshot, "settings" | "firmware">,
): SettingsComparison {
  const context = { values: wanted, firmware: snapshot.firmware };
  const result: SettingsComparison = { differences: [], unchecked: [] };
  for (const setting of model.settings) {
    const { key } = setting;
    const [expected, actual] = [wanted[key], snapshot.settings[key]];
    if (expected === undefined) continue;
    if (actual === undefined) result.unchecked.push(key);
    else if (!sameValue(domainOf(setting, context), expected, actual))
      result.differences.push({ key, expected, actual });
  }
  return result;
}

/**
 * A module that has stored its line settings but does not use them yet is no match: a PLC would not reach it. One in
 * INIT mode is where its switch puts it, so it is judged by what it has stored.
 */
export function compareModule(model: Model, wanted: Values, snapshot: Snapshot, target: Target): SettingsComparison {
  const { differences, unchecked } = compareStored(model, wanted, snapshot);
  if (target.kind !== "bus" || snapshot.init || !snapshot.targetAfterRestart) return { differences, unchecked };
  const home = connectionOf(model, wanted);
  const waiting = (["address", "baud", "format", "protocol", "checksum"] as const)
    .filter((key) => key in wanted && home[key] !== target[key] && !differences.some((other) => other.key === key))
    .map((key) => ({ key, expected: home[key], actual: target[key], waitingForRestart: true }));
  return { differences: [...differences, ...waiting], unchecked };
}

/** A device that withholds a setting of its own register map is no match: the map may be another device's. */
export function verdictOf({ differences, unchecked }: SettingsComparison): Pick<Comparison, "status" | "error"> {
  if (differences.length > 0) return { status: "differs", error: undefined };
  const names = unchecked.flatMap((key) => valueNameOf(key) ?? []);
  if (names.length === 0) return { status: "match", error: undefined };
  const hint = "Check that the register map is this device's, and how it numbers its registers.";
  return {
    status: "unreadable",
    error: { code: "refused", message: `The device would not give ${names.join(", ")}.`, hint },
  };
}

/** The comparison after the entry was edited, from what was read then. Undefined when that no longer tells. */
export function compareAgain(model: Model, entry: Entry, earlier: Comparison): Comparison | undefined {
  const { actual, target, firmware = null } = earlier;
  if (!actual || !target) return undefined;
  // Such a device is never moved, so an entry at another place means another device.
  if (isKnownByMapAlone(entry) && LINE_KEYS.some((key) => key in entry.settings && entry.settings[key] !== actual[key]))
    return undefined;
  const stored = compareStored(model, wantedValues(model, entry.settings, target), { settings: actual, firmware });
  const waiting = earlier.differences.filter(
    ({ key, expected, waitingForRestart }) => waitingForRestart && entry.settings[key] === expected,
  );
  const differences = [...stored.differences, ...waiting];
  return { ...earlier, ...stored, differences, ...verdictOf({ ...stored, differences }) };
}

export function describePlace(target: Target): string {
  return describeTarget(target) + (target.kind === "bus" ? `, ${describeLineSettings(target)}` : "");
}

/** What has to be done by hand before the module uses what it has stored. */
export function restartAdvice({ init, targetAfterRestart }: Snapshot): string[] {
  const then = targetAfterRestart ? ` It then answers at ${describePlace(targetAfterRestart)}.` : "";
  if (init) return [`Take the module out of INIT mode and restart it.${then}`];
  return then ? [`Restart the module.${then}`] : [];
}

/** A value in words, with its unit. `values` are the module's others, which can decide the unit. */
export function valueText(model: Model | undefined, values: Values, key: string, value: SettingValue): string {
  const setting = model && settingNamed(model, key);
  return setting ? formatValue(domainOf(setting, { values, firmware: null }), value) : String(value);
}

/** The keys of these values for people: line settings first, then as the model lists them. */
export function shownOrder(model: Model | undefined, values: Values): string[] {
  const known = [...LINE_KEYS, ...(model?.settings.map(({ key }) => key) ?? [])];
  return [...new Set([...known.filter((key) => key in values), ...Object.keys(values)])];
}
