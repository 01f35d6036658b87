import { ActionIcon, Button, Group, NativeSelect, Text } from "@mantine/core";
import {
  IconChevronLeft,
  IconChevronRight,
  IconPhotoDown,
  IconPlayerPause,
  IconPlayerPlay,
  IconZoomIn,
  IconZoomOut,
} from "@tabler/icons-react";
import { type ReactNode, useRef } from "react";
import type { Span } from "../../../shared/tools/trends/excerpt.ts";
import { notifyError } from "../../components/notify.tsx";
import { formatDuration } from "../../components/words.ts";
import { saveChartPicture } from "./chart-picture.ts";
import { Plot } from "./plot.tsx";
import { type DrawnTrack, TIME_AXIS_HEIGHT } from "./plot-options.ts";
import type { TimeSpan } from "./time-span.ts";

const WINDOWS = [
  { value: "60000", label: "Last minute" },
  { value: "600000", label: "Last 10 minutes" },
  { value: "3600000", label: "Last hour" },
  { value: "0", label: "Everything" },
];
const LANE_HEIGHT = 32;

/** Each moves the middle by, and sets the width to, a part of the width. */
const MOVES = [
  { label: "Earlier", Picture: IconChevronLeft, shift: -0.5, scale: 1 },
  { label: "Later", Picture: IconChevronRight, shift: 0.5, scale: 1 },
  { label: "Zoom in", Picture: IconZoomIn, shift: 0, scale: 0.5 },
  { label: "Zoom out", Picture: IconZoomOut, shift: 0, scale: 2 },
];

interface ChartProps {
  times: ArrayLike<number>;
  tracks: DrawnTrack[];
  shown: TimeSpan;
  onCursor(index: number | undefined): void;
}

export function Chart({ times, tracks, shown, onCursor }: ChartProps): ReactNode {
  const { span, live, isHeld, windowMs, hold } = shown;
  const plots = useRef<HTMLDivElement>(null);
  const width = span[1] - span[0];
  const lanes = tracks.filter(({ digital }) => digital).length;
  const hasAnalog = tracks.length > lanes;

  const plot = {
    times,
    tracks,
    span,
    onCursor,
    onZoom: ([from, to]: Span) => hold((from + to) / 2, to - from),
    onReset: shown.release,
  };
  const laneArea = {
    flex: hasAnalog ? `0 1 ${lanes * LANE_HEIGHT + TIME_AXIS_HEIGHT}px` : 1,
    maxHeight: hasAnalog ? "60%" : lanes * 80 + TIME_AXIS_HEIGHT,
  };
  return (
    <div className="trend-chart">
      <Group gap={6} px="sm" pt={6}>
        {live && (
          <NativeSelect
            aria-label="Time shown"
            flex="none"
            data={WINDOWS}
            value={String(windowMs)}
            onChange={(event) => shown.setWindow(Number(event.currentTarget.value))}
          />
        )}
        <Button
          variant="default"
          flex="none"
          miw={96}
          leftSection={live && (isHeld ? <IconPlayerPlay size={14} /> : <IconPlayerPause size={14} />)}
          onClick={isHeld || !live ? shown.release : shown.pause}
        >
          {live ? (isHeld ? "Resume" : "Pause") : "Show all"}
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
        <ActionIcon
          aria-label="Save as a picture…"
          title="Save as a picture…"
          onClick={() => plots.current && saveChartPicture(plots.current, times, tracks, span).catch(notifyError)}
        >
          <IconPhotoDown size={16} />
        </ActionIcon>
        <Text size="xs" c="dimmed" ml="auto" className="trend-hint">
          {live && isHeld
            ? `${formatDuration(width)} shown. Paused, still reading.`
            : `${formatDuration(width)} shown. Drag to zoom.`}
        </Text>
      </Group>
      <div
        ref={plots}
        className="trend-plots"
        role="img"
        aria-label={`Chart of ${tracks.map(({ name }) => name).join(", ")}`}
      >
        {hasAnalog && <Plot {...plot} kind="analog" style={{ flex: 1 }} />}
        {lanes > 0 && <Plot {...plot} kind="digital" style={laneArea} />}
      </div>
    </div>
  );
}
