import type { RegisterMap } from "../devices/mapped/register-map.ts";
import { LONGEST_MAP_NAME } from "../devices/mapped/register-map.ts";
import { settingKeyOf, settingValues, valueNameOf } from "../devices/mapped/settings.ts";
import { MultidropError } from "../errors.ts";
import { type Entry, MAX_MAPS, type Project } from "./project.ts";

/** Letter case does not matter, unless two maps differ only by it. */
export function mapNamed(maps: readonly RegisterMap[], name: string): RegisterMap | undefined {
  const plain = (text: string): string => text.normalize("NFKC").trim().toLowerCase();
  return maps.find((map) => map.name === name) ?? maps.find((map) => plain(map.name) === plain(name));
}

/** What the entry held for a value that is no setting of this map is dropped. */
export function withEntryMap({ map: _earlier, ...entry }: Entry, map: RegisterMap | undefined): Entry {
  const keys = new Set(map && settingValues(map).map(({ name }) => settingKeyOf(name)));
  const kept = Object.entries(entry.settings).filter(([key]) => valueNameOf(key) === undefined || keys.has(key));
  return { ...entry, ...(map && { map }), settings: Object.fromEntries(kept) };
}

/** Adds a map, or replaces the one of its name for every device that shares it. */
export function putMap(project: Project, map: RegisterMap): Project {
  const earlier = project.maps.find(({ name }) => name === map.name);
  if (!earlier && project.maps.length >= MAX_MAPS)
    throw new MultidropError("invalid-value", `A project holds at most ${MAX_MAPS} register maps.`);
  if (!earlier) return { ...project, maps: [...project.maps, map] };
  if (isSameMap(earlier, map)) return project;
  return {
    ...project,
    maps: project.maps.map((other) => (other === earlier ? map : other)),
    modules: project.modules.map((entry) => (entry.map?.name === map.name ? withEntryMap(entry, map) : entry)),
  };
}

/** A map's fields come in another order once it has been to the host and back. */
export function isSameMap(left: RegisterMap, right: RegisterMap): boolean {
  const ordered = (_key: string, value: unknown): unknown =>
    value && typeof value === "object" && !Array.isArray(value)
      ? Object.fromEntries(Object.entries(value).sort(([one], [other]) => (one < other ? -1 : 1)))
      : value;
  return left === right || JSON.stringify(left, ordered) === JSON.stringify(right, ordered);
}

/**
 * The project's own copy of a map that a device brings with it. One that differs from the map of its name gets another
 * name, because replacing that would change where other devices are written.
 */
export function adoptMap(project: Project, map: RegisterMap): { project: Project; map: RegisterMap } {
  for (let copy = 1; ; copy++) {
    const named = copy === 1 ? map : { ...map, name: `${map.name.slice(0, LONGEST_MAP_NAME - 7)} (${copy})` };
    const held = project.maps.find(({ name }) => name === named.name);
    if (!held) return { project: putMap(project, named), map: named };
    if (isSameMap(held, named)) return { project, map: held };
  }
}
