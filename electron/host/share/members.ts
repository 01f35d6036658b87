import type { ShareRequest } from "../../../shared/api/share.ts";
import type { BusTarget } from "../../../shared/devices/target.ts";
import { MultidropError } from "../../../shared/errors.ts";
import { modelOf, requireModelOf } from "../../../shared/project/entry-model.ts";
import { connectionOf } from "../../../shared/project/places.ts";
import { addressOf, describeEntry, type Entry, sortedModules } from "../../../shared/project/project.ts";
import { moduleNames, sharedChannels, type TreeModule } from "../../../shared/tools/share/tree.ts";
import type { Lines } from "../context.ts";
import { unlistedPlaces } from "./unlisted-line.ts";

/** An entry of the project that has something to share. */
export interface Member {
  entry: Entry;
  node: TreeModule;
  /** Absent while its port has no path. */
  target?: BusTarget;
  /** Tried while it is silent. */
  otherPlaces: BusTarget[];
}

const PATH_HINT = "Say which port of this computer it is: under Ports and notes, or with --port.";

function targetOf(entry: Entry, port: string, timeoutMs: number | undefined): BusTarget {
  const { model, map } = entry;
  return { ...connectionOf(requireModelOf(entry), entry.settings), kind: "bus", port, model, map, timeoutMs };
}

/** `warnings` names what is left out, or cannot be reached. */
export function membersOf(
  lines: Lines,
  { project, ids, timeoutMs }: ShareRequest,
): { members: Member[]; warnings: string[] } {
  const members: Member[] = [];
  const warnings = new Set<string>();
  const chosen = ids && new Set(ids);
  const sorted = sortedModules(project);
  for (const { name: port, path } of project.ports) {
    const entries = sorted.filter((entry) => entry.port === port);
    const names = moduleNames(entries);
    for (const [index, entry] of entries.entries()) {
      if (chosen && !chosen.has(entry.id)) continue;
      const description = describeEntry(entry);
      const channels = sharedChannels(entry);
      if (!modelOf(entry)) warnings.add(`${description} is not shared, because its model is not known.`);
      if (channels.length === 0) continue;
      if (!path) warnings.add(`The port ${port} has no path, so its modules have no values.`);
      const node = { port, name: names[index] as string, description, channels };
      const target = path ? targetOf(entry, lines.get(path).port, timeoutMs) : undefined;
      // What answers at other line settings could be the other module at that address.
      const isAlone = entries.every((other) => other === entry || addressOf(other) !== addressOf(entry));
      members.push({ entry, node, target, otherPlaces: target && isAlone ? unlistedPlaces(entry, target) : [] });
    }
  }
  const [first] = members;
  if (!first) throw new MultidropError("usage", "The project has no module with channels or a register map to share.");
  if (!members.some(({ target }) => target)) {
    throw new MultidropError("port-missing", `The port ${first.node.port} has no path.`, PATH_HINT);
  }
  return { members, warnings: [...warnings] };
}
