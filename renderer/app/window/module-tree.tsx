import { Text } from "@mantine/core";
import {
  IconAlertTriangle,
  IconChevronDown,
  IconChevronRight,
  IconNetwork,
  IconPencil,
  IconPlug,
} from "@tabler/icons-react";
import { type KeyboardEvent, memo, type ReactNode, useMemo, useState } from "react";
import type { ListedModule } from "../../../shared/devices/found-module.ts";
import { Address } from "../../components/address.tsx";
import { ModuleState } from "../../components/module-state.tsx";
import { notifyError } from "../../components/notify.tsx";
import { hasUnwrittenEdits, useSettingsStore } from "../../components/settings/settings-store.ts";
import { useApp } from "../app-store.ts";
import { useFeatureParts } from "../features.ts";
import { forgetModules } from "../module-actions.ts";
import { describeRoute, modelName, shortName } from "../module-names.ts";
import { findModule, openModule, useModules } from "../modules-store.ts";
import { BUS_PANEL, editSearch, openSearchPanel } from "../search-store.ts";
import { type TreeGroup, treeGroups } from "./tree-groups.ts";

interface ModuleRowProps {
  module: ListedModule;
  selected: boolean;
  tabStop: boolean;
}

const ModuleRow = memo(function ModuleRow({ module, selected, tabStop }: ModuleRowProps): ReactNode {
  const edited = useSettingsStore((entries) => hasUnwrittenEdits(entries[module.id]));
  const tabs = useFeatureParts("tabs").flatMap(([, general]) => general);
  const { target, notices = [] } = module;
  const open = (): void =>
    openModule(module.id, tabs.find((tab) => tab.followsSelection && tab.id === useModules.getState().tab)?.id);
  return (
    <button
      type="button"
      role="treeitem"
      className="tree-row"
      aria-level={2}
      aria-selected={selected}
      data-key={module.id}
      tabIndex={tabStop ? 0 : -1}
      title={[modelName(module), describeRoute(target), ...notices].join("\n")}
      onClick={open}
    >
      <span className="tree-label">{shortName(module)}</span>{" "}
      {edited && <IconPencil size={14} color="var(--warning)" role="img" aria-label="Has unwritten changes" />}
      {notices.length > 0 && (
        <IconAlertTriangle size={14} color="var(--warning)" role="img" aria-label={notices.join(" ")} />
      )}
      <ModuleState module={module} />{" "}
      <span className="tree-place">
        {target.kind === "bus" ? <Address value={target.address} /> : <span className="mono">{module.ip}</span>}
      </span>
    </button>
  );
});

interface GroupRowProps {
  group: TreeGroup;
  expanded: boolean;
  tabStop: boolean;
  onToggle(): void;
}

function GroupRow({ group, expanded, tabStop, onToggle }: GroupRowProps): ReactNode {
  const empty = group.modules.length === 0;
  const Chevron = expanded ? IconChevronDown : IconChevronRight;
  const Picture = group.kind === "port" ? IconPlug : IconNetwork;
  function offerSearch(): void {
    editSearch({ ports: [group.label] });
    openSearchPanel(BUS_PANEL);
  }
  return (
    <button
      type="button"
      role="treeitem"
      className="tree-heading"
      aria-level={1}
      aria-selected={false}
      aria-expanded={empty ? undefined : expanded}
      data-key={group.key}
      tabIndex={tabStop ? 0 : -1}
      title={[group.label, group.description].filter(Boolean).join("\n")}
      onClick={empty ? offerSearch : onToggle}
    >
      <Chevron size={14} className="muted" visibility={empty ? "hidden" : undefined} aria-hidden />
      <Picture size={15} aria-hidden />
      <span className="tree-label">{group.label}</span>{" "}
      <Text span size="xs" c="dimmed">
        {empty ? "no modules" : group.modules.length}
      </Text>
    </button>
  );
}

/** The arrow keys only move the focus: opening a module sends requests, which passing over it should not. */
function onTreeKey(event: KeyboardEvent<HTMLElement>): void {
  const rows = [...event.currentTarget.querySelectorAll<HTMLElement>("[role=treeitem]")];
  const row = event.target as HTMLElement;
  const index = rows.indexOf(row);
  const module = findModule(row.dataset.key ?? "");
  const parent = rows.findLast((candidate, at) => at <= index && candidate.ariaLevel === "1");
  const actions: Record<string, () => void> = {
    ArrowDown: () => rows[index + 1]?.focus(),
    ArrowUp: () => rows[index - 1]?.focus(),
    Home: () => rows[0]?.focus(),
    End: () => rows.at(-1)?.focus(),
    ArrowLeft: () => (row.ariaExpanded === "true" ? row.click() : parent?.focus()),
    ArrowRight: () => (row.ariaExpanded === "false" ? row.click() : row.ariaExpanded && rows[index + 1]?.focus()),
    Delete: () =>
      module && forgetModules([module]).then(() => row.isConnected || rows[index - 1]?.focus(), notifyError),
  };
  if (!actions[event.key]) return;
  event.preventDefault();
  actions[event.key]?.();
}

export function ModuleTree(): ReactNode {
  const ports = useApp((state) => state.ports);
  const modules = useModules((state) => state.modules);
  const selectedId = useModules(({ selection }) => (selection?.kind === "live" ? selection.id : undefined));
  const groups = useMemo(() => treeGroups(ports, modules), [ports, modules]);
  const [collapsed, setCollapsed] = useState<Record<string, boolean>>({});
  const [focused, setFocused] = useState<string>();
  if (groups.length === 0) {
    return (
      <Text size="xs" c="dimmed" p="xs">
        Ports, and the modules found on them, appear here.
      </Text>
    );
  }

  const shownOf = (group: TreeGroup): ListedModule[] => (collapsed[group.key] ? [] : group.modules);
  const keys = groups.flatMap((group) => [group.key, ...shownOf(group).map(({ id }) => id)]);
  const tabStop = [focused, selectedId].find((key) => key && keys.includes(key)) ?? keys[0];
  return (
    <div
      role="tree"
      aria-label="Modules"
      onKeyDown={onTreeKey}
      onFocus={(event) => setFocused(event.target.dataset.key)}
    >
      {groups.flatMap((group) => [
        <GroupRow
          key={group.key}
          group={group}
          expanded={!collapsed[group.key]}
          tabStop={tabStop === group.key}
          onToggle={() => setCollapsed({ ...collapsed, [group.key]: !collapsed[group.key] })}
        />,
        ...shownOf(group).map((module) => (
          <ModuleRow
            key={module.id}
            module={module}
            selected={module.id === selectedId}
            tabStop={tabStop === module.id}
          />
        )),
      ])}
    </div>
  );
}
