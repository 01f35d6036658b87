import { ANY_DCON } from "../devices/common/numbered-family.ts";
import type { Target } from "../devices/target.ts";
import { hasFixedLineSettings } from "../lan/network-port.ts";
import { modelOf } from "./entry-model.ts";
import { connectionOf } from "./places.ts";
import { addressOf, type Entry, type Installation } from "./project.ts";

/** Windows takes `com3` and `\\.\COM3` for COM3, and the options of a network port do not change where it leads. */
export function lineKey(path: string): string {
  if (/^[\w-]+:\/\//.test(path)) return path.replace(/\/?(\?.*)?$/, "").toLowerCase();
  return path.replace(/^(?:\\\\\.\\)?com(?=\d+$)/i, "COM");
}

const indexes = new WeakMap<Entry[], { ports: Installation["ports"]; lines: Map<string, Entry[]> }>();

/** The entries of every port of the project that leads to this path. */
export function entriesOnPort({ ports, modules }: Installation, path: string): Entry[] {
  let index = indexes.get(modules);
  if (index?.ports !== ports) {
    const keys = new Map<string | undefined, string | undefined>(
      ports.map((port) => [port.name, port.path && lineKey(port.path)]),
    );
    index = { ports, lines: new Map() };
    for (const entry of modules) {
      const key = keys.get(entry.port);
      if (key) index.lines.get(key)?.push(entry) ?? index.lines.set(key, [entry]);
    }
    indexes.set(modules, index);
  }
  return index.lines.get(lineKey(path)) ?? [];
}

/**
 * The entry for the module that answers at a target. A wrong label is worse than none, so an entry of another model
 * does not count, and of several at one address only the one with the target's protocol and baud rate does.
 */
export function entryAt(project: Installation, target: Target, model = target.model): Entry | undefined {
  if (target.kind === "console") return undefined;
  if (target.kind === "lan") return project.modules.find((entry) => entry.mac === target.mac);
  const here = entriesOnPort(project, target.port).filter(
    (entry) =>
      addressOf(entry) === target.address &&
      (!model || entry.model === model || (entry.model === ANY_DCON && target.protocol === "dcon")),
  );
  if (here.length === 1 && model) return here[0];
  const [sole, ...more] = here.filter((entry) => {
    const entryModel = modelOf(entry);
    const home = entryModel && connectionOf(entryModel, entry.settings);
    return home?.protocol === target.protocol && (home.baud === target.baud || hasFixedLineSettings(target.port));
  });
  return more.length === 0 ? sole : undefined;
}

/** Undefined unless the project has the entry's host watchdog switched on. */
export function watchdogSecondsOf({ settings }: Entry): number | undefined {
  const seconds = settings["watchdog.timeoutS"];
  return settings["watchdog.enabled"] === true && typeof seconds === "number" ? seconds : undefined;
}
