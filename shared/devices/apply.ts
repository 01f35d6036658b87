import { type ErrorReport, hasCode, isLostReply, MultidropError, throwIfStopped, toReport } from "../errors.ts";
import type { Access, Device } from "./device.ts";
import { changesMeaning } from "./plan.ts";
import { type Change, type Plan, type PlanResult, SECRET_VALUE, type Snapshot } from "./plan-types.ts";
import { domainOf, type Setting, type SettingContext, type SettingValue, type Values } from "./setting.ts";
import { readSnapshot } from "./snapshot.ts";
import { findSetting } from "./validation.ts";
import { formatValue, sameValue } from "./values.ts";

export interface ApplyOptions {
  /** The user has agreed that outputs may move. */
  moveOutputs: boolean;
  signal?: AbortSignal;
}

/** A change with what is needed to write it. Its status is updated in place. */
interface Item {
  change: Change;
  setting: Setting;
  value: SettingValue;
}

function valuesOf(items: readonly Item[]): Values {
  return Object.fromEntries(items.map((item) => [item.setting.key, item.value]));
}

function mark(items: readonly Item[], status: Change["status"], reason?: string): void {
  for (const { change } of items) {
    change.status = status;
    if (reason) change.reason = reason;
    else delete change.reason;
  }
}

/** Asked for each use, because the protocol in use can change on the way. */
function accessOf(device: Device, item: Item): Access {
  const access = device.access(item.setting.key);
  if (access) return access;
  throw new MultidropError("unsupported", "The protocol now in use cannot reach it.");
}

/** A batch goes out where its last member stands, so that a frame with the address in it stays at the end. */
function groupIntoWrites(device: Device, items: readonly Item[]): Item[][] {
  const writes = new Map<string | Item, Item[]>();
  for (const item of items) {
    const name = accessOf(device, item).batch ?? item;
    const members = [...(writes.get(name) ?? []), item];
    writes.delete(name);
    writes.set(name, members);
  }
  return [...writes.values()];
}

async function holds(device: Device, items: readonly Item[], context: SettingContext): Promise<boolean> {
  for (const item of items) {
    if (!sameValue(domainOf(item.setting, context), await accessOf(device, item).read(), item.value)) return false;
  }
  return true;
}

/** After a lost reply, the write is sent a second time only if the module shows that the first did not arrive. */
async function write(device: Device, items: readonly Item[], context: SettingContext): Promise<void> {
  const [first] = items;
  if (!first) return;
  for (let attempt = 1; attempt <= 2; attempt++) {
    try {
      await accessOf(device, first).write(first.value, context.values);
      return;
    } catch (error) {
      if (!isLostReply(error) || accessOf(device, first).writeOnly) throw error;
    } finally {
      device.forget();
    }
    if (await holds(device, items, context)) return;
  }
}

async function writeAll(device: Device, plan: Plan, items: readonly Item[], signal?: AbortSignal): Promise<void> {
  const { firmware } = device;
  const contextWith = (...layers: Values[]): SettingContext => ({
    values: Object.assign({}, plan.before.settings, ...layers),
    firmware,
  });
  const planned = contextWith(valuesOf(items));
  const written: Values = {};
  const pending = items.filter((item) => item.change.status === "not-attempted");

  for (const batch of groupIntoWrites(device, pending)) {
    throwIfStopped(signal);
    const reachable = contextWith(valuesOf(items.filter((item) => item.change.status !== "refused")));
    if (batch.some((item) => changesMeaning(item.setting, planned, reachable))) {
      mark(batch, "not-attempted", "It depends on a setting that was refused.");
      continue;
    }
    mark(batch, "unconfirmed");
    try {
      await write(device, batch, contextWith(written, valuesOf(batch)));
      Object.assign(written, valuesOf(batch));
    } catch (error) {
      if (!hasCode(error, "refused", "needs-init", "watchdog-timeout", "unsupported", "invalid-value")) throw error;
      mark(batch, "refused", [error.message, error.hint].filter(Boolean).join(" "));
    }
  }
}

