import { z } from "zod";
import { channelLabel, channelsUpTo, type IoLayout, type IoReading } from "../../devices/io.ts";
import { type NamedValue, numberOf, VALUE_STATUS_LABELS } from "../../devices/mapped/named-value.ts";
import { LONGEST_VALUE_NAME } from "../../devices/mapped/register-map.ts";
import { type BusTarget, busTargetSchema, targetKey } from "../../devices/target.ts";
import { INPUT_STATUS_LABELS } from "../../io/format.ts";

export const CHANNEL_KINDS = ["ai", "ao", "di", "do", "counters", "values"] as const;
export type ChannelKind = (typeof CHANNEL_KINDS)[number];

export const MOST_CHANNELS = 64;

const pair = z.tuple([z.number(), z.number()]);
const distinct = pair.refine(([first, second]) => first !== second, "expected two different values");

export const trendChannelSchema = z.looseObject({
  /** Given before its target can change, so that it keeps its readings, colour, alarms and place in the layout. */
  id: z.string().min(1).max(400).optional(),
  target: busTargetSchema,
  kind: z.enum(CHANNEL_KINDS),
  channel: z.int().min(0).max(255),
  /** For `values`, in place of the number: its name in the module's register map, and whether it is a bit. */
  name: z.string().min(1).max(LONGEST_VALUE_NAME).optional(),
  bit: z.boolean().optional(),
  /** It is never polled: its readings are what the monitor hears another master read. */
  heard: z.boolean().optional(),
  alias: z.string().min(1).max(80),
  /** Absent: the module's own, unless the channel is scaled. */
  unit: z.string().max(20).optional(),
  /** Two readings of the module, and what they stand for. */
  scale: z.object({ from: distinct, to: distinct }).optional(),
  /** Alarm limits, after scaling. */
  low: z.number().optional(),
  high: z.number().optional(),
  /** An alarm ends only once the reading is back inside its limit by this much. */
  deadBand: z.number().min(0).optional(),
});
export type TrendChannel = z.infer<typeof trendChannelSchema>;
export type ChannelPlace = Pick<TrendChannel, "kind" | "channel" | "name" | "bit" | "heard">;

/** One reading of one channel, in engineering units. */
export interface Point {
  /** Null is a gap, and `problem` then says why. */
  value: number | null;
  /** Every digit of a value that is too long for a number. */
  digits?: string;
  problem?: string;
  unit: string;
  /** The ends of the measuring range. */
  range?: [number, number];
  /** The gap is a signal past this end of the range. */
  beyond?: "high" | "low";
}

/** Equal for two channels that read the same terminal now. */
export function terminalKey({ target, kind, channel, name }: TrendChannel): string {
  return `${targetKey(target)}|${kind}${name === undefined ? channel : `:${name}`}`;
}

/** Stays the same for as long as the channel exists. */
export function channelKey(channel: TrendChannel): string {
  return channel.id ?? terminalKey(channel);
}

export function movedTo(channel: TrendChannel, target: BusTarget): TrendChannel {
  return {
    ...channel,
    id: channelKey(channel),
    target: { ...target, model: channel.target.model, map: channel.target.map },
  };
}

/** A new channel may read where one that has moved away did, which kept its key. */
export function withFreeKey(channel: TrendChannel, others: readonly TrendChannel[]): TrendChannel {
  const taken = others.map(channelKey);
  let id = channelKey(channel);
  if (!taken.includes(id)) return channel;
  while (taken.includes(id)) id += "+";
  return { ...channel, id };
}

export function isDigital({ kind, bit }: ChannelPlace): boolean {
  return kind === "di" || kind === "do" || bit === true;
}

/** What can be charted, which a text cannot. */
export function channelsOf(layout: Pick<IoLayout, ChannelKind>): ChannelPlace[] {
  return CHANNEL_KINDS.flatMap((kind): ChannelPlace[] => {
    if (kind !== "values") return channelsUpTo(layout[kind]).map((channel) => ({ kind, channel }));
    return (layout.values ?? [])
      .filter((value) => value.kind !== "text")
      .map((value) => ({ kind, channel: 0, name: value.name, ...(value.kind === "boolean" && { bit: true }) }));
  });
}

