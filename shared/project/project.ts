import { z } from "zod";
import { type RegisterMap, registerMapSchema } from "../devices/mapped/register-map.ts";
import { valuesSchema } from "../devices/setting.ts";
import { macSchema, portSchema } from "../devices/target.ts";
import { isNetworkPort } from "../lan/network-port.ts";
import { isKnownByMapAlone } from "./entry-model.ts";

export const MAX_MODULES = 10_000;
export const MAX_PORTS = 1000;
export const MAX_MAPS = 1000;
export const MAX_LABEL_LENGTH = 200;

/** Fields of a file that this release does not know. They are saved as they were read. */
export type Extra = Record<string, unknown>;

const linePortSchema = z.object({
  /** What the modules refer to. */
  name: portSchema,
  /** What it is called on this computer. Absent until someone says. */
  path: portSchema.optional(),
});
export type ProjectPort = z.infer<typeof linePortSchema> & { extra?: Extra };

export const entrySchema = z.object({
  /** For this run only: it is not saved. */
  id: z.string().max(100),
  label: z.string().max(MAX_LABEL_LENGTH),
  model: z.string().max(100),
  /** RS-485 modules: the name of a port of the project. */
  port: portSchema.optional(),
  /** Serial servers. */
  mac: macSchema.optional(),
  network: z.string().min(1).max(64).optional(),
  /** One of the project's `maps`. The file has only its name here. */
  map: registerMapSchema.optional(),
  /** A setting that is absent is neither compared nor written. */
  settings: valuesSchema,
});
/** One module of a project. */
export type Entry = z.infer<typeof entrySchema> & { extra?: Extra; extraSettings?: Extra };

/** What the host needs of a project to work on its modules. */
export const installationSchema = z.object({
  ports: z.array(linePortSchema).max(MAX_PORTS),
  modules: z.array(entrySchema).max(MAX_MODULES),
});

export interface Installation {
  ports: ProjectPort[];
  modules: Entry[];
}

/** Never changed in place: an edit makes a new one that shares the rest. */
export interface Project extends Installation {
  notes: string;
  /** Each with a name of its own, and shared by all the entries that use it. */
  maps: RegisterMap[];
  /** Every other top-level field, `registerViews` and `trends` among them. */
  extra: Extra;
}

/** The sections of `extra` that belong to other pages. */
export const TOOL_SECTIONS = ["registerViews", "trends", "layout", "layoutPicture"] as const;

export const DEFAULT_PORT_NAME = "Bus 1";

export function emptyProject(): Project {
  return { notes: "", ports: [], modules: [], maps: [], extra: {} };
}

let entryCount = 0;

export function newEntryId(): string {
  return `entry-${++entryCount}`;
}

export function addressOf(entry: Entry): number | null {
  return typeof entry.settings.address === "number" ? entry.settings.address : null;
}

/** Another maker's device goes by the name of its register map. */
export function modelTitle({ model, map }: Entry): string {
  return map && isKnownByMapAlone({ model }) ? map.name : model;
}

/** `Pumps (tM-C8 at address 5)`. */
export function describeEntry(entry: Entry): string {
  const address = addressOf(entry);
  const what = [modelTitle(entry), entry.mac ?? (address === null ? "" : `at address ${address}`)].join(" ").trim();
  return entry.label ? `${entry.label} (${what})` : what;
}

/** The order of the file and of every list: by port, then by address. Serial servers come last, by MAC. */
export function sortedModules({ ports, modules }: Installation): Entry[] {
  const ranks = new Map<string | undefined, number>(ports.map(({ name }, index) => [name, index]));
  const rank = (entry: Entry): number => ranks.get(entry.port) ?? ports.length;
  const mac = (entry: Entry): number => Number.parseInt(entry.mac?.replaceAll(":", "") ?? "1000000000000", 16);
  return modules.toSorted(
    (left, right) =>
      rank(left) - rank(right) || (addressOf(left) ?? 0) - (addressOf(right) ?? 0) || mac(left) - mac(right),
  );
}

/** Takes any usual spelling. Undefined when it is no MAC. */
export function normalizeMac(text: string): string | undefined {
  const digits = text.toLowerCase().replace(/[:\-. ]/g, "");
  return /^[0-9a-f]{12}$/.test(digits) ? digits.replace(/(..)(?!$)/g, "$1:") : undefined;
}

/** A port that is named like a path has that path, until it is given another. */
export function portNamed(name: string): ProjectPort {
  return /^(com\d+$|\/|\\\\|tcp:|udp:|demo\d?$)/i.test(name) || isNetworkPort(name) ? { name, path: name } : { name };
}
