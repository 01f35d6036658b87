import type { Domain } from "../setting.ts";

/** What a type code means: its span, and how each data format writes a value within it. */
export interface Range {
  code: string;
  label: string;
  min: number;
  max: number;
  unit: string;
  /** Decimal places in DCON's engineering format, which is always seven characters wide. */
  decimals: number;
  /** Modbus engineering counts per unit. */
  counts: number;
  /** Hex and percent run from `min` to `max` as 0000 to FFFF. Otherwise they are signed fractions of the larger end. */
  unsigned: boolean;
  /** A temperature sensor: the two ends of the hex scale stand for under and over range. */
  sensor?: boolean;
  /** How percent and hex count this span is not known. */
  engineeringOnly?: boolean;
  /** Resistive sensors only: the least and the most resistance. */
  ohms?: { min: number; max: number };
}

export function electrical(
  code: string,
  min: number,
  max: number,
  unit: string,
  decimals: number,
  counts: number,
): Range {
  const label = min < 0 ? `±${max} ${unit}` : `${min} to ${max} ${unit}`;
  return { code, label, min, max, unit, decimals, counts, unsigned: false };
}

export function loop(code: string, min: number, max: number, unit: string): Range {
  return { ...electrical(code, min, max, unit, 3, 1000), unsigned: true };
}

/** A module takes a higher resistance for an open wire. */
export const MOST_OHMS = 204_800;

export function findRange(ranges: readonly Range[], code: unknown): Range | undefined {
  return ranges.find((range) => range.code === code);
}

export function rangeChoices(ranges: readonly Range[]): Extract<Domain, { kind: "choice" }> {
  const choices = ranges.map(({ code, label }) => ({ value: code, label: `${code}: ${label}` }));
  return { kind: "choice", choices: choices.sort((left, right) => (left.value < right.value ? -1 : 1)) };
}

export function sensor(code: string, name: string, min: number, max: number, unit = "°C"): Range {
  return { ...electrical(code, min, max, unit, 2, 100), label: `${name}, ${min} to ${max} ${unit}`, sensor: true };
}
