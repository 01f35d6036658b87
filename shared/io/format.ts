import { bitsToMask, hex } from "../bytes.ts";
import type { AnalogInput, AnalogOutput } from "../devices/io.ts";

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
  const decimals = unit.startsWith("°") ? 2 : Math.max(0, 5 - wholeDigits);
  return `${Number(value.toFixed(decimals)).toFixed(decimals)} ${unit}`;
}

export function formatInput(input: AnalogInput): string {
  return input.value === null ? INPUT_STATUS_LABELS[input.status] : formatAnalog(input.value, input);
}

export function formatOhms(ohms: number): string {
  return `${ohms.toFixed(1)} Ω`;
}

export function formatRange({ min, max, unit }: Range): string {
  return `${Number(min.toPrecision(4))} to ${Number(max.toPrecision(4))} ${unit}`;
}

export function formatMask(bits: readonly boolean[]): string {
  return `0x${hex(bitsToMask(bits))}`;
}

/** Whether two values are within one step of a 12-bit output. */
export function sameOutput(left: number, right: number, { min, max }: Range): boolean {
  return Math.abs(left - right) <= (max - min) / 4095;
}

export function isSlewing(output: AnalogOutput): boolean {
  return !sameOutput(output.value, output.setpoint, output);
}

export function describeResetFlag(restarted: boolean): string {
  return `The module has ${restarted ? "" : "not "}restarted since it was last asked.`;
}
