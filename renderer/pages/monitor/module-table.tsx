import { Anchor, Group, Table, Text } from "@mantine/core";
import type { ReactNode } from "react";
import { placeKey } from "../../../shared/monitor/pairer.ts";
import { hasAnswered, type ModuleReport, type MonitorReport } from "../../../shared/monitor/report.ts";
import { PROTOCOL_LABELS } from "../../../shared/protocols/connection.ts";
import { ActionButton } from "../../components/action.tsx";
import { Address } from "../../components/address.tsx";
import { Section } from "../../components/layout.tsx";
import { Tag } from "../../components/notice.tsx";
import { addToProject, addToTree } from "./actions.ts";
import { useMonitor } from "./monitor-store.ts";
import { formatMs } from "./summary.tsx";
import { VALUES_ID } from "./values-section.tsx";

const COUNTS = [
  ["requests", "Requests"],
  ["replies", "Replies"],
  ["refusals", "Refusals"],
  ["unanswered", "Silences"],
  ["damaged", "Damaged"],
] as const;

function ModuleRow({ module }: { module: ModuleReport }): ReactNode {
  const { address, protocol, checksum, model, label, state, latencyMs, slowestMs } = module;
  const isChosen = useMonitor(({ chosen }) => chosen !== undefined && placeKey(chosen) === placeKey(module));
  function choose(): void {
    useMonitor.setState({ chosen: { address, protocol } });
    document.getElementById(VALUES_ID)?.focus();
  }
  return (
    <Table.Tr data-chosen={isChosen || undefined}>
      <Table.Td>
        <Address value={address} />
      </Table.Td>
      <Table.Td className="monitor-protocol">{checksum ? "DCON, checksum" : PROTOCOL_LABELS[protocol]}</Table.Td>
      <Table.Td>
        <Group gap="0 6px">
          {state !== "never" && (
            <Anchor component="button" type="button" ta="left" aria-current={isChosen} onClick={choose}>
              {label ?? model ?? "Name it…"}
            </Anchor>
          )}
          {(label || state === "never") && model && <span className="muted">{model}</span>}
          {state === "never" && <Tag tone="danger">Never answers</Tag>}
          {state === "stopped" && <Tag tone="danger">Stopped answering</Tag>}
        </Group>
      </Table.Td>
      {COUNTS.map(([key]) => (
        <Table.Td key={key} className="monitor-number" c={module[key] === 0 ? "dimmed" : undefined}>
          {module[key]}
        </Table.Td>
      ))}
      <Table.Td className="monitor-number" title={slowestMs === null ? undefined : `Slowest: ${formatMs(slowestMs)}`}>
        {formatMs(latencyMs)}
      </Table.Td>
    </Table.Tr>
  );
}

export function ModuleTable({ report }: { report: MonitorReport }): ReactNode {
  const port = useMonitor((state) => state.port);
  const disabled = port === null || !report.modules.some(hasAnswered);
  const actions = (
    <>
      <ActionButton size="compact-sm" disabled={disabled} action={addToTree}>
        Add to the tree
      </ActionButton>
      <ActionButton size="compact-sm" disabled={disabled} action={() => addToProject(port ?? "", report)}>
        Add to the project
      </ActionButton>
    </>
  );
  if (report.modules.length === 0) {
    return (
      <Section title="Who is there">
        <Text c="dimmed">No request to a module has been heard.</Text>
      </Section>
    );
  }
  return (
    <Section title="Who is there" actions={actions} flush>
      <Table className="monitor-table" aria-label="Addresses heard" horizontalSpacing={5} verticalSpacing={4}>
        <Table.Thead>
          <Table.Tr>
            <Table.Th>Address</Table.Th>
            <Table.Th>Protocol</Table.Th>
            <Table.Th>Module</Table.Th>
            {COUNTS.map(([key, heading]) => (
              <Table.Th key={key} className="monitor-number">
                {heading}
              </Table.Th>
            ))}
            <Table.Th className="monitor-number">Latency</Table.Th>
          </Table.Tr>
        </Table.Thead>
        <Table.Tbody>
          {report.modules.map((module) => (
            <ModuleRow key={placeKey(module)} module={module} />
          ))}
        </Table.Tbody>
      </Table>
    </Section>
  );
}