/** As printed beside the terminal. */
export function terminalName({ kind, channel, name }: ChannelPlace, layout?: IoLayout): string {
  if (name !== undefined) return name;
  if (kind === "counters") return `Counter${channel}`;
  return layout && (kind === "di" || kind === "do")
    ? channelLabel(layout, kind, channel)
    : kind.toUpperCase() + channel;
}

export function scaled(value: number, scale: TrendChannel["scale"]): number {
  if (!scale) return value;
  const { from, to } = scale;
  // Ten digits are more than any module measures, and cut off the noise of binary fractions.
  return Number((to[0] + ((value - from[0]) * (to[1] - to[0])) / (from[1] - from[0])).toPrecision(10));
}

const END_PASSED: Record<string, Point["beyond"]> = { "over-range": "high", "under-range": "low" };
const OTHER_END = { high: "low", low: "high" } as const;

function measureNamed(found: NamedValue): Point {
  const { kind, unit, status } = found;
  const value = numberOf(found);
  if (value === null) return { value, unit, problem: status === "ok" ? "Not a number" : VALUE_STATUS_LABELS[status] };
  return { value, unit, ...(kind === "digits" && { digits: String(found.value) }) };
}

function measure({ kind, channel, name, heard }: ChannelPlace, reading: IoReading): Point {
  const found = kind === "values" ? reading.values?.find((value) => value.name === name) : reading[kind]?.[channel];
  if (found === undefined) {
    const absent = heard ? "Not heard" : "No such channel";
    return { value: null, problem: reading.unreadable?.[kind] ? "Cannot be read" : absent, unit: "" };
  }
  if (typeof found !== "object") {
    return { value: Number(found), unit: kind === "counters" ? (reading.counterUnit ?? "counts") : "" };
  }
  if ("name" in found) return measureNamed(found);
  const { value, unit, min, max } = found;
  const point: Point = { value, unit, ...(found.unscaledType === undefined && { range: [min, max] }) };
  if (!("status" in found) || value !== null) return point;
  return { ...point, problem: INPUT_STATUS_LABELS[found.status], beyond: END_PASSED[found.status] };
}

/** For `reading`, a string says why there is none. A gap keeps the unit and the range that the channel had `before`. */
export function pointOf(
  channel: ChannelPlace & Pick<TrendChannel, "unit" | "scale">,
  reading: IoReading | string,
  before?: Point,
): Point {
  if (typeof reading === "string") {
    return { value: null, problem: reading, unit: before?.unit ?? channel.unit ?? "", range: before?.range };
  }
  const point = measure(channel, reading);
  const { scale } = channel;
  if (isDigital(channel)) return point;
  const ends = point.range?.map((end) => scaled(end, scale));
  const falls = scale && scale.from[0] < scale.from[1] !== scale.to[0] < scale.to[1];
  return {
    ...point,
    ...(point.beyond && falls && { beyond: OTHER_END[point.beyond] }),
    ...(scale && point.digits !== undefined && { digits: undefined }),
    value: point.value === null ? null : scaled(point.value, scale),
    unit: channel.unit ?? (scale ? "" : point.unit),
    ...(ends && { range: [Math.min(...ends), Math.max(...ends)] }),
  };
}

/**
 * A transmitter's own span, like 4 to 20 mA on an input for ±20 mA, makes a better dial than the input's. Two points
 * that lie close together give only a slope.
 */
export function dialRange({ scale, low, high }: TrendChannel, [min, max]: [number, number]): [number, number] {
  if (!scale || Math.abs(scale.to[1] - scale.to[0]) < (max - min) / 4) return [min, max];
  const shown = [...scale.to, low, high].filter((value) => value !== undefined);
  return [Math.min(...shown), Math.max(...shown)];
}

/** For the dial of a value that has no measuring range: its two limits, with room on either side. */
export function rangeOfLimits({ low, high }: TrendChannel): [number, number] | undefined {
  if (high === undefined || (low ?? 0) >= high) return undefined;
  const room = (high - (low ?? 0)) / 4;
  return [low === undefined ? 0 : low - room, high + room];
}

export function headingOf(name: string, unit: string): string {
  return unit ? `${name} [${unit}]` : name;
}
