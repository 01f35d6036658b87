import type { AnalogInput } from "../devices/io.ts";

export const INPUT_STATUS_LABELS: Record<AnalogInput["status"], string> = {
  ok: "OK",
  "under-range": "Under range",
  "over-range": "Over range",
  disabled: "Disabled",
};

interface Range {
  min: number;
  max: number;
  unit: string;
}

/** Five digits at full scale, as the modules give them. A fixed count keeps a live figure from jumping sideways. */
export function formatAnalog(value: number, { min, max, unit }: Range): string {
  const wholeDigits = String(Math.trunc(Math.max(Math.abs(min), Math.abs(max)))).length;
  const decimals = unit.includes("C") || unit.includes("F") ? 2 : Math.max(0, 5 - wholeDigits);
  return `${Number(value.toFixed(decimals)).toFixed(decimals)} ${unit}`;
}

export function formatInput(input: AnalogInput): string {
  return input.value === null ? INPUT_STATUS_LABELS[input.status] : formatAnalog(input.value, input);
}

export function formatRange({ min, max, unit }: Range): string {
  return `${Number(min.toPrecision(6))} to ${Number(max.toPrecision(6))} ${unit}`;
}
