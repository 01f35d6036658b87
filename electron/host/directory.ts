import { z } from "zod";
import { findModel, requireModel } from "../../shared/devices/catalogue.ts";
import type { FoundModule, ListedModule } from "../../shared/devices/found-module.ts";
import { type BusTarget, busTargetSchema, type Target, targetKey } from "../../shared/devices/target.ts";
import { MultidropError } from "../../shared/errors.ts";
import type { Directory, Storage } from "./context.ts";

const LAST_SEEN_LIMIT = 500;

function withoutPassword(target: Target): Target {
  if (target.kind !== "lan") return target;
  const { password: _password, ...rest } = target;
  return rest;
}

/** Several models can give one answer, so a choice holds for that answer at that place only. */
function choiceKey({ target, identity }: FoundModule): string | undefined {
  return target.kind === "bus" ? `${target.port}|${target.address}|${identity}` : undefined;
}

export function createDirectory(storage: Storage, onChange: (modules: ListedModule[]) => void): Directory {
  const modules = new Map<string, ListedModule>();
  let count = 0;
  const list = (): ListedModule[] => [...modules.values()];
  const find = (target: Target): ListedModule | undefined =>
    list().find((module) => targetKey(module.target) === targetKey(target));
  const lastSeen = (): BusTarget[] => storage.read("last-seen", z.array(busTargetSchema)) ?? [];
  const choices = (): Record<string, string> => storage.read("model-choices", z.record(z.string(), z.string())) ?? {};
  // These notes only save time later: a read-only profile must not fail a search.
  const note = (name: string, value: unknown): void => void storage.write(name, value).catch(() => undefined);

  function put(entry: ListedModule): ListedModule {
    const target = { ...withoutPassword(entry.target), ...(entry.model ? { model: entry.model } : {}) };
    const module = { ...entry, target };
    modules.set(module.id, module);
    if (target.kind === "bus") {
      const others = lastSeen().filter((seen) => targetKey(seen) !== targetKey(target));
      note("last-seen", [target, ...others].slice(0, LAST_SEEN_LIMIT));
    }
    const key = choiceKey(module);
    if (key && module.modelChosen) note("model-choices", { ...choices(), [key]: module.model });
    onChange(list());
    return module;
  }

  /** What was known before settles only what the module's answer leaves open: another device may stand there now. */
  function modelOf(found: FoundModule, replaced: ListedModule | undefined): string | null {
    const fits = (name: string): boolean => [...found.candidates, ...(found.alike ?? [])].includes(name);
    const inherited = replaced?.model && (replaced.modelChosen || fits(replaced.model)) ? replaced.model : undefined;
    const known = inherited ?? findModel(choices()[choiceKey(found) ?? ""])?.name;
    return known && (found.model === null || fits(known)) ? known : found.model;
  }

  /** The next module at that place, often the factory address, may be another model with the same answer. */
  function forgetChoice(module: ListedModule): void {
    const { [choiceKey(module) ?? ""]: forgotten, ...rest } = choices();
    if (forgotten) note("model-choices", rest);
  }

  return {
    list,
    find,
    lastSeen,
    add(found, replaces) {
      const existing = find(found.target);
      const replaced = modules.get(replaces ?? "");
      if (replaced && existing && existing !== replaced) modules.delete(existing.id);
      const model = modelOf(found, replaced);
      if (replaced) forgetChoice(replaced);
      const id = (replaced ?? existing)?.id ?? `module-${++count}`;
      return put({ ...found, model, id, ...(model === found.model ? {} : { modelChosen: true }) });
    },
    setModel(id, name) {
      const entry = modules.get(id);
      if (!entry) throw new MultidropError("usage", "That module is no longer listed.", "Search again.");
      return put({ ...entry, model: requireModel(name).name, modelChosen: true });
    },
    move(from, to) {
      const entry = find(from);
      if (!entry) return;
      // One entry for each place, or the next write there would be credited to the wrong one.
      const displaced = find(to);
      if (displaced && displaced !== entry) modules.delete(displaced.id);
      if (choiceKey(entry) !== choiceKey({ ...entry, target: to })) forgetChoice(entry);
      put({ ...entry, target: to });
    },
    remove(ids) {
      for (const id of ids) modules.delete(id);
      onChange(list());
    },
  };
}
