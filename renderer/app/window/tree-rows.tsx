import { Text } from "@mantine/core";
import {
  IconAlertTriangle,
  IconChevronDown,
  IconChevronRight,
  IconNetwork,
  IconPencil,
  IconPlug,
} from "@tabler/icons-react";
import { type ButtonHTMLAttributes, type CSSProperties, type MouseEvent, memo, type ReactNode } from "react";
import type { ListedModule } from "../../../shared/devices/found-module.ts";
import { parseNetworkPort } from "../../../shared/lan/network-port.ts";
import { Address } from "../../components/address.tsx";
import { contextMenu } from "../../components/context-menu.tsx";
import { ModuleState } from "../../components/module-state.tsx";
import { hasUnwrittenEdits, useSettingsStore } from "../../components/settings/settings-store.ts";
import { useFeatureParts } from "../features.ts";
import { unlessName } from "../language/current.ts";
import { useLocale } from "../language/language-store.ts";
import { useLabel } from "../module-labels.ts";
import { describeRoute, modelName, shortName } from "../module-names.ts";
import { openModule, openPort, useModules } from "../modules-store.ts";
import { groupActions, openingActions, useModuleActions } from "./menus.ts";
import type { TreeGroup } from "./tree-groups.ts";

export interface RowProps {
  rowKey: string;
  level: number;
  /** Undefined for a row with nothing under it. */
  expanded: boolean | undefined;
  selected: boolean;
  tabStop: boolean;
  onToggle(key: string): void;
}

function Row({ row, children, ...props }: { row: RowProps } & ButtonHTMLAttributes<HTMLButtonElement>): ReactNode {
  const { rowKey, level, expanded, selected, tabStop, onToggle } = row;
  const Chevron = expanded ? IconChevronDown : IconChevronRight;
  function toggle(event: MouseEvent): void {
    event.stopPropagation();
    onToggle(rowKey);
  }
  return (
    <button
      type="button"
      role="treeitem"
      aria-level={level}
      aria-selected={selected}
      aria-expanded={expanded}
      data-key={rowKey}
      tabIndex={tabStop ? 0 : -1}
      style={{ "--level": level } as CSSProperties}
      {...props}
    >
      {expanded !== undefined && <Chevron size={14} className="tree-chevron" aria-hidden onClick={toggle} />}
      {children}
    </button>
  );
}

export const ModuleRow = memo(function ModuleRow({ module, ...row }: RowProps & { module: ListedModule }): ReactNode {
  useLocale();
  const edited = useSettingsStore((entries) => hasUnwrittenEdits(entries[module.id]));
  const tabs = useFeatureParts("tabs").flatMap(([, general]) => general);
  const actions = useModuleActions(module);
  const { target, notices = [] } = module;
  const label = useLabel(target);
  const open = (): void =>
    openModule(module.id, tabs.find((tab) => tab.followsSelection && tab.id === useModules.getState().tab)?.id);
  return (
    <Row
      row={row}
      className="tree-row"
      title={[label, modelName(module), describeRoute(target), module.ip, ...notices].filter(Boolean).join("\n")}
      onClick={open}
      {...contextMenu(label ?? shortName(module), () => [...openingActions(module), ...actions()])}
    >
      <span className="tree-label" translate={unlessName(shortName(module))}>
        {shortName(module)}
      </span>{" "}
      {label && (
        <span className="tree-title" translate="no">
          {label}{" "}
        </span>
      )}
      {edited && <IconPencil size={14} color="var(--warning)" role="img" aria-label="Has unwritten changes" />}
      {notices.length > 0 && (
        <IconAlertTriangle size={14} color="var(--warning)" role="img" aria-label={notices.join(" ")} />
      )}
      <ModuleState module={module} />{" "}
      <span className="tree-place">
        {target.kind === "bus" ? <Address value={target.address} /> : <span className="mono tree-ip">{module.ip}</span>}
      </span>
    </Row>
  );
});

/** Under its serial server, a bus needs no address. */
function titleOf({ label, behind }: TreeGroup): string {
  if (!behind) return label;
  const { protocol, port, rfc2217 } = parseNetworkPort(label);
  return rfc2217 ? `Bus, ${protocol.toUpperCase()} ${port}, any baud rate` : `Bus, ${protocol.toUpperCase()} ${port}`;
}

export function GroupRow({ group, ...row }: RowProps & { group: TreeGroup }): ReactNode {
  const Picture = group.kind === "port" ? IconPlug : IconNetwork;
  return (
    <Row
      row={row}
      className="tree-heading"
      title={[group.label, group.description].filter(Boolean).join("\n")}
      onClick={() => (group.kind === "port" ? openPort(group.label) : row.onToggle(group.key))}
      {...contextMenu(group.label, () => groupActions(group))}
    >
      <Picture size={15} aria-hidden />
      <span className="tree-label">{titleOf(group)}</span>{" "}
      <Text span size="xs" c="dimmed">
        {group.modules.length === 0 ? "no modules" : group.modules.length}
      </Text>
    </Row>
  );
}
