import { Group, Table, Text } from "@mantine/core";
import {
  type Icon,
  IconAlertTriangle,
  IconCheck,
  IconMinus,
  IconQuestionMark,
  IconRefresh,
  IconX,
} from "@tabler/icons-react";
import type { ReactNode } from "react";
import type { Change, ChangeStatus } from "../../../shared/devices/plan-types.ts";
import { unlessName } from "../../app/language/current.ts";
import { Tag, type Tone } from "../notice.tsx";

const STATUSES: Record<ChangeStatus, { text: string; tone: Tone; icon?: Icon }> = {
  planned: { text: "To be written", tone: "info" },
  verified: { text: "Verified", tone: "ok", icon: IconCheck },
  "waiting-for-restart": { text: "Waiting for restart", tone: "warning", icon: IconRefresh },
  refused: { text: "Refused", tone: "danger", icon: IconX },
  unconfirmed: { text: "Unconfirmed", tone: "danger", icon: IconQuestionMark },
  "not-attempted": { text: "Not attempted", tone: "neutral", icon: IconMinus },
};

function Status({ change, isPlan }: { change: Change; isPlan: boolean }): ReactNode {
  const { text, tone, icon } = STATUSES[change.status];
  const planned = change.status === "planned";
  return (
    <>
      <Group gap={4}>
        <Tag tone={tone} icon={icon}>
          {isPlan && change.status === "refused" ? "Cannot be written now" : text}
        </Tag>
        {planned && change.needsRestart && <Tag icon={IconRefresh}>After restart</Tag>}
        {planned && change.movesOutputs && (
          <Tag tone="warning" icon={IconAlertTriangle}>
            Moves outputs
          </Tag>
        )}
      </Group>
      {change.reason && (
        <Text size="xs" mt={2}>
          {change.reason}
        </Text>
      )}
    </>
  );
}

interface ChangeTableProps {
  changes: readonly Change[];
  /** Nothing has been written yet. */
  isPlan?: boolean;
  label?: string;
}

/** The changes of a plan, or what became of them. */
export function ChangeTable({ changes, isPlan = false, label = "Changes" }: ChangeTableProps): ReactNode {
  return (
    <Table aria-label={label} layout="fixed" style={{ overflowWrap: "anywhere" }}>
      <Table.Thead>
        <Table.Tr>
          <Table.Th w="24%">Setting</Table.Th>
          <Table.Th w="18%">From</Table.Th>
          <Table.Th w="18%">To</Table.Th>
          <Table.Th>Status</Table.Th>
        </Table.Tr>
      </Table.Thead>
      <Table.Tbody>
        {changes.map((change) => (
          <Table.Tr key={change.key} style={{ verticalAlign: "top" }}>
            <Table.Td translate={unlessName(change.label)}>{change.label}</Table.Td>
            <Table.Td c="dimmed" translate={unlessName(change.fromText)}>
              {change.fromText}
            </Table.Td>
            <Table.Td fw={600} translate={unlessName(change.toText)}>
              {change.toText}
            </Table.Td>
            <Table.Td>
              <Status change={change} isPlan={isPlan} />
            </Table.Td>
          </Table.Tr>
        ))}
      </Table.Tbody>
    </Table>
  );
}
