import type { PortInfo } from "../../../shared/api/bus.ts";
import type { ListedModule } from "../../../shared/devices/found-module.ts";

export interface TreeGroup {
  key: string;
  label: string;
  kind: "port" | "network";
  description?: string | null;
  /** The id of the serial server that it hangs under. */
  behind?: string;
  modules: ListedModule[];
}

export function portKey(path: string): string {
  return `port ${path}`;
}

function groupOf({ target, behind }: ListedModule): TreeGroup {
  if (target.kind !== "lan")
    return { key: portKey(target.port), label: target.port, kind: "port", behind, modules: [] };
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
    const key = portKey(path);
    if (kind === "serial") groups.set(key, { key, label: path, kind: "port", description, modules: [] });
  }
  for (const module of modules.toSorted(compareModules)) {
    const fresh = groupOf(module);
    const group = groups.get(fresh.key) ?? fresh;
    group.modules.push(module);
    groups.set(group.key, group);
  }
  const rank = (group: TreeGroup): number => (group.modules.length === 0 ? 2 : Number(group.kind === "network"));
  return [...groups.values()].sort(
    (left, right) => rank(left) - rank(right) || natural.compare(left.label, right.label),
  );
}

export interface TreeNode {
  key: string;
  level: number;
  /** Undefined when nothing is under it. */
  expanded: boolean | undefined;
  item: TreeGroup | ListedModule;
}

/** The rows on show, from the top. */
export function treeNodes(groups: readonly TreeGroup[], collapsed: Record<string, boolean>): TreeNode[] {
  function branch(item: TreeNode["item"], level: number): TreeNode[] {
    const key = "target" in item ? item.id : item.key;
    const children = "target" in item ? groups.filter(({ behind }) => behind === key) : item.modules;
    const expanded = children.length > 0 ? !collapsed[key] : undefined;
    return [{ key, level, expanded, item }, ...(expanded ? children.flatMap((child) => branch(child, level + 1)) : [])];
  }
  return groups.filter(({ behind }) => !behind).flatMap((group) => branch(group, 1));
}
