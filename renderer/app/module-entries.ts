import { findModel } from "../../shared/devices/catalogue.ts";
import type { FoundModule } from "../../shared/devices/found-module.ts";
import type { BusTarget, Target } from "../../shared/devices/target.ts";
import { connectionOf } from "../../shared/project/places.ts";
import type { Entry, Installation } from "../../shared/project/project.ts";

/** A port's options and the case of a COM name do not make it another line. */
export function lineOf(port: string): string {
  return /^(com\d+$|tcp:|udp:)/i.test(port) ? port.toLowerCase().replace(/\/?(\?.*)?$/, "") : port;
}

const placeOf = (port: string, address: unknown): string => `${lineOf(port)} ${address}`;

function hasLineSettings(entry: Entry, target: BusTarget): boolean {
  const model = findModel(entry.model);
  const wanted = model && connectionOf(model, entry.settings);
  return wanted?.baud === target.baud && wanted.protocol === target.protocol && wanted.checksum === target.checksum;
}

function groupBy<Item, Key>(items: readonly Item[], keyOf: (item: Item) => Key): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.get(key)?.push(item)) groups.set(key, [item]);
  }
  return groups;
}

function only<Item>(items: readonly Item[]): Item | undefined {
  return items.length === 1 ? items[0] : undefined;
}

export type EntryFinder = (target: Target) => Entry | undefined;

/**
 * Finds the project's entry for the module at a target: the same line, address and model. Line settings decide only
 * between modules that share those. In doubt there is none, because a wrong label would point at the wrong machine.
 */
export function entryFinder({ ports, modules: entries }: Installation, listed: readonly FoundModule[]): EntryFinder {
  const paths = new Map(ports.map(({ name, path }) => [name, path]));
  const entriesAt = groupBy(entries, (entry) => {
    const model = findModel(entry.model);
    return (
      entry.mac ?? placeOf(paths.get(entry.port ?? "") ?? "", model && connectionOf(model, entry.settings).address)
    );
  });
  const listedAt = groupBy(listed, ({ target }) => target.kind === "bus" && placeOf(target.port, target.address));

  return (target) => {
    if (target.kind === "console") return undefined;
    if (target.kind === "lan") {
      return only((entriesAt.get(target.mac) ?? []).filter(({ network }) => network === target.network));
    }
    const place = placeOf(target.port, target.address);
    const there = listedAt.get(place) ?? [];
    const twins = there.filter(({ target: other }) => other.kind === "bus" && other.model === target.model);
    // In INIT a module answers at address 0, whichever it is.
    if (twins.some(({ init }) => init) && target.address === 0) return undefined;
    const candidates = (entriesAt.get(place) ?? []).filter(
      ({ model }) => target.model === undefined || findModel(model) === findModel(target.model),
    );
    const exact = candidates.filter((entry) => hasLineSettings(entry, target));
    return only(exact) ?? (twins.length > 1 || target.model === undefined ? undefined : only(candidates));
  };
}
