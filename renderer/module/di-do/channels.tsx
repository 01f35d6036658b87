import { Group, Switch, Table } from "@mantine/core";
import { IconArrowDown, IconArrowUp, IconLock } from "@tabler/icons-react";
import type { ReactNode } from "react";
import { bitsToMask } from "../../../shared/bytes.ts";
import { channelLabel, channelsUpTo, type IoLayout } from "../../../shared/devices/io.ts";
import { heldOutputs } from "../../../shared/io/commands.ts";
import { formatMask } from "../../../shared/io/format.ts";
import { Section } from "../../components/layout.tsx";
import { NoValue } from "../../components/no-value.tsx";
import { Tag } from "../../components/notice.tsx";
import type { SettingsEditor } from "../../components/settings/use-settings.ts";
import { CopyToSettings } from "../io/copy-to-settings.tsx";
import { CommandButton, IntervalChoice, type LiveProps, LiveTag, TimedOutTag } from "../io/live.tsx";
import { ValueEntry } from "../io/value-entry.tsx";

interface ChannelsProps extends LiveProps {
  layout: IoLayout;
}

function Lamp({ on }: { on: boolean | undefined }): ReactNode {
  if (on === undefined) return <NoValue />;
  return (
    <span className="lamp" data-on={on}>
      {on ? "On" : "Off"}
    </span>
  );
}

function Latched({ live, kind, channel }: LiveProps & { kind: "di" | "do"; channel: number }): ReactNode {
  const latches = live.reading?.latches;
  if (!latches) return <NoValue />;
  const [high, low] = [latches[`${kind}High`][channel], latches[`${kind}Low`][channel]];
  return (
    <Group gap={4} wrap="nowrap">
      {high && <Tag icon={IconArrowUp}>High</Tag>}
      {low && <Tag icon={IconArrowDown}>Low</Tag>}
      {!high && !low && <span className="muted">None</span>}
    </Group>
  );
}

interface ChannelTableProps extends ChannelsProps {
  kind: "di" | "do";
  /** The last column. */
  extra?: { heading: string; cell(channel: number, name: string): ReactNode };
  footer?: ReactNode;
}

function ChannelTable({ live, layout, kind, extra, footer }: ChannelTableProps): ReactNode {
  const bits = live.reading?.[kind];
  // One command clears the latches of inputs and outputs alike, so it stands once, with the polling choice.
  const isFirst = kind === "di" || layout.di === 0;
  return (
    <Section
      title={kind === "di" ? "Digital inputs" : "Digital outputs"}
      flush
      description={
        <Group gap="xs" wrap="nowrap">
          <LiveTag live={live} />
          <span className="mono">{bits && formatMask(bits)}</span>
          {kind === "do" && <TimedOutTag live={live} />}
        </Group>
      }
      actions={
        isFirst && (
          <>
            <CommandButton live={live} command={{ kind: "clearLatches" }}>
              Clear latches
            </CommandButton>
            <IntervalChoice />
          </>
        )
      }
    >
      <Table className="io-table" layout="fixed" verticalSpacing={2}>
        <Table.Thead>
          <Table.Tr h={28}>
            <Table.Th w={90}>Channel</Table.Th>
            <Table.Th w={80}>State</Table.Th>
            {layout.latches && <Table.Th w={140}>Latched</Table.Th>}
            <Table.Th>{extra?.heading}</Table.Th>
          </Table.Tr>
        </Table.Thead>
        <Table.Tbody>
          {channelsUpTo(layout[kind]).map((channel) => (
            <Table.Tr key={channel}>
              <Table.Th scope="row">{channelLabel(layout, kind, channel)}</Table.Th>
              <Table.Td>
                <Lamp on={bits?.[channel]} />
              </Table.Td>
              {layout.latches && (
                <Table.Td>
                  <Latched live={live} kind={kind} channel={channel} />
                </Table.Td>
              )}
              <Table.Td>{extra?.cell(channel, channelLabel(layout, kind, channel))}</Table.Td>
            </Table.Tr>
          ))}
        </Table.Tbody>
      </Table>
      {footer && <div className="io-footer">{footer}</div>}
    </Section>
  );
}

export function DigitalInputs({ live, layout }: ChannelsProps): ReactNode {
  const counter = (channel: number, name: string): ReactNode => (
    <Group gap="xs" wrap="nowrap">
      <span style={{ minWidth: 46 }}>{live.reading?.counters?.[channel] ?? <NoValue />}</span>
      <CommandButton
        live={live}
        command={{ kind: "clearCounter", channel }}
        label={`Clear the counter of ${name}`}
        compact
      >
        Clear
      </CommandButton>
    </Group>
  );
  const clearAll = layout.counters > 1 && (
    <CommandButton live={live} command={{ kind: "clearCounter" }}>
      Clear all counters
    </CommandButton>
  );
  const extra = layout.counters > 0 ? { heading: "Count", cell: counter } : undefined;
  return (
    <ChannelTable live={live} layout={layout} kind="di" extra={extra} footer={live.can("clearCounter") && clearAll} />
  );
}

export function DigitalOutputs({ live, layout, editor }: ChannelsProps & { editor: SettingsEditor }): ReactNode {
  const bits = live.reading?.do;
  const held = heldOutputs(live.reading);
  const control = (channel: number, name: string): ReactNode =>
    held.includes(channel) ? (
      <Tag tone="info" icon={IconLock} title="Turn the alarm off in the AI tab to set this output by hand.">
        Held by AI{channel} alarm
      </Tag>
    ) : (
      <Switch
        // Otherwise its unseen input fills the cell, and a click beside it would move the output.
        w="fit-content"
        aria-label={name}
        disabled={!bits}
        checked={bits?.[channel] ?? false}
        onChange={(event) => live.run({ kind: "writeOutput", channel, on: event.currentTarget.checked })}
      />
    );
  const footer = (
    <>
      <ValueEntry
        label="Output mask"
        placeholder="Mask, like 0x01"
        domain={bits && { kind: "mask", bits: layout.do }}
        onSet={(mask) => live.run({ kind: "writeOutputs", mask })}
      />
      <CommandButton live={live} command={{ kind: "writeOutputs", mask: 0 }}>
        All off
      </CommandButton>
      <Group gap="xs">
        <CopyToSettings editor={editor} output="do" value={bits && bitsToMask(bits)} />
      </Group>
    </>
  );
  return (
    <ChannelTable live={live} layout={layout} kind="do" extra={{ heading: "Switch", cell: control }} footer={footer} />
  );
}
