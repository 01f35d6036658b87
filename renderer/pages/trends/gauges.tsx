import { IconAlertTriangle } from "@tabler/icons-react";
import type { ReactNode } from "react";
import type { Alarm } from "../../../shared/tools/trends/alarms.ts";
import {
  channelKey,
  dialRange,
  isDigital,
  rangeOfLimits,
  type TrendChannel,
} from "../../../shared/tools/trends/channels.ts";
import type { LayoutItem } from "../../../shared/tools/trends/layout.ts";
import { Tag } from "../../components/notice.tsx";
import { formatReading } from "./legend.tsx";
import { usePoint, useTrends } from "./trends-store.ts";

const ARC = "M10 60A50 50 0 0 1 110 60";

export function useActiveAlarm(channel: TrendChannel): Alarm["side"] | undefined {
  const key = channelKey(channel);
  return useTrends(({ alarms }) => alarms.find((alarm) => alarm.channel === key && alarm.cleared === undefined)?.side);
}

export function AlarmTag({ side }: { side: Alarm["side"] | undefined }): ReactNode {
  if (!side) return null;
  return (
    <Tag tone="danger" icon={IconAlertTriangle}>
      {side === "high" ? "High" : "Low"}
    </Tag>
  );
}

function Dial({ channel, value, range }: { channel: TrendChannel; value: number | null; range: number[] }): ReactNode {
  const [min = 0, max = 1] = range;
  const part = (at: number): number => Math.min(1, Math.max(0, (at - min) / (max - min)));
  const plain = { unit: "", digital: false };
  return (
    <svg viewBox="0 0 120 76" aria-hidden="true">
      <path d={ARC} className="gauge-track" />
      {value !== null && <path d={ARC} className="gauge-fill" pathLength={1} strokeDasharray={`${part(value)} 1`} />}
      {(["low", "high"] as const).map((side) => {
        const limit = channel[side];
        if (limit === undefined) return null;
        return (
          <path key={side} d="M3 60H17" className="gauge-limit" transform={`rotate(${part(limit) * 180} 60 60)`} />
        );
      })}
      <text x={4} y={73}>
        {formatReading(min, plain)}
      </text>
      <text x={116} y={73} textAnchor="end">
        {formatReading(max, plain)}
      </text>
    </svg>
  );
}

/** A channel's name and present value, with a dial or a lamp between them. */
export function Indicator({ channel, shape }: { channel: TrendChannel; shape: LayoutItem["shape"] }): ReactNode {
  const { value, unit, range, problem } = usePoint(channel);
  const side = useActiveAlarm(channel);
  const digital = isDigital(channel);
  const ends = range ? dialRange(channel, range) : rangeOfLimits(channel);
  // An analog channel's lamp is its alarm.
  const lit = digital ? value === 1 : side !== undefined;
  return (
    <span
      className="gauge"
      data-shape={shape}
      data-tone={side ? "danger" : "info"}
      data-gap={value === null || undefined}
    >
      <span className="trend-name" title={channel.alias} translate="no">
        {channel.alias}
      </span>
      {shape !== "value" && (
        <span className="gauge-picture">
          {shape === "gauge" && ends && <Dial channel={channel} value={value} range={ends} />}
          {shape === "lamp" && <span className="gauge-lamp" data-on={lit || undefined} />}
        </span>
      )}
      <span className={value === null ? "muted" : "gauge-value mono"}>
        {value === null ? problem : formatReading(value, { unit, digital, precise: channel.kind === "values" })}{" "}
        <AlarmTag side={side} />
      </span>
    </span>
  );
}

export function Gauges({ channels }: { channels: TrendChannel[] }): ReactNode {
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard scrolls it
    <ul className="gauges" aria-label="Gauges" tabIndex={0}>
      {channels.map((channel) => (
        <li key={channelKey(channel)} aria-label={channel.alias}>
          <Indicator channel={channel} shape={isDigital(channel) ? "lamp" : "gauge"} />
        </li>
      ))}
    </ul>
  );
}
