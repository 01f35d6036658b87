import type { ListedModule } from "../../shared/devices/found-module.ts";
import { targetKey } from "../../shared/devices/target.ts";
import { notifyWarning } from "../components/notify.tsx";
import { entryOf, hasUnwrittenEdits } from "../components/settings/settings-store.ts";
import { describeModule, modelName } from "./module-names.ts";
import { select, setModules, useModules } from "./modules-store.ts";

/** The list has one entry for each place, so a module that arrives at one pushes the other off. */
function announceDisplaced(before: readonly ListedModule[], listed: readonly ListedModule[]): void {
  const ids = new Set(listed.map(({ id }) => id));
  for (const gone of before.filter(({ id }) => !ids.has(id))) {
    const place = targetKey(gone.target);
    const newcomer = listed.find(({ target }) => targetKey(target) === place);
    if (!newcomer) continue;
    const reason = `Another module (${modelName(newcomer)}) is at that place now. A search lists both, once each has a place of its own.`;
    const edits = hasUnwrittenEdits(entryOf(gone.id)) ? "\nIts unwritten changes were dropped." : "";
    notifyWarning(place, `The ${describeModule(gone)} was taken off the list.`, reason + edits);
  }
}

/** The lines that went elsewhere with their serial server: each new port by its old one. */
export function movedPorts(before: readonly ListedModule[], listed: readonly ListedModule[]): Map<string, string> {
  const targets = new Map(before.map(({ id, target }) => [id, target]));
  const moves = new Map<string, string>();
  for (const { id, target, behind } of listed) {
    const was = targets.get(id);
    if (behind && was?.kind === "bus" && target.kind === "bus" && was.port !== target.port) {
      moves.set(was.port, target.port);
    }
  }
  return moves;
}

/** Takes the host's new list. */
export function followListing(listed: ListedModule[]): void {
  const { modules, selection } = useModules.getState();
  announceDisplaced(modules, listed);
  const moved = selection?.kind === "port" ? movedPorts(modules, listed).get(selection.id) : undefined;
  setModules(listed);
  if (moved) select({ kind: "port", id: moved });
}
