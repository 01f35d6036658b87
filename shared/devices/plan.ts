import { hasFixedLineSettings } from "../lan/network-port.ts";
import { PROTOCOL_LABELS } from "../protocols/connection.ts";
import type { Device } from "./device.ts";
import { type Change, type Plan, SECRET_VALUE, type Snapshot } from "./plan-types.ts";
import { domainOf, type Setting, type SettingContext, type Values } from "./setting.ts";
import { readSnapshot } from "./snapshot.ts";
import { checkChanges, invalidChanges } from "./validation.ts";
import { formatValue, sameValue } from "./values.ts";

const HIDDEN = "(hidden)";
const UNKNOWN = "(unknown)";

/** A number means something else once its range or unit changes: 5 V is not 5 mA. */
export function changesMeaning(setting: Setting, before: SettingContext, after: SettingContext): boolean {
  const [old, next] = [domainOf(setting, before), domainOf(setting, after)];
  if (old.kind !== "number" || next.kind !== "number" || old.unit === undefined) return false;
  return old.unit !== next.unit || old.min !== next.min || old.max !== next.max;
}

function obstacle(device: Device, before: Snapshot, key: string): string | undefined {
  const access = device.access(key);
  if (access) return access.blocked ?? (before.unreadable[key] && `It could not be read: ${before.unreadable[key]}`);
  const target = device.target();
  return `It cannot be reached ${target.kind === "bus" ? `over ${PROTOCOL_LABELS[target.protocol]}` : "by this route"}.`;
}

function holdBackCompanions(device: Device, changes: readonly Change[]): void {
  for (const change of changes.filter(({ status }) => status === "planned")) {
    const companion = changes.find(({ key }) => key === device.access(change.key)?.goesWith);
    if (companion?.status !== "refused") continue;
    change.status = "refused";
    change.reason = `It is held back, because ${companion.key} cannot be changed with it. ${companion.reason}`;
  }
}

function serialServerWarning(device: Device, changes: Values): string[] {
  const target = device.target();
  if (target.kind !== "bus" || !hasFixedLineSettings(target.port) || !("baud" in changes || "format" in changes))
    return [];
  return [
    "The serial server keeps its own baud rate and format. Set them to match afterwards, or the module will not answer.",
  ];
}

/** Reads the module, and lists what would change, in the order of writing. One invalid value rejects the whole. */
export async function planChanges(device: Device, requested: Values): Promise<Plan> {
  const { model, firmware } = device;
  const before = await readSnapshot(device, device.scopeOf?.(Object.keys(requested)));
  const current: SettingContext = { values: before.settings, firmware };
  const { values, problems } = checkChanges(model, current, requested);
  if (problems.length > 0) throw invalidChanges(model, requested, problems);
  const wanted: SettingContext = { values: { ...before.settings, ...values }, firmware };

  const changes: Change[] = [];
  const differing: Values = {};
  const isFirst = ({ key, writeFirst }: Setting): boolean => values[key] !== undefined && !!writeFirst?.(values[key]);
  for (const setting of model.settings.toSorted((left, right) => Number(isFirst(right)) - Number(isFirst(left)))) {
    const { key, label } = setting;
    const to = values[key];
    if (to === undefined) continue;
    const from = before.settings[key];
    const domain = domainOf(setting, wanted);
    if (sameValue(domain, from, to) && !changesMeaning(setting, current, wanted)) continue;
    differing[key] = to;
    const access = device.access(key);
    const reason = obstacle(device, before, key) || access?.conflict?.(values);
    const shown = setting.secret
      ? { from: HIDDEN, to: HIDDEN, fromText: HIDDEN, toText: HIDDEN, [SECRET_VALUE]: to }
      : {
          from: from ?? UNKNOWN,
          to,
          fromText: from === undefined ? UNKNOWN : formatValue(domainOf(setting, current), from),
          toText: formatValue(domain, to),
        };
    changes.push({
      key,
      label,
      ...shown,
      ...(reason ? { status: "refused", reason } : { status: "planned" }),
      needsRestart: access?.needsRestart ?? false,
      movesOutputs: !reason && (access?.movesOutputs ?? false),
    });
  }
  holdBackCompanions(device, changes);
  if (changes.length === 0) return { model: model.name, changes, warnings: [], movesOutputs: false, before };

  const objections = (await device.check?.(wanted.values, differing)) ?? [];
  if (objections.length > 0) throw invalidChanges(model, requested, objections);
  return {
    model: model.name,
    changes,
    warnings: [...(model.warn?.(wanted, differing) ?? []), ...serialServerWarning(device, differing)],
    movesOutputs: changes.some((change) => change.movesOutputs),
    before,
  };
}
