import { hex } from "../../bytes.ts";

/** The analog formats, by their code in the DCON format byte. */
export const FORMAT = { engineering: 0, percent: 1, hex: 2, ohms: 3 } as const;

/** One row of appendix B. */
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

export interface InputRange extends Range {
  /** Turns a resistance into a temperature. User-defined types have none of their own. */
  curve?: readonly [a: number, b: number, c: number];
}

const MILLIAMPS = { unit: "mA", max: 20, decimals: 3, scale: 1000 };
const VOLTS = { unit: "V", min: 0 };
const FOUR_TO_TWENTY: Range = { ...MILLIAMPS, min: 4, unsigned: true };
const ZERO_TO_TWENTY: Range = { ...MILLIAMPS, min: 0, unsigned: true };

export const UNIPOLAR = new Map<number, Range>([
  [0x05, { ...VOLTS, max: 2.5, decimals: 4, scale: 10000 }],
  [0x07, FOUR_TO_TWENTY],
  [0x08, { ...VOLTS, max: 10, decimals: 3, scale: 1000 }],
  [0x09, { ...VOLTS, max: 5, decimals: 4, scale: 1000 }],
  [0x0a, { ...VOLTS, max: 1, decimals: 4, scale: 10000 }],
  [0x0b, { unit: "mV", min: 0, max: 500, decimals: 2, scale: 10 }],
  [0x0d, { ...MILLIAMPS, min: 0 }],
  [0x1a, ZERO_TO_TWENTY],
]);

export const BIPOLAR = new Map<number, Range>([
  ...[...UNIPOLAR]
    .filter(([type]) => type !== 0x0b)
    .map(([type, range]): [number, Range] => [type, range.unsigned ? range : { ...range, min: -range.max }]),
  [0x06, { ...MILLIAMPS, min: -20 }],
]);

export const OUTPUT_RANGES = new Map<number, Range>([
  [0, ZERO_TO_TWENTY],
  [1, FOUR_TO_TWENTY],
  [2, { ...VOLTS, max: 10, decimals: 3, scale: 1000, unsigned: true }],
  [4, { ...VOLTS, max: 5, decimals: 3, scale: 1000, unsigned: true }],
]);

export function pickRanges(ranges: ReadonlyMap<number, Range>, ...types: number[]): Map<number, Range> {
  return new Map([...ranges].filter(([type]) => types.includes(type)));
}

export function rangeOf<Found extends Range>(ranges: ReadonlyMap<number, Found>, type: number): Found {
  const range = ranges.get(type);
  if (!range) throw new RangeError(`No range has type code ${hex(type)}.`);
  return range;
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
  return (clamp(value, range) - origin) / (range.max - origin);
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

export function toText(value: number, range: Range, format: number): string {
  if (format === FORMAT.hex) return hex(toCounts(value, range), 4);
  if (format === FORMAT.percent) return fixedPoint(toFraction(value, range) * 100, 2);
  return fixedPoint(value, range.decimals);
}

/** Modbus has hex and engineering only. */
export function toRegister(value: number, range: Range, format: number): number {
  if (format === FORMAT.hex) return toCounts(value, range);
  return clamp(Math.round(value * range.scale), { min: -0x8000, max: 0x7fff }) & 0xffff;
}

export function fromRegister(register: number, range: Range, format: number): number {
  return format === FORMAT.hex ? fromCounts(register, range) : signed(register, 16) / range.scale;
}
