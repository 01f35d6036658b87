import { Group, Table } from "@mantine/core";
import { IconBellRinging } from "@tabler/icons-react";
import type { ReactNode } from "react";
import { type AlarmState, channelLabel, channelsUpTo, type IoLayout } from "../../../shared/devices/io.ts";
import { ALARM_SIDES } from "../../../shared/io/commands.ts";
import { Section } from "../../components/layout.tsx";
import { NoValue } from "../../components/no-value.tsx";
import { Tag } from "../../components/notice.tsx";
import { CommandButton, type LiveProps } from "../io/live.tsx";

const MODES: Record<AlarmState["mode"], string> = { off: "Off", momentary: "Momentary", latched: "Latched" };

function AlarmSide({ live, channel, side }: LiveProps & { channel: number; side: "high" | "low" }): ReactNode {
  const alarm = live.reading?.alarms?.[channel];
  if (!alarm) return <NoValue />;
  if (!alarm[side]) return <span className="muted">{alarm.mode === "off" ? "Not watched" : "No alarm"}</span>;
  return (
    <Group gap="xs" wrap="nowrap">
      <Tag tone="danger" icon={IconBellRinging}>
        {side === "high" ? "High alarm" : "Low alarm"}
      </Tag>
      {alarm.mode === "latched" && (
        <CommandButton
          live={live}
          command={{ kind: "clearAlarm", channel, side }}
          label={`Clear the ${side} alarm of AI${channel}`}
          compact
        >
          Clear
        </CommandButton>
      )}
    </Group>
  );
}

export function Alarms({ live, layout }: LiveProps & { layout: IoLayout }): ReactNode {
  return (
    <Section
      title="Alarms"
      description="An alarm that is on drives its output. Clearing it can switch that output off."
      flush
    >
      <Table className="io-table" layout="fixed" verticalSpacing={2}>
        <Table.Thead>
          <Table.Tr h={28}>
            <Table.Th w={70}>Channel</Table.Th>
            {["Mode", "High", "Low", "Output"].map((heading) => (
              <Table.Th key={heading}>{heading}</Table.Th>
            ))}
          </Table.Tr>
        </Table.Thead>
        <Table.Tbody>
          {channelsUpTo(layout.alarms).map((channel) => {
            const mode = live.reading?.alarms?.[channel]?.mode;
            const output = channelLabel(layout, "do", channel);
            return (
              <Table.Tr key={channel}>
                <Table.Th scope="row">AI{channel}</Table.Th>
                <Table.Td>{mode ? MODES[mode] : <NoValue />}</Table.Td>
                {ALARM_SIDES.map((side) => (
                  <Table.Td key={side}>
                    <AlarmSide live={live} channel={channel} side={side} />
                  </Table.Td>
                ))}
                <Table.Td>
                  {mode ? `${output} is ${mode === "off" ? "free" : "held by this alarm"}` : <NoValue />}
                </Table.Td>
              </Table.Tr>
            );
          })}
        </Table.Tbody>
      </Table>
    </Section>
  );
}
