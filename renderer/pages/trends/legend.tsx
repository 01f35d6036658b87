import { Checkbox } from "@mantine/core";
import { type ReactNode, useState } from "react";
import { toggled } from "../search/choices.tsx";
import type { DrawnTrack } from "./plot-options.ts";

/** Five digits, as the modules give them, and never fewer than the whole part has. */
export function formatReading(value: number, { unit, digital }: Pick<DrawnTrack, "unit" | "digital">): string {
  if (digital) return value ? "On" : "Off";
  return `${Math.abs(value) >= 1e5 ? Math.round(value) : Number(value.toPrecision(5))} ${unit}`.trim();
}

export function useToggledKeys(): [keys: ReadonlySet<string>, toggle: (key: string) => void] {
  const [keys, setKeys] = useState<ReadonlySet<string>>(new Set());
  return [keys, (key) => setKeys(new Set(toggled([...keys], key)))];
}

interface LegendRowProps {
  track: DrawnTrack;
  shown: boolean;
  value: ReactNode;
  onToggle(): void;
  children?: ReactNode;
}

export function LegendRow({ track, shown, value, onToggle, children }: LegendRowProps): ReactNode {
  const { name, pen, digital } = track;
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
    </li>
  );
}
