import { FORMAT_NAME, FORMAT_VERSION } from "./file-schema.ts";
import { LINE_KEYS } from "./places.ts";
import { type Entry, type Extra, type Project, sortedModules } from "./project.ts";

const sortNames = new Map<string, string>(LINE_KEYS.map((key, index) => [key, ` ${index}`]));

/** Line settings first, then by name with 2 before 10. No locale and no release changes this order. */
export function sortKeys(keys: Iterable<string>): string[] {
  const sortName = (key: string): string => {
    if (!sortNames.has(key))
      sortNames.set(
        key,
        key.replace(/\d+/g, (digits) => digits.padStart(6, "0")),
      );
    return sortNames.get(key) as string;
  };
  return [...keys].sort((left, right) => (sortName(left) < sortName(right) ? -1 : 1));
}

function sorted(fields: Extra = {}): Extra {
  return Object.fromEntries(sortKeys(Object.keys(fields)).map((key) => [key, fields[key]]));
}

function fileModule({ label, model, port, mac, network, map, settings, extra, extraSettings }: Entry): Extra {
  return {
    label,
    model,
    port,
    mac,
    network,
    registerMap: map?.name,
    ...sorted(extra),
    settings: sorted({ ...extraSettings, ...settings }),
  };
}

/** The same project always gives the same bytes, one value to a line, so that it diffs well. */
export function serializeProject(project: Project): string {
  const { $schema, ...extra } = project.extra;
  const file = {
    $schema,
    format: FORMAT_NAME,
    version: FORMAT_VERSION,
    notes: project.notes ? project.notes.split("\n") : [],
    ports: project.ports.map((port) => ({ name: port.name, path: port.path, ...sorted(port.extra) })),
    modules: sortedModules(project).map(fileModule),
    registerMaps: project.maps.length > 0 ? project.maps : undefined,
    ...sorted(extra),
  };
  return `${JSON.stringify(file, null, 2)}\n`;
}
