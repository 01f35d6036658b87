import type { Job } from "../../../shared/api/project.ts";
import type { Device } from "../../../shared/devices/device.ts";
import type { FoundModule } from "../../../shared/devices/found-module.ts";
import { type Target, withoutMap } from "../../../shared/devices/target.ts";
import { type ErrorCode, type ErrorReport, hasCode, toReport } from "../../../shared/errors.ts";
import type { Entry } from "../../../shared/project/project.ts";
import type { Absence, Offer } from "../../../shared/project/results.ts";
import type { Journal } from "./journal.ts";
import type { Work } from "./work.ts";

export interface LocateOptions extends Pick<Job, "login" | "timeoutMs"> {
  journal: Journal;
  /** Whether a new module may be given to an entry that has none. If not, it is only offered. */
  takeSpares: boolean;
  take?: Record<string, Target>;
}

export interface Present {
  entry: Entry;
  module: FoundModule;
  /** How it was found, when that was not simply at its place. */
  notes: string[];
  /** A new module, or one that the user chose, which is not yet the entry's. */
  isStandIn?: boolean;
}

export interface Absent {
  entry: Entry;
  absence: Absence;
  error: ErrorReport;
  actualModel?: string;
  offers: Offer[];
}

export type Located = Present | Absent;

export function absent(entry: Entry, absence: Absence, code: ErrorCode, message: string, hint?: string): Absent {
  return { entry, absence, error: { code, message, ...(hint && { hint }) }, offers: [] };
}

/** What a failure says of the module. Stop, and faults of our own, are passed on. */
export function absentBy(entry: Entry, thrown: unknown): Absent {
  const error = toReport(thrown);
  if (error.code === "stopped" || error.code === "internal") throw thrown;
  const noPort = error.code.startsWith("port-") || hasCode(thrown, "network-failed", "usage", "invalid-value");
  const absence = noPort ? "no-port" : error.code === "wrong-model" ? "wrong-model" : "unreadable";
  return { entry, absence, error, offers: [] };
}

/** The place with what the entry says is there. Its register map applies only while the module speaks Modbus. */
export function targetFor({ model, map }: Entry, place: Target): Target {
  if (place.kind !== "bus") return { ...place, model };
  return { ...withoutMap(place), model, ...(map && place.protocol !== "dcon" && { map }) };
}

/** A serial server may have the login that it came with, or already the user name of its entry. */
export async function useDevice<Result>(
  { context: { devices }, signal }: Pick<Work, "context"> & { signal?: AbortSignal },
  { entry, module }: Present,
  login: Job["login"],
  use: (device: Device) => Promise<Result>,
): Promise<Result> {
  const target = targetFor(entry, module.target);
  if (target.kind !== "lan") return use(await devices.open(target, { signal }));
  try {
    return await use(await devices.open({ ...target, ...login }, { signal }));
  } catch (error) {
    const { user } = entry.settings;
    if (!hasCode(error, "wrong-password") || typeof user !== "string" || login?.user) throw error;
    return use(await devices.open({ ...target, ...login, user }, { signal }));
  }
}
