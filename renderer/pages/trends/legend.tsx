import { Checkbox } from "@mantine/core";
import { type ReactNode, useDeferredValue, useMemo, useState } from "react";
import { type Span, type Statistics, statisticsOf } from "../../../shared/tools/trends/excerpt.ts";
import { toggled } from "../search/choices.tsx";
import type { DrawnTrack } from "./plot-options.ts";

/** Five digits, as the modules give them, or twelve if `precise`. Never fewer than the whole part has. */
export function formatReading(
  value: number,
  { unit, digital, precise }: Pick<DrawnTrack, "unit" | "digital" | "precise">,
): string {
  if (digital) return value ? "On" : "Off";
  const digits = precise ? 12 : 5;
  return `${Math.abs(value) >= 10 ** digits ? Math.round(value) : Number(value.toPrecision(digits))} ${unit}`.trim();
}

/** To a thousandth of the spread, which is as much as a mean tells. */
function roundedMean({ minimum, maximum, mean }: Statistics): number {
  if (minimum === maximum) return minimum;
  return Number(mean.toFixed(Math.min(20, Math.max(0, 3 - Math.floor(Math.log10(maximum - minimum))))));
}

export function describeStatistics(
  statistics: Statistics | undefined,
  { digital, precise }: Pick<DrawnTrack, "digital" | "precise">,
): string {
  if (!statistics) return "";
  if (digital) return `On in ${Math.round(statistics.mean * 100)}% of the readings`;
  const [minimum, maximum, mean] = [statistics.minimum, statistics.maximum, roundedMean(statistics)].map((value) =>
    formatReading(value, { unit: "", digital, precise }),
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
  // A large log's figures follow its chart, a row at a time, so that no frame has to wait for all of them.
  const [start, end] = [useDeferredValue(from, Number.NaN), useDeferredValue(to, Number.NaN)];
  const statistics = useMemo(
    () => (Number.isNaN(start + end) ? undefined : statisticsOf(times, track.values, [start, end])),
    [times, track, start, end],
  );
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
      <span className="trend-name" title={name} translate="no">
        {name}
      </span>
      <span className="trend-value mono">{value}</span>
      {children}
      {statistics && <span className="trend-statistics">{describeStatistics(statistics, track)}</span>}
    </li>
  );
}
