import { Checkbox } from "@mantine/core";
import { type ReactNode, useMemo, useState } from "react";
import { type Span, type Statistics, statisticsOf } from "../../../shared/tools/trends/excerpt.ts";
import { toggled } from "../search/choices.tsx";
import type { DrawnTrack } from "./plot-options.ts";

/** Five digits, as the modules give them, and never fewer than the whole part has. */
export function formatReading(value: number, { unit, digital }: Pick<DrawnTrack, "unit" | "digital">): string {
  if (digital) return value ? "On" : "Off";
  return `${Math.abs(value) >= 1e5 ? Math.round(value) : Number(value.toPrecision(5))} ${unit}`.trim();
}

export function describeStatistics(
  statistics: Statistics | undefined,
  { digital }: Pick<DrawnTrack, "digital">,
): string {
  if (!statistics) return "";
  if (digital) return `On in ${Math.round(statistics.mean * 100)}% of the readings`;
  const [minimum, maximum, mean] = [statistics.minimum, statistics.maximum, statistics.mean].map((value) =>
    formatReading(value, { unit: "", digital }),
  );
  return `Min ${minimum} · Max ${maximum} · Mean ${mean}`;
}

export function useToggledKeys(): [keys: ReadonlySet<string>, toggle: (key: string) => void] {
  const [keys, setKeys] = useState<ReadonlySet<string>>(new Set());
  return [keys, (key) => setKeys(new Set(toggled([...keys], key)))];
}

interface LegendRowProps {
  track: DrawnTrack;
  times: ArrayLike<number>;
  /** What the minimum, maximum and mean are of. */
  span: Span;
  shown: boolean;
  value: ReactNode;
  onToggle(): void;
  children?: ReactNode;
}

export function LegendRow({
  track,
  times,
  span: [from, to],
  shown,
  value,
  onToggle,
  children,
}: LegendRowProps): ReactNode {
  const { name, pen, digital } = track;
  const statistics = useMemo(() => statisticsOf(times, track.values, [from, to]), [times, track, from, to]);
  return (
    <li aria-label={name}>
      <Checkbox aria-label={`Draw ${name}`} checked={shown} onChange={onToggle} />
      <svg width={20} height={4} aria-hidden="true">
        <path
          d="M0 2H20"
          stroke={pen.color}
          strokeWidth={2.5}
          strokeDasharray={digital ? undefined : pen.dash.join(" ")}
        />
      </svg>
      <span className="trend-name" title={name}>
        {name}
      </span>
      <span className="trend-value mono">{value}</span>
      {children}
      {statistics && <span className="trend-statistics">{describeStatistics(statistics, track)}</span>}
    </li>
  );
}
