import { hex } from "../../bytes.ts";

/** The analog formats, by their code in the DCON format byte. */
export const FORMAT = { engineering: 0, percent: 1, hex: 2, ohms: 3 } as const;

/** What a type code stands for. */
export interface Range {
  min: number;
  max: number;
  unit: string;
  /** In a DCON engineering value, which always has five digits. */
  decimals: number;
  /** Modbus engineering counts for one unit. */
  scale: number;
  /** Hex runs from 0000 at `min` to FFFF at `max`. Otherwise 0000 is zero and 7FFF is `max`. */
  unsigned?: boolean;
}

export function clamp(value: number, { min, max }: Pick<Range, "min" | "max">): number {
  return Math.min(max, Math.max(min, value));
}

export function signed(value: number, bits: 8 | 16): number {
  return (value << (32 - bits)) >> (32 - bits);
}

/** Like `+04.500`. */
export function fixedPoint(value: number, decimals: number, width = 7): string {
  const digits = Math.abs(value).toFixed(decimals);
  return (value < 0 && Number(digits) !== 0 ? "-" : "+") + digits.padStart(width - 1, "0");
}

function toFraction(value: number, range: Range): number {
  const origin = range.unsigned ? range.min : 0;
  return (clamp(value, range) - origin) / (Math.max(range.max, -range.min) - origin);
}

export function fromFraction(fraction: number, range: Range): number {
  const origin = range.unsigned ? range.min : 0;
  return origin + fraction * (range.max - origin);
}

/** The manual's examples cut the fraction off rather than round it. */
export function toCounts(value: number, range: Range): number {
  const fraction = toFraction(value, range);
  const fullScale = range.unsigned ? 0xffff : fraction < 0 ? 0x8000 : 0x7fff;
  return Math.trunc(fraction * fullScale * (1 + 1e-9)) & 0xffff;
}

export function fromCounts(counts: number, range: Range): number {
  if (range.unsigned) return fromFraction(counts / 0xffff, range);
  return fromFraction(signed(counts, 16) / (counts & 0x8000 ? 0x8000 : 0x7fff), range);
}

/** A range whose engineering values have five digits. */
export function span(min: number, max: number, unit: string, unsigned = false): Range {
  const decimals = 5 - String(Math.trunc(Math.max(max, -min))).length;
  return { min, max, unit, decimals, scale: 10 ** decimals, unsigned };
}

export function toText(value: number, range: Range, format: number): string {
  if (format === FORMAT.hex) return hex(toCounts(value, range), 4);
  if (format === FORMAT.percent) return fixedPoint(toFraction(value, range) * 100, 2);
  return fixedPoint(value, range.decimals);
}
