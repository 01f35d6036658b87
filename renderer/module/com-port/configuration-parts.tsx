import { Group, Table, Text } from "@mantine/core";
import type { ReactNode } from "react";
import { findSpec, hasFeature, portKey, SINCE, type Spec } from "../../../shared/devices/converters/specs.ts";
import type { ListedModule } from "../../../shared/devices/found-module.ts";
import { api } from "../../app/api.ts";
import type { SubjectProps } from "../../app/feature.ts";
import { describeModule, describeRoute } from "../../app/module-names.ts";
import { ActionButton } from "../../components/action.tsx";
import { confirm } from "../../components/confirm.tsx";
import { Section } from "../../components/layout.tsx";
import { Notice } from "../../components/notice.tsx";
import { notifyDone } from "../../components/notify.tsx";
import { useSettings } from "../../components/settings/use-settings.ts";
import { PortAddress } from "./port-address.tsx";

/** Explains the wait, which for a factory-new tM-752N is the first thing that its user meets. */
export function SlowNotice({ subject }: SubjectProps): ReactNode {
  const target = subject.kind === "live" ? subject.module.target : undefined;
  if (target?.kind !== "bus" || target.endChar !== "none") return null;
  return (
    <Notice title="This converter has no end character">
      It waits for a silence after each command, a second on a factory-new tM-752N, so reading all its settings can take
      half a minute. With an end character such as CR it answers at once.
    </Notice>
  );
}

function PortList({ subject, spec }: SubjectProps & { spec: Spec }): ReactNode {
  const editor = useSettings(subject);
  return (
    <Section title="Ports and addresses" description="Their settings are on the COM Port tab." flush>
      <Table aria-label="Ports and addresses" horizontalSpacing={12}>
        <Table.Thead>
          <Table.Tr>
            <Table.Th w={80}>Port</Table.Th>
            <Table.Th w={120}>Address</Table.Th>
            <Table.Th w={230}>Wiring</Table.Th>
            <Table.Th>Alias</Table.Th>
          </Table.Tr>
        </Table.Thead>
        <Table.Tbody>
          {spec.ports.map((port) => (
            <Table.Tr key={port.name}>
              <Table.Th scope="row">{port.name}</Table.Th>
              <Table.Td>
                <PortAddress editor={editor} port={port} />
              </Table.Td>
              <Table.Td>{port.wiring}</Table.Td>
              <Table.Td>{editor.stored[portKey(port, "alias")]}</Table.Td>
            </Table.Tr>
          ))}
        </Table.Tbody>
      </Table>
    </Section>
  );
}

function FactoryReset({ module, spec }: { module: ListedModule; spec: Spec }): ReactNode {
  async function reset(): Promise<void> {
    const message = `Every port of ${describeModule(module)} goes back to 9600 N81 with the delimiter ":". So does the RS-485 side, with no checksum, and the watchdog is turned off.`;
    const question = { title: "Restore the factory settings?", confirmLabel: "Restore factory settings", danger: true };
    if (!(await confirm({ ...question, message }))) return;
    const target = await api.call("modules.factoryReset", { target: module.target });
    notifyDone(`The factory settings are restored. It answers at ${describeRoute(target)}.`);
  }
  const offered = hasFeature(spec, module.firmware, "factoryReset");
  const obstacle =
    spec.series === "tm-752n"
      ? "A tM-752N is reset from its web page: Network Setting, Restore Defaults."
      : `A factory reset needs firmware ${SINCE.factoryReset} or later.`;
  return (
    <Section title="Maintenance">
      <Group gap="xs">
        {offered ? <ActionButton action={reset}>Factory reset…</ActionButton> : <Text c="dimmed">{obstacle}</Text>}
      </Group>
    </Section>
  );
}

export function ConverterFooter({ subject }: SubjectProps): ReactNode {
  const spec = findSpec(subject.model?.name);
  if (!spec) return null;
  return (
    <>
      <PortList subject={subject} spec={spec} />
      {subject.kind === "live" && <FactoryReset module={subject.module} spec={spec} />}
    </>
  );
}
