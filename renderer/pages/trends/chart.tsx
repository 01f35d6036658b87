import { ActionIcon, Button, Group, NativeSelect, Text } from "@mantine/core";
import {
  IconChevronLeft,
  IconChevronRight,
  IconPlayerPause,
  IconPlayerPlay,
  IconZoomIn,
  IconZoomOut,
} from "@tabler/icons-react";
import { type ReactNode, useState } from "react";
import { z } from "zod";
import { usePreference } from "../../app/preferences.ts";
import { formatDuration } from "../../components/words.ts";
import { Plot, type Span } from "./plot.tsx";
import { type DrawnTrack, TIME_AXIS_HEIGHT } from "./plot-options.ts";

const WINDOWS = [
  { value: "60000", label: "Last minute" },
  { value: "600000", label: "Last 10 minutes" },
  { value: "3600000", label: "Last hour" },
  { value: "0", label: "Everything" },
];
const windowSchema = z.number().min(0);
const SHORTEST_SPAN_MS = 100;
const FIRST_SPAN_MS = 10_000;
const LANE_HEIGHT = 32;

/** Each moves the middle by, and sets the width to, a part of the width. */
const MOVES = [
  { label: "Earlier", Picture: IconChevronLeft, shift: -0.5, scale: 1 },
  { label: "Later", Picture: IconChevronRight, shift: 0.5, scale: 1 },
  { label: "Zoom in", Picture: IconZoomIn, shift: 0, scale: 0.5 },
  { label: "Zoom out", Picture: IconZoomOut, shift: 0, scale: 2 },
];

interface ChartProps {
  times: number[];
  tracks: DrawnTrack[];
  /** It follows the newest reading, until the user pauses or zooms. */
  live?: boolean;
  onCursor(index: number | undefined): void;
}

export function Chart({ times, tracks, live, onCursor }: ChartProps): ReactNode {
  const [windowMs, setWindowMs] = usePreference("trends.windowMs", windowSchema, 60_000);
  const [held, setHeld] = useState<Span>();
  const [first = Date.now(), last = first] = [times[0], times.at(-1)];
  const start = live && windowMs > 0 ? Math.max(first, last - windowMs) : first;
  const span: Span = held ?? [start, Math.max(last, start + (live ? FIRST_SPAN_MS : SHORTEST_SPAN_MS))];
  const width = span[1] - span[0];
  const lanes = tracks.filter(({ digital }) => digital).length;
  const hasAnalog = tracks.length > lanes;

  function hold(middle: number, wanted: number): void {
    const half = Math.max(SHORTEST_SPAN_MS, Math.min(wanted, Math.max(2 * (last - first), width))) / 2;
    const centre = Math.min(last, Math.max(first, middle));
    setHeld([centre - half, centre + half]);
  }
  const plot = {
    times,
    tracks,
    span,
    onCursor,
    onZoom: ([from, to]: Span) => hold((from + to) / 2, to - from),
    onReset: () => setHeld(undefined),
  };
  const laneArea = {
    flex: hasAnalog ? `0 1 ${lanes * LANE_HEIGHT + TIME_AXIS_HEIGHT}px` : 1,
    maxHeight: hasAnalog ? "60%" : lanes * 80 + TIME_AXIS_HEIGHT,
  };
  return (
    <div className="trend-chart">
      <Group gap={6} px="sm" pt={6} wrap="nowrap">
        {live && (
          <NativeSelect
            aria-label="Time shown"
            flex="none"
            data={WINDOWS}
            value={String(windowMs)}
            onChange={(event) => {
              setWindowMs(Number(event.currentTarget.value));
              setHeld(undefined);
            }}
          />
        )}
        <Button
          variant="default"
          flex="none"
          w={96}
          leftSection={live && (held ? <IconPlayerPlay size={14} /> : <IconPlayerPause size={14} />)}
          onClick={() => setHeld(held || !live ? undefined : span)}
        >
          {live ? (held ? "Resume" : "Pause") : "Show all"}
        </Button>
        {MOVES.map(({ label, Picture, shift, scale }) => (
          <ActionIcon
            key={label}
            aria-label={label}
            title={label}
            onClick={() => hold(span[0] + width * (0.5 + shift), width * scale)}
          >
            <Picture size={16} />
          </ActionIcon>
        ))}
        <Text size="xs" c="dimmed" ml="auto" truncate>
          {formatDuration(width)} shown. {live && held ? "Paused, still reading." : "Drag to zoom."}
        </Text>
      </Group>
      <div className="trend-plots" role="img" aria-label={`Chart of ${tracks.map(({ name }) => name).join(", ")}`}>
        {hasAnalog && <Plot {...plot} kind="analog" style={{ flex: 1 }} />}
        {lanes > 0 && <Plot {...plot} kind="digital" style={laneArea} />}
      </div>
    </div>
  );
}
