import { requireModel } from "../devices/catalogue.ts";
import type { Values } from "../devices/setting.ts";
import { mapOf, type Target } from "../devices/target.ts";
import { portWithPath, updateEntry, withModules } from "./edit.ts";
import { requireModelOf } from "./entry-model.ts";
import { activeValues, normalizeValues, settingNamed, valueProblems } from "./entry-values.ts";
import { adoptMap, withEntryMap } from "./maps.ts";
import { isLineKey } from "./places.ts";
import { describeEntry, type Entry, newEntryId, type Project } from "./project.ts";

/** A module as it was read from the bus. */
export interface Captured {
  target: Target;
  model: string;
  settings: Values;
}

/** A module can hold a value that could not be written to it, such as a limit left from another input type. */
function withoutLeftovers(entry: Entry, warnings: string[]): Entry {
  const settings = { ...entry.settings };
  for (const { key, message } of valueProblems(entry)) {
    if (!(key in settings) || isLineKey(key) || !settingNamed(requireModelOf(entry), key)) continue;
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
    const settings = normalizeValues(requireModel(model, mapOf(target)), read);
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
    const brought = mapOf(target);
    const adopted = brought && adoptMap(project, brought);
    project = adopted?.project ?? project;
    const isSame = known?.model === model;
    const map = adopted?.map ?? (isSame && read.protocol !== "dcon" ? known.map : undefined);
    // What was kept for another map may have the same names, but need not mean the same registers.
    const earlier = isSame ? withEntryMap(known, known.map === map ? map : undefined).settings : {};
    const kept = activeValues(requireModel(model, map), { ...earlier, ...settings });
    const entry = withoutLeftovers(
      withEntryMap({ id: newEntryId(), label: "", ...known, model, ...place, settings: kept }, map),
      warnings,
    );
    project = known ? updateEntry(project, known.id, () => entry) : withModules(project, [entry]);
    ids.add(entry.id);
  }
  return { project, ids, warnings };
}
