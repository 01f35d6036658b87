import type { ErrorReport } from "../errors.ts";
import type { SettingValue, Values } from "./setting.ts";
import type { Target } from "./target.ts";

/** A module's settings as read. Secret ones are left out. */
export interface Snapshot {
  model: string;
  /** As in `Device`. */
  name?: string;
  firmware: string | null;
  init: boolean;
  settings: Values;
  /** Secret settings that this route can change. */
  secretKeys: string[];
  /** Settings that cannot be changed as things stand, each with the reason. */
  blocked: Record<string, string>;
  /** Settings that the module should have but would not give, each with what happened. */
  unreadable: Record<string, string>;
  /** Where it will answer after a normal restart, when that is somewhere else. */
  targetAfterRestart?: Target;
  /** Present when only these settings were read. */
  scope?: string[];
}

/** What is known of a module after a read that may have covered only some settings. */
export function updateSnapshot(known: Snapshot | undefined, read: Snapshot): Snapshot {
  if (!read.scope || !known) return read;
  const targetAfterRestart = (read.scope.includes("address") ? read : known).targetAfterRestart;
  return { ...known, settings: { ...known.settings, ...read.settings }, targetAfterRestart };
}

export type ChangeStatus =
  | "planned"
  | "verified"
  /** Stored and read back; the module uses it after a restart. */
  | "waiting-for-restart"
  | "refused"
  /** It was sent, but the module could not be read back. */
  | "unconfirmed"
  | "not-attempted";

/** Holds the new value of a secret setting. JSON and IPC drop symbol keys, so it cannot leave the host. */
export const SECRET_VALUE = Symbol("secret value");

export interface Change {
  [SECRET_VALUE]?: SettingValue;
  key: string;
  label: string;
  from: SettingValue;
  to: SettingValue;
  /** `from` and `to` in words, with units. */
  fromText: string;
  toText: string;
  status: ChangeStatus;
  /** Why it is, or will be, refused, unconfirmed or not attempted. */
  reason?: string;
  needsRestart: boolean;
  movesOutputs: boolean;
}

export interface Plan {
  model: string;
  /** In the order of writing. A change that the module cannot take now is already `refused`. */
  changes: Change[];
  warnings: string[];
  movesOutputs: boolean;
  /** Another module has the new address. One of the warnings says which. */
  addressTaken?: boolean;
  /** The module as it was read for this plan. */
  before: Snapshot;
}

export interface PlanResult extends Plan {
  /** The module as read back. Absent when it could not be. */
  after?: Snapshot;
  /** Where the module answers now. */
  target: Target;
  /** As in `after`. */
  targetAfterRestart?: Target;
  /** What cut the work short: a lost port, a silent module, Stop. */
  error?: ErrorReport;
}

/** The new value of each setting that the plan will write. */
export function plannedValues({ changes }: Plan): Values {
  return Object.fromEntries(changes.filter(({ status }) => status === "planned").map(({ key, to }) => [key, to]));
}

export function isSettled(change: Change): boolean {
  return change.status === "verified" || change.status === "waiting-for-restart";
}
