import type { Device } from "./device.ts";
import type { Snapshot } from "./plan-types.ts";
import type { Setting } from "./setting.ts";
import { readSnapshot } from "./snapshot.ts";
import { sameTarget } from "./target.ts";

export interface ReadProgress {
  /** What has been read so far. */
  snapshot: Snapshot;
  done: number;
  total: number;
}

function join(device: Device, known: Snapshot | undefined, part: Snapshot): Snapshot {
  const { scope: _scope, targetAfterRestart: _target, ...rest } = part;
  const snapshot: Snapshot = {
    ...rest,
    settings: { ...known?.settings, ...part.settings },
    secretKeys: [...(known?.secretKeys ?? []), ...part.secretKeys],
    blocked: { ...known?.blocked, ...part.blocked },
    unreadable: { ...known?.unreadable, ...part.unreadable },
  };
  const restarted = device.targetAfterRestart(snapshot.settings);
  return sameTarget(restarted, device.target()) ? snapshot : { ...snapshot, targetAfterRestart: restarted };
}

/** Reads every setting. A module that is slow to read gives its first page first, and each value is reported. */
export async function readInStages(device: Device, onProgress: (progress: ReadProgress) => void): Promise<Snapshot> {
  const { settings } = device.model;
  const keys = settings.map(({ key }) => key);
  if (!device.scopeOf?.(keys)) return readSnapshot(device);

  const isOnFirstPage = ({ tab }: Setting): number => Number(tab === "configuration");
  const ordered = settings.toSorted((left, right) => isOnFirstPage(right) - isOnFirstPage(left));
  let snapshot = join(device, undefined, await readSnapshot(device, []));
  for (const [index, { key }] of ordered.entries()) {
    snapshot = join(device, snapshot, await readSnapshot(device, [key]));
    onProgress({ snapshot, done: index + 1, total: ordered.length });
  }
  const { settings: values } = snapshot;
  const inModelOrder = keys.flatMap((key) => (values[key] === undefined ? [] : [[key, values[key]] as const]));
  return { ...snapshot, settings: Object.fromEntries(inModelOrder) };
}