async function verify(device: Device, items: readonly Item[], after: Snapshot): Promise<void> {
  const context = { values: after.settings, firmware: device.firmware };
  for (const item of items.filter(({ change }) => change.status === "unconfirmed")) {
    const { change, setting } = item;
    const access = device.access(setting.key);
    const actual = setting.secret ? await access?.read() : after.settings[setting.key];
    const domain = domainOf(setting, context);
    if (access?.writeOnly) {
      mark([item], "unconfirmed", "The device took it, but it cannot be read back.");
    } else if (actual === undefined) {
      mark([item], "unconfirmed", after.unreadable[setting.key] ?? "It cannot be read back with the new settings.");
    } else if (sameValue(domain, actual, item.value)) {
      change.needsRestart = access?.needsRestart ?? false;
      mark([item], change.needsRestart ? "waiting-for-restart" : "verified");
    } else {
      const held = setting.secret ? "another value" : formatValue(domain, actual);
      mark([item], "refused", `The module did not keep it: it reads back as ${held}.`);
    }
  }
}

function sideEffects(device: Device, plan: Plan, after: Snapshot): string[] {
  const { firmware } = device;
  const asked = new Set(plan.changes.map((change) => change.key));
  return device.model.settings.flatMap((setting) => {
    const [from, to] = [plan.before.settings[setting.key], after.settings[setting.key]];
    const domain = domainOf(setting, { values: after.settings, firmware });
    if (asked.has(setting.key) || from === undefined || to === undefined || sameValue(domain, from, to)) return [];
    const fromText = formatValue(domainOf(setting, { values: plan.before.settings, firmware }), from);
    return [`${setting.label} (${setting.key}) changed with them, from ${fromText} to ${formatValue(domain, to)}.`];
  });
}

export function outputsWouldMove(plan: Plan): MultidropError {
  const keys = plan.changes.filter((change) => change.movesOutputs).map((change) => change.key);
  return new MultidropError(
    "moves-outputs",
    `Storing ${keys.join(" and ")} drives the outputs of this ${plan.model} for a moment. Nothing was written.`,
    "Make sure that the machine is safe, then allow it (--move-outputs). The outputs are put back afterwards.",
  );
}

/** Writes a plan and reads it back. It rejects only before the first write; later trouble is part of the result. */
export async function applyPlan(device: Device, plan: Plan, options: ApplyOptions): Promise<PlanResult> {
  if (plan.movesOutputs && !options.moveOutputs) throw outputsWouldMove(plan);
  const changes = plan.changes.map((change) => ({ ...change }));
  const items = changes.flatMap((change) => {
    const setting = findSetting(device.model, change.key);
    return setting ? [{ change, setting, value: change[SECRET_VALUE] ?? change.to }] : [];
  });
  const withStatus = (status: Change["status"]): Item[] => items.filter((item) => item.change.status === status);
  const hasWork = withStatus("planned").length > 0;
  mark(withStatus("planned"), "not-attempted");

  let after: Snapshot | undefined = hasWork ? undefined : plan.before;
  let error: ErrorReport | undefined;
  try {
    if (hasWork) {
      await writeAll(device, plan, items, options.signal);
      if (withStatus("unconfirmed").length > 0) await device.commit?.();
      after = await readSnapshot(device, plan.before.scope);
      await verify(device, items, after);
    }
  } catch (thrown) {
    error = toReport(thrown);
    mark(withStatus("unconfirmed"), "unconfirmed", `It could not be read back. ${error.message}`);
  }

  return {
    ...plan,
    changes,
    warnings: [...plan.warnings, ...(after ? sideEffects(device, plan, after) : [])],
    target: device.target(),
    ...(after ? { after } : {}),
    ...(after?.targetAfterRestart ? { targetAfterRestart: after.targetAfterRestart } : {}),
    ...(error ? { error } : {}),
  };
}
