import { findModel, requireModel } from "../devices/catalogue.ts";
import type { Model } from "../devices/model.ts";
import { domainOf, type Values } from "../devices/setting.ts";
import type { Target } from "../devices/target.ts";
import { isAvailable } from "../devices/validation.ts";
import { MultidropError } from "../errors.ts";
import { activeValues, completeValues, normalizeValues, settingNamed, valueProblems } from "./entry-values.ts";
import { LINE_KEYS } from "./places.ts";
import {
  addressOf,
  DEFAULT_PORT_NAME,
  describeEntry,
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
    const length = findModel(other.model)?.addressCount ?? 1;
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
function lineSettingsBeside(project: Project, port: string, model: Model): Values {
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
}

/** Adds a module with factory values, as the last of `modules`. */
export function addEntry(
  project: Project,
  { model: name, label = "", address, mac, network, ...rest }: NewEntry,
): Project {
  const model = requireModel(name);
  const base = { id: newEntryId(), label, model: model.name };
  if (model.addressCount === 0)
    return withModules(project, [{ ...base, mac, network, settings: completeValues(model, {}) }]);
  const port = rest.port ?? project.ports[0]?.name ?? DEFAULT_PORT_NAME;
  const entry = { ...base, port, settings: completeValues(model, lineSettingsBeside(project, port, model)) };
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
  const model = requireModel(original.model);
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

/** Settings that the changes switch off are dropped, and those that they switch on start at their factory values. */
export function withValues(entry: Entry, changes: Values): Entry {
  const model = requireModel(entry.model);
  const values = activeValues(model, { ...entry.settings, ...changes });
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
  return withModules({ ...project, ports }, added.modules);
}

/** A module as it was read from the bus. */
export interface Captured {
  target: Target;
  model: string;
  settings: Values;
}

export function portWithPath(project: Project, path: string): ProjectPort {
  const known = project.ports.find((port) => port.path === path);
  let name = path;
  for (let copy = 2; project.ports.some((port) => port.name === name); copy++) name = `${path} (${copy})`;
  return known ?? { name, path };
}

/** A module can hold a value that could not be written to it, such as a limit left from another input type. */
function withoutLeftovers(entry: Entry, warnings: string[]): Entry {
  const settings = { ...entry.settings };
  for (const { key, message } of valueProblems(entry)) {
    if (
      !(key in settings) ||
      LINE_KEYS.some((lineKey) => lineKey === key) ||
      !settingNamed(requireModel(entry.model), key)
    )
      continue;
    warnings.push(
      `Left out ${key} = ${settings[key]} of ${describeEntry(entry)}, which could not be written back. ${message}`,
    );
    delete settings[key];
  }
  return { ...entry, settings };
}

/** An entry that is there already keeps its label and unknown fields. It takes the module's settings if `update` is set. */
export function mergeCaptured(
  start: Project,
  captured: readonly Captured[],
  update = true,
): { project: Project; ids: Set<string>; warnings: string[] } {
  let project = start;
  const ids = new Set<string>();
  const warnings: string[] = [];
  for (const { target, model, settings: read } of captured) {
    const settings = normalizeValues(requireModel(model), read);
    const port = target.kind === "bus" ? portWithPath(project, target.port) : undefined;
    if (port && !project.ports.includes(port)) project = { ...project, ports: [...project.ports, port] };
    const place = target.kind === "lan" ? { mac: target.mac, network: target.network } : { port: port?.name };
    const isHere = (entry: Entry): boolean =>
      target.kind === "lan"
        ? entry.mac === target.mac
        : !!port && entry.port === port.name && entry.settings.address === read.address;
    const here = project.modules.filter((entry) => isHere(entry) && !ids.has(entry.id));
    const known =
      here.find((entry) => entry.model === model) ??
      here.find((entry) => entry.settings.protocol === read.protocol && entry.settings.baud === read.baud);
    if (known && !update) continue;
    const kept =
      known?.model === model ? activeValues(requireModel(model), { ...known.settings, ...settings }) : settings;
    const entry = withoutLeftovers(
      { id: newEntryId(), label: "", ...known, model, ...place, settings: kept },
      warnings,
    );
    project = known ? updateEntry(project, known.id, () => entry) : withModules(project, [entry]);
    ids.add(entry.id);
  }
  return { project, ids, warnings };
}
