import { hex } from "../../bytes.ts";
import { clamp, FORMAT, fromCounts, type Range, signed, toCounts } from "../common/analog-values.ts";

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

/** Modbus has hex and engineering only. */
export function toRegister(value: number, range: Range, format: number): number {
  if (format === FORMAT.hex) return toCounts(value, range);
  return clamp(Math.round(value * range.scale), { min: -0x8000, max: 0x7fff }) & 0xffff;
}

export function fromRegister(register: number, range: Range, format: number): number {
  return format === FORMAT.hex ? fromCounts(register, range) : signed(register, 16) / range.scale;
}
