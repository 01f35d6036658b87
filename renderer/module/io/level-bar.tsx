import type { ReactNode } from "react";
import { formatRange } from "../../../shared/io/format.ts";

interface LevelBarProps {
  /** Null draws the scale alone. */
  value: number | null;
  range: { min: number; max: number; unit: string; unscaledType?: string } | undefined;
  /** Alarm limits or a setpoint. */
  marks?: number[];
}

/** A picture of a figure that stands beside it, so only its range is read out. */
export function LevelBar({ value, range, marks = [] }: LevelBarProps): ReactNode {
  const percent = (at: number): number =>
    range ? Math.min(100, Math.max(0, ((at - range.min) / (range.max - range.min)) * 100)) : 0;
  // A signal that can be of either sign grows from zero.
  const origin = percent(range && range.min === -range.max ? 0 : Number.NEGATIVE_INFINITY);
  const end = value === null || range?.unscaledType ? origin : percent(value);
  return (
    <div className="level">
      <div className="level-track" aria-hidden>
        <div
          className="level-fill"
          style={{ left: `${Math.min(origin, end)}%`, width: `${Math.abs(end - origin)}%` }}
        />
        {range &&
          [...new Set(marks)].map((mark) => (
            <div key={mark} className="level-mark" style={{ left: `${percent(mark)}%` }} />
          ))}
      </div>
      <span className="level-range">{range && formatRange(range)}</span>
    </div>
  );
}
