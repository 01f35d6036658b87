import { Table } from "@mantine/core";
import { IconBell } from "@tabler/icons-react";
import type { ReactNode } from "react";
import { api } from "../../app/api.ts";
import { ActionButton } from "../../components/action.tsx";
import { dateAndTime } from "../../components/clock-time.ts";
import { EmptyState } from "../../components/layout.tsx";
import { Tag } from "../../components/notice.tsx";
import { formatDuration } from "../../components/words.ts";
import { formatReading } from "./legend.tsx";
import { useTrends } from "./trends-store.ts";

export function AlarmList(): ReactNode {
  const alarms = useTrends((state) => state.alarms);
  if (alarms.length === 0) {
    return (
      <EmptyState icon={IconBell} title="No alarms">
        Edit a channel to give it a high or a low limit. Each time a reading passes one, it is listed here.
      </EmptyState>
    );
  }
  return (
    <div className="alarm-list">
      <Table aria-label="Alarms" horizontalSpacing="sm">
        <Table.Thead>
          <Table.Tr>
            {["Raised", "Channel", "Reading", "Limit", "State"].map((heading) => (
              <Table.Th key={heading}>{heading}</Table.Th>
            ))}
          </Table.Tr>
        </Table.Thead>
        <Table.Tbody>
          {alarms.map(({ id, raised, cleared, alias, value, limit, side, unit }) => (
            <Table.Tr key={id}>
              <Table.Td className="mono">{dateAndTime(raised).slice(0, -4)}</Table.Td>
              <Table.Td translate="no">{alias}</Table.Td>
              <Table.Td className="mono">
                {value === null ? "Out of range" : formatReading(value, { unit, digital: false })}
              </Table.Td>
              <Table.Td>
                {side === "high" ? "Above" : "Below"} {formatReading(limit, { unit, digital: false })}
              </Table.Td>
              <Table.Td>
                {cleared === undefined ? (
                  <Tag tone="danger">Active</Tag>
                ) : (
                  `Ended after ${formatDuration(cleared - raised)}`
                )}
              </Table.Td>
            </Table.Tr>
          ))}
        </Table.Tbody>
      </Table>
      <ActionButton m="sm" action={() => api.call("trends.clearAlarms", {})}>
        Clear ended alarms
      </ActionButton>
    </div>
  );
}
