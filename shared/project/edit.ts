import { requireModel } from "../devices/catalogue.ts";
import type { RegisterMap } from "../devices/mapped/register-map.ts";
import type { Model } from "../devices/model.ts";
import { domainOf, type Values } from "../devices/setting.ts";
import { isAvailable } from "../devices/validation.ts";
import { MultidropError } from "../errors.ts";
import { modelOf, requireModelOf } from "./entry-model.ts";
import { activeValues, completeValues, settingNamed, unlistedKeys } from "./entry-values.ts";
import { adoptMap } from "./maps.ts";
import { LINE_KEYS } from "./places.ts";
import {
  addressOf,
  DEFAULT_PORT_NAME,
  type Entry,
  type Extra,
  MAX_LABEL_LENGTH,
  MAX_MODULES,
  newEntryId,
  type Project,
  type ProjectPort,
  portNamed,
  TOOL_SECTIONS,
} from "./project.ts";

export function withModules(project: Project, added: readonly Entry[]): Project {
  if (project.modules.length + added.length > MAX_MODULES) {
    throw new MultidropError("invalid-value", `A project holds at most ${MAX_MODULES} modules.`);
  }
  const missing = new Set(added.flatMap(({ port }) => (port === undefined ? [] : [port])));
  for (const { name } of project.ports) missing.delete(name);
  return {
    ...project,
    ports: [...project.ports, ...[...missing].map(portNamed)],
    modules: [...project.modules, ...added],
  };
}

/** The first addresses of `count` free blocks on a port, rising from `from`. */
function freeAddresses(project: Project, entry: Entry, model: Model, from: number, count: number): number[] {
  const taken = new Set<number>();
  for (const other of project.modules.filter(({ port }) => port === entry.port)) {
    const length = modelOf(other)?.addressCount ?? 1;
    for (let offset = 0; offset < length; offset++) taken.add((addressOf(other) ?? -length) + offset);
  }
  const setting = settingNamed(model, "address");
  const domain = setting && domainOf(setting, { values: entry.settings, firmware: null });
  const last = Math.min(domain?.kind === "number" ? domain.max : 255, 256 - model.addressCount);
  const addresses: number[] = [];
  for (let address = from; address <= last && addresses.length < count; address++) {
    if (Array.from({ length: model.addressCount }).some((_, offset) => taken.has(address + offset))) continue;
    addresses.push(address);
    address += model.addressCount - 1;
  }
  if (addresses.length === count) return addresses;
  throw new MultidropError(
    "invalid-value",
    `${entry.port} has room for ${addresses.length} more from address ${from} to ${last}, not for ${count}.`,
    "Start from a lower address, or add another port.",
  );
}

/** The line settings of a neighbour on the port, as far as this model can have them. */
export function lineSettingsBeside(project: Project, port: string, model: Model): Values {
  const neighbour = project.modules.findLast((entry) => entry.port === port)?.settings ?? {};
  const shared = LINE_KEYS.flatMap((key) => {
    const [setting, value] = [settingNamed(model, key), neighbour[key]];
    const domain = setting && domainOf(setting, { values: {}, firmware: null });
    const fits =
      domain?.kind === "boolean" ||
      (domain?.kind === "choice" && domain.choices.some((choice) => choice.value === value));
    return fits && value !== undefined ? [[key, value]] : [];
  });
  return Object.fromEntries(shared);
}

export interface NewEntry {
  model: string;
  label?: string;
  port?: string;
  /** The first free one if absent. */
  address?: number;
  mac?: string;
  network?: string;
  map?: RegisterMap;
  /** Those of a neighbour on the port if absent. */
  line?: Values;
}

/** Adds a module with factory values, as the last of `modules`. */
export function addEntry(
  start: Project,
  { model: name, label = "", address, mac, network, ...rest }: NewEntry,
): Project {
  const { project, map } = rest.map ? adoptMap(start, rest.map) : { project: start, map: undefined };
  const model = requireModel(name, map);
  const base = { id: newEntryId(), label, model: model.name, ...(map && { map }) };
  if (model.addressCount === 0)
    return withModules(project, [{ ...base, mac, network, settings: completeValues(model, {}) }]);
  const port = rest.port ?? project.ports[0]?.name ?? DEFAULT_PORT_NAME;
  const entry = {
    ...base,
    port,
    settings: completeValues(model, rest.line ?? lineSettingsBeside(project, port, model)),
  };
  const chosen = address ?? freeAddresses(project, entry, model, 1, 1)[0] ?? 1;
  return withModules(project, [{ ...entry, settings: { ...entry.settings, address: chosen } }]);
}

