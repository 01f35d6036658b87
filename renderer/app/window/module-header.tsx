import { ActionIcon, Group, Menu, Text, Title, Tooltip } from "@mantine/core";
import { IconDots, IconRefresh } from "@tabler/icons-react";
import type { ReactNode } from "react";
import { describeLineSettings } from "../../../shared/protocols/connection.ts";
import { Address } from "../../components/address.tsx";
import { ModuleState } from "../../components/module-state.tsx";
import { Tag } from "../../components/notice.tsx";
import { notifyDone, notifyError } from "../../components/notify.tsx";
import { readSettings, useSettingsStore } from "../../components/settings/settings-store.ts";
import { api } from "../api.ts";
import type { LiveSubject, SubjectProps } from "../feature.ts";
import { forgetModules } from "../module-actions.ts";
import { modelName } from "../module-names.ts";
import { SubjectParts } from "./feature-parts.tsx";

function Whereabouts({ subject: { module, model } }: { subject: LiveSubject }): ReactNode {
  const { target } = module;
  const firmware = module.firmware && `firmware ${module.firmware}`;
  if (target.kind === "lan") return [module.identity, module.ip, target.mac, firmware].filter(Boolean).join(" · ");
  if (target.kind === "console")
    return [target.port, `${target.baud} ${target.format}`, firmware].filter(Boolean).join(" · ");
  return (
    <>
      Address <Address value={target.address} span={module.init ? 1 : model?.addressCount} /> on{" "}
      {[target.port, describeLineSettings(target), firmware].filter(Boolean).join(" · ")}
    </>
  );
}

function LiveActions({ subject: { module, model } }: { subject: LiveSubject }): ReactNode {
  const reading = useSettingsStore((entries) => entries[module.id]?.reading ?? false);
  const { target } = module;
  async function release(port: string): Promise<void> {
    await api.call("ports.release", { port });
    notifyDone(`${port} is free for other programs, until Multidrop next uses it.`);
  }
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
          {target.kind !== "lan" && (
            <Menu.Item onClick={() => release(target.port).catch(notifyError)}>Release the port</Menu.Item>
          )}
          <Menu.Item onClick={() => forgetModules([module]).catch(notifyError)}>Remove from the list</Menu.Item>
        </Menu.Dropdown>
      </Menu>
    </Group>
  );
}

export function ModuleHeader({ subject }: SubjectProps): ReactNode {
  return (
    <section className="module-header" aria-label="Selected module">
      <div className="module-title">
        <Group gap="xs" wrap="nowrap">
          <Title order={2} fz="lg" flex="none">
            {subject.kind === "live" ? modelName(subject.module) : subject.model.name}
          </Title>
          {subject.kind === "live" ? <ModuleState module={subject.module} /> : <Tag tone="info">Project entry</Tag>}
          <Text c="dimmed" truncate title={subject.model?.summary}>
            {subject.model?.summary}
          </Text>
        </Group>
        <Text size="xs" c="dimmed">
          {subject.kind === "live" ? (
            <Whereabouts subject={subject} />
          ) : (
            [subject.label, "Edits go into the project. Nothing is sent."].filter(Boolean).join(" · ")
          )}
        </Text>
      </div>
      <SubjectParts part="moduleActions" subject={subject} />
      {subject.kind === "live" && <LiveActions subject={subject} />}
    </section>
  );
}
