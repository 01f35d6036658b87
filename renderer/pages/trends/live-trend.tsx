import { ActionIcon, Button, SegmentedControl } from "@mantine/core";
import { IconChartLine, IconPencil, IconPlus } from "@tabler/icons-react";
import { type ReactNode, useMemo, useState } from "react";
import { channelKey, isDigital, type TrendChannel } from "../../../shared/tools/trends/channels.ts";
import { useScheme } from "../../app/color-scheme.ts";
import { clockTime } from "../../components/clock-time.ts";
import { EmptyState, Section } from "../../components/layout.tsx";
import { AddChannels } from "./add-channels.tsx";
import { AlarmList } from "./alarm-list.tsx";
import { ChannelDialog } from "./channel-dialog.tsx";
import { Chart } from "./chart.tsx";
import { AlarmTag, Gauges, useActiveAlarm } from "./gauges.tsx";
import { Layout } from "./layout/layout.tsx";
import { formatReading, LegendRow, useToggledKeys } from "./legend.tsx";
import { type DrawnTrack, penOf } from "./plot-options.ts";
import { useTimeSpan } from "./time-span.ts";
import { history, penNumber, type TrendView, usePoint, useTrends } from "./trends-store.ts";
import { useChannels } from "./use-channels.ts";

interface LiveTrack extends DrawnTrack {
  channel: TrendChannel;
}

function LiveValue({ track, cursor }: { track: LiveTrack; cursor: number | undefined }): ReactNode {
  const point = usePoint(track.channel);
  const side = useActiveAlarm(track.channel);
  const value = (cursor === undefined ? point.value : track.values[cursor]) ?? null;
  return (
    <>
      {cursor === undefined && <AlarmTag side={side} />}
      {value !== null &&
        (cursor === undefined && point.digits ? `${point.digits} ${track.unit}` : formatReading(value, track))}
      {value === null && <span className="muted">{(cursor === undefined && point.problem) || "–"}</span>}
    </>
  );
}

export function LiveTrend(): ReactNode {
  const { entries: channels } = useChannels();
  const { row, view } = useTrends();
  const active = useTrends(({ alarms }) => alarms.filter(({ cleared }) => cleared === undefined).length);
  const { scheme } = useScheme();
  const [hidden, toggle] = useToggledKeys();
  const [dialog, setDialog] = useState<"add" | TrendChannel>();
  const [pointed, setPointed] = useState<number>();
  const shown = useTimeSpan(history.times, true);
  const cursor = view === "chart" ? pointed : undefined;
  const cursorTime = cursor === undefined ? undefined : history.times[cursor];

  // The history changes in place with each row.
  const tracks = useMemo(
    () =>
      channels.map((channel): LiveTrack => {
        const key = channelKey(channel);
        const unit = channel.unit ?? history.unitOf(key);
        const look = {
          name: channel.alias,
          unit,
          digital: isDigital(channel),
          pen: penOf(penNumber(key, channels), scheme),
        };
        return {
          ...look,
          precise: channel.kind === "values",
          low: channel.low,
          high: channel.high,
          key,
          channel,
          values: history.valuesOf(key),
        };
      }),
    [channels, row, scheme],
  );
  const drawn = useMemo(() => tracks.filter(({ key }) => !hidden.has(key)), [tracks, hidden]);
  const views = [
    { value: "chart", label: "Chart" },
    { value: "gauges", label: "Gauges" },
    { value: "layout", label: "Layout" },
    { value: "alarms", label: active > 0 ? `Alarms (${active})` : "Alarms" },
  ];

  function content(): ReactNode {
    if (channels.length === 0) {
      return (
        <EmptyState
          icon={IconChartLine}
          title="No channels yet"
          actions={<Button onClick={() => setDialog("add")}>Add channels…</Button>}
        >
          Choose inputs and outputs of any listed modules, on any ports, to chart them and log them to a file.
        </EmptyState>
      );
    }
    if (view === "gauges") return <Gauges channels={channels} />;
    if (view === "layout") return <Layout />;
    if (view === "alarms") return <AlarmList />;
    if (history.times.length === 0) return <EmptyState title="Nothing has been read">Press Start to begin.</EmptyState>;
    return <Chart shown={shown} times={history.times} tracks={drawn} onCursor={setPointed} />;
  }

  return (
    <div className="trend-panes" data-view={view}>
      <Section
        title="Live"
        flush
        grow
        actions={
          <SegmentedControl
            aria-label="View"
            data={views}
            value={view}
            onChange={(value) => useTrends.setState({ view: value as TrendView })}
          />
        }
      >
        {content()}
      </Section>
      <Section
        title="Channels"
        description={cursorTime && `at ${clockTime(cursorTime)}`}
        flush
        grow
        actions={
          <Button variant="default" leftSection={<IconPlus size={14} />} onClick={() => setDialog("add")}>
            Add…
          </Button>
        }
      >
        <ul className="trend-legend">
          {tracks.map((track) => (
            <LegendRow
              key={track.key}
              track={track}
              times={history.times}
              span={shown.span}
              shown={!hidden.has(track.key)}
              value={<LiveValue track={track} cursor={cursor} />}
              onToggle={() => toggle(track.key)}
            >
              <ActionIcon size="sm" aria-label={`Edit ${track.name}`} onClick={() => setDialog(track.channel)}>
                <IconPencil size={14} />
              </ActionIcon>
            </LegendRow>
          ))}
        </ul>
      </Section>
      {dialog === "add" && <AddChannels onClose={() => setDialog(undefined)} />}
      {typeof dialog === "object" && <ChannelDialog channel={dialog} onClose={() => setDialog(undefined)} />}
    </div>
  );
}
