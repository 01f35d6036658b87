import { Table } from "@mantine/core";
import type { ReactNode } from "react";
import { channelsUpTo } from "../../../shared/devices/io.ts";
import { Section } from "../../components/layout.tsx";
import { NoValue } from "../../components/no-value.tsx";
import { CommandButton, IntervalChoice, type LiveProps, LiveTag } from "../io/live.tsx";

/** For counters that belong to no digital input. */
export function Counters({ live, count }: LiveProps & { count: number }): ReactNode {
  const { counters, counterUnit } = live.reading ?? {};
  const heading = counterUnit === undefined ? "Count" : counterUnit ? "Frequency" : "As sent";
  return (
    <Section title="Counters" flush description={<LiveTag live={live} />} actions={<IntervalChoice />}>
      <Table className="io-table" layout="fixed" verticalSpacing={2}>
        <Table.Thead>
          <Table.Tr h={28}>
            <Table.Th w={90}>Channel</Table.Th>
            <Table.Th w={130} ta="right">
              {heading}
            </Table.Th>
            <Table.Td />
          </Table.Tr>
        </Table.Thead>
        <Table.Tbody>
          {channelsUpTo(count).map((channel) => (
            <Table.Tr key={channel}>
              <Table.Th scope="row">Counter{channel}</Table.Th>
              <Table.Td ta="right">
                {counters ? <b>{`${counters[channel]} ${counterUnit ?? ""}`.trim()}</b> : <NoValue />}
              </Table.Td>
              <Table.Td>
                {counterUnit === undefined && (
                  <CommandButton
                    live={live}
                    command={{ kind: "clearCounter", channel }}
                    label={`Reset counter ${channel} to its preset`}
                    compact
                  >
                    Reset
                  </CommandButton>
                )}
              </Table.Td>
            </Table.Tr>
          ))}
        </Table.Tbody>
      </Table>
    </Section>
  );
}
