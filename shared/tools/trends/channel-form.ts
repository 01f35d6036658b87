import { checkNumber } from "../../devices/typed-value.ts";
import type { TrendChannel } from "./channels.ts";

const NUMBER_FIELDS = ["from1", "to1", "from2", "to2", "low", "high", "deadBand"] as const;
export type ChannelField = "alias" | "unit" | (typeof NUMBER_FIELDS)[number];
/** A channel as it is typed. */
export type ChannelForm = Record<ChannelField, string>;

export function formOf({ alias, unit = "", scale, low, high, deadBand }: TrendChannel): ChannelForm {
  const text = (value: number | undefined): string => String(value ?? "");
  const [from1, from2] = scale?.from ?? [];
  const [to1, to2] = scale?.to ?? [];
  const points = { from1: text(from1), to1: text(to1), from2: text(from2), to2: text(to2) };
  return { alias, unit, ...points, low: text(low), high: text(high), deadBand: text(deadBand) };
}

/** The channel is of use only when there is no problem. */
export function readForm(
  form: ChannelForm,
  before: TrendChannel,
  otherAliases: readonly string[],
  /** That of the readings before scaling, where it is known. */
  moduleUnit?: string,
): { channel: TrendChannel; problems: Partial<ChannelForm> } {
  const problems: Partial<ChannelForm> = {};
  const alias = form.alias.trim();
  if (alias === "") problems.alias = "Give it a name.";
  if (otherAliases.includes(alias)) problems.alias = "Another channel has this name.";
  if (/[[\]]/.test(form.unit)) problems.unit = "Leave out brackets.";
  const [from1, to1, from2, to2, low, high, deadBand] = NUMBER_FIELDS.map((field) => {
    const unit = field.startsWith("from") ? moduleUnit : form.unit.trim() || moduleUnit;
    const { value, problem } = checkNumber(form[field], { unit });
    if (problem && form[field].trim() !== "") problems[field] = problem;
    return value;
  });
  const points = NUMBER_FIELDS.slice(0, 4);
  if (points.some((field) => form[field].trim() !== "")) {
    for (const field of points) if (form[field].trim() === "") problems[field] = "Scaling needs all four.";
  }
  if (from1 !== undefined && from1 === from2) problems.from2 = "The two must differ.";
  if (to1 !== undefined && to1 === to2) problems.to2 = "The two must differ.";
  if (low !== undefined && high !== undefined && low >= high) problems.high = "It must be above the low limit.";
  if (deadBand !== undefined && deadBand < 0) problems.deadBand = "It cannot be below 0.";
  if (deadBand && low !== undefined && high !== undefined && low < high && deadBand >= high - low) {
    problems.deadBand = "It must be less than the gap between the limits.";
  }
  const unscaled = from1 === undefined || from2 === undefined || to1 === undefined || to2 === undefined;
  const scale: TrendChannel["scale"] = unscaled ? undefined : { from: [from1, from2], to: [to1, to2] };
  return { channel: { ...before, alias, unit: form.unit.trim() || undefined, scale, low, high, deadBand }, problems };
}
