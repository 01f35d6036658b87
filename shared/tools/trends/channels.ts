import { z } from "zod";
import { channelLabel, channelsUpTo, type IoLayout, type IoReading } from "../../devices/io.ts";
import { busTargetSchema, targetKey } from "../../devices/target.ts";
import { INPUT_STATUS_LABELS } from "../../io/format.ts";

export const CHANNEL_KINDS = ["ai", "ao", "di", "do", "counters"] as const;
export type ChannelKind = (typeof CHANNEL_KINDS)[number];

export const MOST_CHANNELS = 64;

const pair = z.tuple([z.number(), z.number()]);
const distinct = pair.refine(([first, second]) => first !== second, "expected two different values");

export const trendChannelSchema = z.looseObject({
  target: busTargetSchema,
  kind: z.enum(CHANNEL_KINDS),
  channel: z.int().min(0).max(255),
  alias: z.string().min(1).max(80),
  /** Absent: the module's own, unless the channel is scaled. */
  unit: z.string().max(20).optional(),
  /** Two readings of the module, and what they stand for. */
  scale: z.object({ from: distinct, to: distinct }).optional(),
  /** Alarm limits, after scaling. */
  low: z.number().optional(),
  high: z.number().optional(),
});
export type TrendChannel = z.infer<typeof trendChannelSchema>;
export type ChannelPlace = Pick<TrendChannel, "kind" | "channel">;

/** One reading of one channel, in engineering units. */
export interface Point {
  /** Null is a gap, and `problem` then says why. */
  value: number | null;
  problem?: string;
  unit: string;
  /** The ends of the measuring range. */
  range?: [number, number];
  /** The gap is a signal past this end of the range. */
  beyond?: "high" | "low";
}

export function channelKey({ target, kind, channel }: Pick<TrendChannel, "target" | "kind" | "channel">): string {
  return `${targetKey(target)}|${kind}${channel}`;
}

export function isDigital({ kind }: ChannelPlace): boolean {
  return kind === "di" || kind === "do";
}

export function channelsOf(layout: Pick<IoLayout, ChannelKind>): ChannelPlace[] {
  return CHANNEL_KINDS.flatMap((kind) => channelsUpTo(layout[kind]).map((channel) => ({ kind, channel })));
}

/** As printed beside the terminal. */
export function terminalName({ kind, channel }: ChannelPlace, layout?: IoLayout): string {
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

function measure({ kind, channel }: ChannelPlace, reading: IoReading): Point {
  const found = reading[kind]?.[channel];
  if (found === undefined) return { value: null, problem: "No such channel", unit: "" };
  if (typeof found !== "object") return { value: Number(found), unit: kind === "counters" ? "counts" : "" };
  const { value, unit, min, max } = found;
  const point: Point = { value, unit, range: [min, max] };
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

export function headingOf(name: string, unit: string): string {
  return unit ? `${name} [${unit}]` : name;
}
