import { Text } from "@mantine/core";
import { type KeyboardEvent, type ReactNode, useCallback, useMemo, useState } from "react";
import { runReported } from "../../components/action.tsx";
import { useApp } from "../app-store.ts";
import { forgetModules } from "../module-actions.ts";
import { findModule, useModules } from "../modules-store.ts";
import { portKey, treeGroups, treeNodes } from "./tree-groups.ts";
import { GroupRow, ModuleRow } from "./tree-rows.tsx";

/** The arrow keys only move the focus: opening a module sends requests, which passing over it should not. */
function onTreeKey(event: KeyboardEvent<HTMLElement>, toggle: (key: string) => void): void {
  const rows = [...event.currentTarget.querySelectorAll<HTMLElement>("[role=treeitem]")];
  const row = event.target as HTMLElement;
  const index = rows.indexOf(row);
  const key = row.dataset.key ?? "";
  const module = findModule(key);
  const parent = rows.findLast((other, at) => at < index && Number(other.ariaLevel) < Number(row.ariaLevel));
  const actions: Record<string, () => void> = {
    ArrowDown: () => rows[index + 1]?.focus(),
    ArrowUp: () => rows[index - 1]?.focus(),
    Home: () => rows[0]?.focus(),
    End: () => rows.at(-1)?.focus(),
    ArrowLeft: () => (row.ariaExpanded === "true" ? toggle(key) : parent?.focus()),
    ArrowRight: () => (row.ariaExpanded === "false" ? toggle(key) : row.ariaExpanded && rows[index + 1]?.focus()),
    Delete: () =>
      module && runReported(() => forgetModules([module]).then(() => row.isConnected || rows[index - 1]?.focus())),
  };
  if (!actions[event.key]) return;
  event.preventDefault();
  actions[event.key]?.();
}

export function ModuleTree(): ReactNode {
  const ports = useApp((state) => state.ports);
  const modules = useModules((state) => state.modules);
  const selectedKey = useModules(({ selection }) =>
    selection?.kind === "port" ? portKey(selection.id) : selection?.id,
  );
  const [collapsed, setCollapsed] = useState<Record<string, boolean>>({});
  const [focused, setFocused] = useState<string>();
  const nodes = useMemo(() => treeNodes(treeGroups(ports, modules), collapsed), [ports, modules, collapsed]);
  const toggle = useCallback((key: string) => setCollapsed((before) => ({ ...before, [key]: !before[key] })), []);
  if (nodes.length === 0) {
    return (
      <Text size="xs" c="dimmed" p="xs">
        Ports, and the modules found on them, appear here.
      </Text>
    );
  }

  const keys = nodes.map(({ key }) => key);
  const tabStop = [focused, selectedKey].find((key) => key && keys.includes(key)) ?? keys[0];
  return (
    <div
      role="tree"
      aria-label="Modules"
      onKeyDown={(event) => onTreeKey(event, toggle)}
      onFocus={(event) => setFocused(event.target.dataset.key)}
    >
      {nodes.map(({ key, level, expanded, item }) => {
        const selected = key === selectedKey;
        const row = { rowKey: key, level, expanded, selected, tabStop: key === tabStop, onToggle: toggle };
        return "target" in item ? (
          <ModuleRow key={key} {...row} module={item} />
        ) : (
          <GroupRow key={key} {...row} group={item} />
        );
      })}
    </div>
  );
}
