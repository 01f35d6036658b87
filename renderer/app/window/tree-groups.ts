import type { PortInfo } from "../../../shared/api/bus.ts";
import type { ListedModule } from "../../../shared/devices/found-module.ts";
import type { Target } from "../../../shared/devices/target.ts";

export interface TreeGroup {
  key: string;
  label: string;
  kind: "port" | "network";
  description?: string | null;
  modules: ListedModule[];
}

function groupOf(target: Target): TreeGroup {
  if (target.kind !== "lan") return { key: `port ${target.port}`, label: target.port, kind: "port", modules: [] };
  const label = target.network === "demo" ? "Simulated LAN" : (target.network ?? "Local network");
  return { key: `network ${target.network ?? ""}`, label, kind: "network", modules: [] };
}

const natural = new Intl.Collator("en", { numeric: true });

export function compareModules(left: ListedModule, right: ListedModule): number {
  const place = ({ target, ip }: ListedModule): string =>
    target.kind === "bus" ? `${target.port} ${target.address}` : (ip ?? "");
  return natural.compare(place(left), place(right));
}

/** The serial ports, and every other port or network on which a module was found. */
export function treeGroups(ports: readonly PortInfo[], modules: readonly ListedModule[]): TreeGroup[] {
  const groups = new Map<string, TreeGroup>();
  for (const { path, kind, description } of ports) {
    const key = `port ${path}`;
    if (kind === "serial") groups.set(key, { key, label: path, kind: "port", description, modules: [] });
  }
  for (const module of modules.toSorted(compareModules)) {
    const fresh = groupOf(module.target);
    const group = groups.get(fresh.key) ?? fresh;
    group.modules.push(module);
    groups.set(group.key, group);
  }
  const rank = (group: TreeGroup): number => (group.modules.length === 0 ? 2 : Number(group.kind === "network"));
  return [...groups.values()].sort(
    (left, right) => rank(left) - rank(right) || natural.compare(left.label, right.label),
  );
}
