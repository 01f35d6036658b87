import { findModel, requireModel } from "../../shared/devices/catalogue.ts";
import type { FoundModule, ListedModule } from "../../shared/devices/found-module.ts";
import { demoMapAt } from "../../shared/devices/mapped/demo-map.ts";
import { MAPPED_MODEL } from "../../shared/devices/mapped/models.ts";
import { type BusTarget, mapOf, type Target, targetKey, withoutMap } from "../../shared/devices/target.ts";
import { MultidropError } from "../../shared/errors.ts";
import type { NetworkPort } from "../../shared/lan/network-port.ts";
import { hostOf, rerouted, serverOf } from "./buses-behind.ts";
import type { Storage } from "./context.ts";
import { ModuleNotes } from "./module-notes.ts";

/** The modules in the tree. Every change is announced with `modules.changed`. */
export interface Directory {
  list(): ListedModule[];
  find(target: Target): ListedModule | undefined;
  /** Adds it, or refreshes the entry with its target or the id `replaces`. An earlier choice of model is applied. */
  add(module: FoundModule, replaces?: string): ListedModule;
  setModel(id: string, model: string): ListedModule;
  /** A device without a model becomes a plain Modbus device. Undefined takes the map away. */
  setMap(id: string, map: BusTarget["map"]): ListedModule;
  /** The entry at `from`, if there is one, keeps its id and its map, and moves. */
  move(from: Target, to: Target): void;
  /** The modules behind a serial server go with its socket. They follow its IP address by themselves. */
  moveBus(server: Target, socket: Pick<NetworkPort, "protocol" | "port">): void;
  /** A module has moved with the serial server that it is behind. */
  onRerouted(listener: (from: Target, to: Target) => void): void;
  remove(ids: readonly string[]): void;
  /** Where modules answered in this and earlier runs, most recent first. */
  lastSeen(): BusTarget[];
}

function withoutPassword(target: Target): Target {
  if (target.kind !== "lan") return target;
  const { password: _password, ...rest } = target;
  return rest;
}

function withMap(target: Target, map: BusTarget["map"]): Target {
  return target.kind === "bus" ? { ...withoutMap(target), ...(map && { map }) } : target;
}

export function createDirectory(storage: Storage, onChange: (modules: ListedModule[]) => void): Directory {
  const modules = new Map<string, ListedModule>();
  const notes = new ModuleNotes(storage);
  const listeners = new Set<(from: Target, to: Target) => void>();
  let count = 0;
  const list = (): ListedModule[] => [...modules.values()];
  const find = (target: Target): ListedModule | undefined =>
    list().find((module) => targetKey(module.target) === targetKey(target));

  function listed(id: string): ListedModule {
    const entry = modules.get(id);
    if (!entry) throw new MultidropError("usage", "That module is no longer listed.", "Search again.");
    return entry;
  }

  function store(entry: ListedModule): void {
    const target = { ...withoutPassword(entry.target), ...(entry.model ? { model: entry.model } : {}) };
    const module = { ...entry, target };
    modules.set(module.id, module);
    notes.keep(module);
  }

  /** A module stays with the server that it was found behind, also while another one has the same IP address. */
  function announce(): void {
    const servers = list().filter(hostOf);
    for (const { behind, ...module } of list()) {
      const server = modules.get(behind ?? "") ?? serverOf(module.target, servers);
      if (server?.id !== behind) modules.set(module.id, server ? { ...module, behind: server.id } : module);
    }
    onChange(list());
  }

  function put(entry: ListedModule): ListedModule {
    store(entry);
    announce();
    return listed(entry.id);
  }

  function reroute(server: ListedModule, change: (target: Target) => Target): void {
    for (const module of list().filter(({ behind }) => behind === server.id)) {
      const target = change(module.target);
      const there = find(target);
      if (there === module) continue;
      // Found at the new address already. One behind another server is about to move too, as when two swap addresses.
      if (there && (there.behind ?? server.id) === server.id) modules.delete(there.id);
      notes.forget(module);
      store({ ...module, target });
      for (const listener of listeners) listener(module.target, target);
    }
  }

  /** What was known before settles only what the module's answer leaves open: another device may stand there now. */
  function modelOf(found: FoundModule, replaced: ListedModule | undefined): string | null {
    const fits = (name: string): boolean => [...found.candidates, ...(found.alike ?? [])].includes(name);
    const inherited = replaced?.model && (replaced.modelChosen || fits(replaced.model)) ? replaced.model : undefined;
    const known = inherited ?? findModel(notes.modelOf(found))?.name;
    return known && (found.model === null || fits(known)) ? known : found.model;
  }

  return {
    list,
    find,
    lastSeen: () => notes.lastSeen(),
    add(found, replaces) {
      const existing = find(found.target);
      const replaced = modules.get(replaces ?? "");
      const named = modelOf(found, replaced);
      // Another model at that place is another module, which must not inherit the edits made for the first.
      const isOther = existing?.model && named && existing.model !== named && existing.identity !== found.identity;
      const before = replaced ?? (isOther ? undefined : existing);
      if (existing && existing !== before) modules.delete(existing.id);
      const map =
        mapOf(found.target) ??
        mapOf(before?.target) ??
        notes.mapOf(found) ??
        (found.target.kind === "bus" ? demoMapAt(found.target) : undefined);
      const model = named ?? (map ? MAPPED_MODEL.name : null);
      if (replaced) notes.forget(replaced);
      const host = hostOf(found);
      if (before && host && host !== hostOf(before)) reroute(before, (target) => rerouted(target, { host }));
      return put({
        ...found,
        target: withMap(found.target, map),
        model,
        id: before?.id ?? `module-${++count}`,
        ...(model === found.model ? {} : { modelChosen: true }),
        behind: before === existing ? before?.behind : undefined,
      });
    },
    setModel: (id, name) => put({ ...listed(id), model: requireModel(name).name, modelChosen: true }),
    setMap(id, map) {
      const entry = listed(id);
      if (entry.target.kind !== "bus" || entry.target.protocol === "dcon") {
        throw new MultidropError("unsupported", "A register map needs a device that speaks Modbus.");
      }
      const named = map && entry.model === null ? { model: MAPPED_MODEL.name, modelChosen: true } : {};
      return put({ ...entry, ...named, target: withMap(entry.target, map) });
    },
    move(from, to) {
      const entry = find(from);
      if (!entry) return;
      // One entry for each place, or the next write there would be credited to the wrong one.
      const displaced = find(to);
      if (displaced && displaced !== entry) modules.delete(displaced.id);
      if (targetKey(from) !== targetKey(to)) notes.forget(entry);
      put({ ...entry, target: withMap(to, mapOf(entry.target)) });
    },
    moveBus(target, { protocol, port }) {
      const server = find(target);
      if (!server) return;
      reroute(server, (module) => rerouted(module, { protocol, port }));
      announce();
    },
    onRerouted: (listener) => void listeners.add(listener),
    remove(ids) {
      for (const id of ids) modules.delete(id);
      announce();
    },
  };
}
