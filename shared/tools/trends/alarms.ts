import { channelKey, type Point, type TrendChannel } from "./channels.ts";

export interface Alarm {
  id: number;
  /** The channel's key. */
  channel: string;
  alias: string;
  unit: string;
  side: "high" | "low";
  limit: number;
  /** The reading that raised it. Null for a signal beyond the measuring range. */
  value: number | null;
  raised: number;
  /** Absent while it is active. */
  cleared?: number;
}

export const MOST_ALARMS = 200;

function sideOf(channel: TrendChannel, value: number, active: Alarm | undefined): Alarm["side"] | undefined {
  const { low, high, deadBand = 0 } = channel;
  if (high !== undefined && value > high) return "high";
  if (low !== undefined && value < low) return "low";
  if (!active || active.limit !== channel[active.side]) return undefined;
  const inside = active.side === "high" ? active.limit - value : value - active.limit;
  // Rounded, or 0.3 - 0.2 would fall short of a dead band of 0.1.
  return Number(inside.toPrecision(10)) < deadBand ? active.side : undefined;
}

/** A signal beyond the measuring range has no value, but has passed any limit within the range on that side. */
function sideBeyondRange({ low, high }: TrendChannel, { beyond, range }: Point): Alarm["side"] | undefined {
  if (!range) return undefined;
  if (beyond === "high" && high !== undefined && high <= range[1]) return "high";
  return beyond === "low" && low !== undefined && low >= range[0] ? "low" : undefined;
}

/** Newest first. Returns the same list when nothing changed. A reading that is missing changes no alarm. */
export function updateAlarms(
  alarms: readonly Alarm[],
  time: number,
  channels: readonly TrendChannel[],
  points: readonly Point[],
): readonly Alarm[] {
  let next = alarms;
  for (const [index, channel] of channels.entries()) {
    const point = points[index] ?? { value: null, unit: "" };
    const { value, unit } = point;
    const key = channelKey(channel);
    const active = next.find((alarm) => alarm.cleared === undefined && alarm.channel === key);
    const side = value === null ? sideBeyondRange(channel, point) : sideOf(channel, value, active);
    if (value === null && !side) continue;
    if (active?.side === side && active?.limit === (side && channel[side])) continue;
    next = next.map((alarm) => (alarm === active ? { ...alarm, cleared: time } : alarm));
    if (!side) continue;
    const id = (next[0]?.id ?? 0) + 1;
    const limit = channel[side] ?? 0;
    next = [{ id, channel: key, alias: channel.alias, unit, side, limit, value, raised: time }, ...next];
  }
  if (next === alarms) return alarms;
  return next.filter((alarm, index) => index < MOST_ALARMS || alarm.cleared === undefined);
}

/** Ends the alarms of channels that are no longer watched. */
export function endOtherAlarms(alarms: readonly Alarm[], time: number, watched: readonly TrendChannel[]): Alarm[] {
  const keys = new Set(watched.map(channelKey));
  return alarms.map((alarm) => (keys.has(alarm.channel) ? alarm : { cleared: time, ...alarm }));
}