/** `Pump 09` is followed by `Pump 10`, and `Pump` by `Pump 2`. */
function risingLabel(label: string, steps: number): string {
  const [, stem = `${label} `, digits = "1"] = /^(.*?)(\d{1,9})$/s.exec(label) ?? [];
  return (
    label && `${stem.slice(0, MAX_LABEL_LENGTH - 10)}${String(Number(digits) + steps).padStart(digits.length, "0")}`
  );
}

function risingIp(settings: Values, steps: number): Values {
  const [, subnet, host] = /^(.*\.)(\d+)$/.exec(String(settings["network.ip"])) ?? [];
  if (!subnet || settings["network.dhcp"]) return settings;
  if (Number(host) + steps <= 254) return { ...settings, "network.ip": `${subnet}${Number(host) + steps}` };
  throw new MultidropError("invalid-value", `There is room for ${254 - Number(host)} more above ${subnet}${host}.`);
}

/** Copies take the free addresses above the original. Those of a serial server take the next IP addresses. */
export function duplicateEntry(project: Project, original: Entry, count: number): Project {
  const model = requireModelOf(original);
  const { mac: _mac, settings, ...shared } = original;
  const addresses =
    model.addressCount > 0 ? freeAddresses(project, original, model, addressOf(original) ?? 1, count) : [];
  const copies = Array.from({ length: count }, (_, index): Entry => {
    const address = addresses[index];
    return {
      ...shared,
      id: newEntryId(),
      label: risingLabel(original.label, index + 1),
      settings: address === undefined ? risingIp(settings, index + 1) : { ...settings, address },
    };
  });
  return withModules(project, copies);
}

export function updateEntry(project: Project, id: string, update: (entry: Entry) => Entry): Project {
  return { ...project, modules: project.modules.map((entry) => (entry.id === id ? update(entry) : entry)) };
}

/**
 * Settings that the changes switch off are dropped. Those that they switch on start at their factory values, unless
 * the entry is one that leaves settings to its module.
 */
export function withValues(entry: Entry, changes: Values): Entry {
  const model = requireModelOf(entry);
  const values = activeValues(model, { ...entry.settings, ...changes });
  if (unlistedKeys(model, entry.settings).length > 0) return { ...entry, settings: values };
  const before = { values: entry.settings, firmware: null };
  const complete = completeValues(model, values);
  for (const setting of model.settings) {
    const start = complete[setting.key];
    if (start !== undefined && !isAvailable(setting, before)) values[setting.key] = start;
  }
  return { ...entry, settings: values };
}

export function removeEntries(project: Project, ids: ReadonlySet<string>): Project {
  return { ...project, modules: project.modules.filter((entry) => !ids.has(entry.id)) };
}

/** A new name is passed on to the port's modules. */
export function updatePort(project: Project, name: string, change: Partial<ProjectPort>): Project {
  const renamed = change.name ?? name;
  return {
    ...project,
    ports: project.ports.map((port) => (port.name === name ? { ...port, ...change } : port)),
    modules: project.modules.map((entry) =>
      entry.port === name && renamed !== name ? { ...entry, port: renamed } : entry,
    ),
  };
}

/** Register views and trends name a line by its path, and move with the project's port. */
export function withToolsMoved(extra: Extra, from: string | undefined, to: string | undefined): Extra {
  if (!from || !to) return extra;
  const move = (item: { target?: { port?: unknown } } | null): unknown =>
    item?.target?.port === from ? { ...item, target: { ...item.target, port: to } } : item;
  const moved = { ...extra };
  for (const name of TOOL_SECTIONS) if (Array.isArray(extra[name])) moved[name] = extra[name].map(move);
  return moved;
}

/** Adds the modules of another project. Its default port is this project's only one, if there is just one. */
export function appendProject(project: Project, other: Project): Project {
  const [only, ...more] = project.ports;
  const added = only && more.length === 0 ? updatePort(other, DEFAULT_PORT_NAME, only) : other;
  const ports = [...project.ports];
  for (const port of added.ports) if (!ports.some(({ name }) => name === port.name)) ports.push(port);
  let merged = { ...project, ports };
  const maps = new Map<RegisterMap | undefined, RegisterMap>();
  for (const map of added.maps) {
    const adopted = adoptMap(merged, map);
    merged = adopted.project;
    maps.set(map, adopted.map);
  }
  return withModules(
    merged,
    added.modules.map((entry) => (entry.map ? { ...entry, map: maps.get(entry.map) } : entry)),
  );
}

export function portWithPath(project: Project, path: string): ProjectPort {
  const known = project.ports.find((port) => port.path === path);
  let name = path;
  for (let copy = 2; project.ports.some((port) => port.name === name); copy++) name = `${path} (${copy})`;
  return known ?? { name, path };
}
