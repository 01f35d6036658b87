import { IconAlertTriangle } from "@tabler/icons-react";
import type { ReactNode } from "react";
import type { Alarm } from "../../../shared/tools/trends/alarms.ts";
import { channelKey, dialRange, isDigital, type TrendChannel } from "../../../shared/tools/trends/channels.ts";
import { Tag } from "../../components/notice.tsx";
import { formatReading } from "./legend.tsx";
import { useTrends } from "./trends-store.ts";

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

function Gauge({ channel }: { channel: TrendChannel }): ReactNode {
  const point = useTrends(({ row }) => row?.points[channelKey(channel)]);
  const side = useActiveAlarm(channel);
  const { value = null, unit = "", range, problem = "Not read" } = point ?? {};
  const digital = isDigital(channel);
  return (
    <li className="gauge" aria-label={channel.alias} data-tone={side ? "danger" : "info"}>
      <span className="trend-name" title={channel.alias}>
        {channel.alias}
      </span>
      <div className="gauge-picture">
        {range && <Dial channel={channel} value={value} range={dialRange(channel, range)} />}
        {digital && <div className="gauge-lamp" data-on={value === 1 || undefined} />}
      </div>
      <span className={value === null ? "muted" : "gauge-value mono"}>
        {value === null ? problem : formatReading(value, { unit, digital })} <AlarmTag side={side} />
      </span>
    </li>
  );
}

export function Gauges({ channels }: { channels: TrendChannel[] }): ReactNode {
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard scrolls it
    <ul className="gauges" aria-label="Gauges" tabIndex={0}>
      {channels.map((channel) => (
        <Gauge key={channelKey(channel)} channel={channel} />
      ))}
    </ul>
  );
}
