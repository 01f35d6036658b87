import { hasCode, isLostReply } from "../errors.ts";
import type { Access, Device } from "./device.ts";
import type { Snapshot } from "./plan-types.ts";
import type { SettingValue } from "./setting.ts";
import { sameTarget } from "./target.ts";
import { isAvailable } from "./validation.ts";

/** DCON firmware ignores a command that it lacks, so silence means a dead module only if a basic read fails too. */
async function readPatiently(device: Device, access: Access): Promise<SettingValue | Error> {
  try {
    return await access.read();
  } catch (error) {
    if (hasCode(error, "refused", "unsupported")) return error;
    const basic = device.access("baud");
    if (!isLostReply(error) || !basic) throw error;
    device.forget();
    await basic.read();
  }
  return access.read().catch((error: unknown) => {
    if (isLostReply(error) || hasCode(error, "refused", "unsupported")) return error;
    throw error;
  });
}

/** Reads every setting that the module has and its protocol reaches, or those of them that are in `scope`. */
export async function readSnapshot(device: Device, scope?: string[]): Promise<Snapshot> {
  const { model, firmware } = device;
  const settings = model.settings.filter((setting) => scope?.includes(setting.key) ?? true);
  const read: Snapshot["settings"] = {};
  const context = { values: read, firmware };
  const failures: Record<string, string> = {};
  device.forget();

  // Conditional settings come second, because the values of the others decide whether they exist.
  const ordered = settings.toSorted((left, right) => Number(!!left.available) - Number(!!right.available));
  for (const setting of ordered) {
    const access = device.access(setting.key);
    if (!access || access.writeOnly || setting.secret || !isAvailable(setting, context)) continue;
    const value = await readPatiently(device, access);
    if (value instanceof Error) failures[setting.key] = value.message;
    else read[setting.key] = value;
  }

  const snapshot: Snapshot = {
    model: model.name,
    ...(device.name !== undefined && { name: device.name }),
    firmware,
    init: device.init,
    settings: {},
    secretKeys: [],
    blocked: {},
    unreadable: failures,
    ...(scope && { scope }),
  };
  for (const setting of settings) {
    const access = device.access(setting.key);
    if (!access || !isAvailable(setting, context)) continue;
    const value = read[setting.key];
    if (setting.secret) snapshot.secretKeys.push(setting.key);
    else if (value !== undefined) snapshot.settings[setting.key] = value;
    if (access.blocked) snapshot.blocked[setting.key] = access.blocked;
  }
  const restarted = device.targetAfterRestart(snapshot.settings);
  return sameTarget(restarted, device.target()) ? snapshot : { ...snapshot, targetAfterRestart: restarted };
}
