import { ActionIcon, Group, Menu, Text, Title, Tooltip } from "@mantine/core";
import { IconDots, IconRefresh } from "@tabler/icons-react";
import type { ReactNode } from "react";
import { Address } from "../../components/address.tsx";
import { MenuItems } from "../../components/context-menu.tsx";
import { ModuleState } from "../../components/module-state.tsx";
import { Tag } from "../../components/notice.tsx";
import { readSettings, useSettingsStore } from "../../components/settings/settings-store.ts";
import type { LiveSubject, SubjectProps } from "../feature.ts";
import { translate, unlessName } from "../language/current.ts";
import { useLabel } from "../module-labels.ts";
import { describeLine, modelName } from "../module-names.ts";
import { SubjectParts } from "./feature-parts.tsx";
import { useModuleActions } from "./menus.ts";

function Whereabouts({ subject: { module, model } }: { subject: LiveSubject }): ReactNode {
  const { target } = module;
  const firmware = module.firmware && `firmware ${module.firmware}`;
  if (target.kind === "lan")
    return translate([module.identity, module.ip, target.mac, firmware].filter(Boolean).join(" · "));
  if (target.kind === "console")
    return translate([target.port, `${target.baud} ${target.format}`, firmware].filter(Boolean).join(" · "));
  return (
    <>
      Address <Address value={target.address} span={module.init ? 1 : model?.addressCount} /> on{" "}
      {[target.port, describeLine(target), firmware].filter(Boolean).join(" · ")}
    </>
  );
}

function LiveActions({ subject: { module, model } }: { subject: LiveSubject }): ReactNode {
  const reading = useSettingsStore((entries) => entries[module.id]?.reading ?? false);
  const actions = useModuleActions(module);
  return (
    <Group gap={2} wrap="nowrap">
      {model && (
        <Tooltip label="Read the settings again">
          <ActionIcon aria-label="Read the settings again" aria-busy={reading} onClick={() => readSettings(module)}>
            <IconRefresh size={16} />
          </ActionIcon>
        </Tooltip>
      )}
      <Menu position="bottom-end">
        <Menu.Target>
          <ActionIcon aria-label="More actions">
            <IconDots size={16} />
          </ActionIcon>
        </Menu.Target>
        <Menu.Dropdown>
          <MenuItems actions={actions()} />
        </Menu.Dropdown>
      </Menu>
    </Group>
  );
}

export function ModuleHeader({ subject }: SubjectProps): ReactNode {
  const listedLabel = useLabel(subject.kind === "live" ? subject.module.target : undefined);
  const label = subject.kind === "live" ? listedLabel : subject.label;
  const name = subject.kind === "live" ? modelName(subject.module) : subject.model.name;
  return (
    <section className="module-header" aria-label="Selected module">
      <div className="module-title">
        {label && (
          <Text fz="lg" fw={600} truncate title={label} translate="no">
            {label}
          </Text>
        )}
        <Title order={2} fz="lg" fw={label ? 400 : undefined} maw="40%" flex="none" translate={unlessName(name)}>
          {name}
        </Title>
        {subject.kind === "live" ? <ModuleState module={subject.module} /> : <Tag tone="info">Project entry</Tag>}
        <Text c="dimmed" flex={1} truncate title={subject.model?.summary} className="module-summary">
          {subject.model?.summary}
        </Text>
        <SubjectParts part="moduleActions" subject={subject} />
        {subject.kind === "live" && <LiveActions subject={subject} />}
      </div>
      <Text size="xs" c="dimmed">
        {subject.kind === "live" ? <Whereabouts subject={subject} /> : "Edits go into the project. Nothing is sent."}
      </Text>
    </section>
  );
}
