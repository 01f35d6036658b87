import { valueNameOf } from "../devices/mapped/settings.ts";
import { type Domain, domainOf, type Setting, type SettingValue, type Values } from "../devices/setting.ts";
import { checkChanges, isAvailable } from "../devices/validation.ts";
import { MultidropError } from "../errors.ts";
import { describeFaults, type FileFault } from "../files/faults.ts";
import { withValues } from "./edit.ts";
import { modelOf, requireModelOf } from "./entry-model.ts";
import { settingNamed } from "./entry-values.ts";
import { isLineKey } from "./places.ts";
import { describeEntry, type Entry, type Project } from "./project.ts";

/** No two modules can share these. */
const OWN_KEYS = ["address", "network.ip"];

export interface SharedSetting {
  setting: Setting;
  /** What all the entries allow. */
  domain: Domain;
  /** Undefined unless they all hold the same. */
  value: SettingValue | undefined;
  isMixed: boolean;
}

/** Undefined when one value would not mean the same in both, as with volts and milliamps. */
function commonDomain(left: Domain, right: Domain): Domain | undefined {
  if (left.kind === "choice" && right.kind === "choice") {
    const choices = left.choices.filter((one) =>
      right.choices.some((other) => other.value === one.value && other.label === one.label),
    );
    return choices.length > 0 ? { ...left, choices } : undefined;
  }
  if (left.kind === "number" && right.kind === "number") {
    if (left.unit !== right.unit) return undefined;
    return { ...left, min: Math.max(left.min, right.min), max: Math.min(left.max, right.max) };
  }
  if (left.kind === "mask" && right.kind === "mask") return left.bits === right.bits ? left : undefined;
  return left.kind === right.kind ? left : undefined;
}

function share(setting: Setting, first: Entry, entries: readonly Entry[], drafts: Values): SharedSetting[] {
  const { key } = setting;
  let domain: Domain | undefined;
  for (const entry of entries) {
    const model = modelOf(entry);
    const own = model && settingNamed(model, key);
    const context = {
      values: own?.available || typeof own?.domain === "function" ? { ...entry.settings, ...drafts } : {},
      firmware: null,
    };
    if (!own || own.key !== key || !isAvailable(own, context)) return [];
    if (valueNameOf(key) && entry.map !== first.map) return [];
    domain = domain ? commonDomain(domain, domainOf(own, context)) : domainOf(own, context);
    if (!domain) return [];
  }
  const isSame = entries.every((entry) => entry.settings[key] === first.settings[key]);
  return domain ? [{ setting, domain, value: isSame ? first.settings[key] : undefined, isMixed: !isSame }] : [];
}

/** The settings that all these entries have once `drafts` apply, the line settings first. */
export function sharedSettings(entries: readonly Entry[], drafts: Values = {}): SharedSetting[] {
  const [first] = entries;
  if (!first) return [];
  const isLine = ({ key }: Setting): number => Number(isLineKey(key));
  return (modelOf(first)?.settings ?? [])
    .filter(({ key, secret }) => !secret && !OWN_KEYS.includes(key))
    .sort((left, right) => isLine(right) - isLine(left))
    .flatMap((setting) => share(setting, first, entries, drafts));
}

/** All of the entries take the changes, or none does. */
export function editEntries(project: Project, ids: ReadonlySet<string>, changes: Values, port?: string): Project {
  const faults: FileFault[] = [];
  const modules = project.modules.map((entry) => {
    if (!ids.has(entry.id)) return entry;
    const moved = port !== undefined && entry.port !== undefined ? { ...entry, port } : entry;
    if (Object.keys(changes).length === 0) return moved;
    const model = requireModelOf(entry);
    const { values, problems } = checkChanges(model, { values: entry.settings, firmware: null }, changes);
    for (const { key, message } of problems)
      faults.push({ field: `${describeEntry(entry)}, ${settingNamed(model, key)?.label ?? key}`, message });
    return withValues(moved, values);
  });
  if (faults.length > 0) throw new MultidropError("invalid-value", describeFaults(faults), "No entry was changed.");
  return { ...project, modules };
}
