import { bitsToMask, hex } from "../bytes.ts";
import type { AnalogInput, AnalogOutput, IoPart, IoReading } from "../devices/io.ts";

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
  unscaledType?: string;
}

/** Five digits at full scale, as the modules give them. A fixed count keeps a live figure from jumping sideways. */
export function formatAnalog(value: number, { min, max, unit, unscaledType }: Range): string {
  if (unscaledType !== undefined) return String(value);
  const wholeDigits = String(Math.trunc(Math.max(Math.abs(min), Math.abs(max)))).length;
  const decimals = unit.startsWith("°") ? 2 : Math.max(0, 5 - wholeDigits);
  return `${Number(value.toFixed(decimals)).toFixed(decimals)} ${unit}`;
}

export function formatInput(input: AnalogInput): string {
  if (input.value === null) return INPUT_STATUS_LABELS[input.status];
  return (input.unscaledType && input.raw) || formatAnalog(input.value, input);
}

export function formatOhms(ohms: number): string {
  return `${ohms.toFixed(1)} Ω`;
}

export function formatRange({ min, max, unit, unscaledType }: Range): string {
  if (unscaledType !== undefined) return `Type ${unscaledType}, as sent`;
  return `${Number(min.toPrecision(4))} to ${Number(max.toPrecision(4))} ${unit}`;
}

export function formatMask(bits: readonly boolean[]): string {
  return `0x${hex(bitsToMask(bits))}`;
}

/** Whether two values are within one step of a 12-bit output. */
export function sameOutput(left: number, right: number, { min, max, unscaledType }: Range): boolean {
  if (unscaledType !== undefined) return left === right;
  return Math.abs(left - right) <= (max - min) / 4095;
}

export function isSlewing(output: AnalogOutput): boolean {
  return !sameOutput(output.value, output.setpoint, output);
}

export function describeResetFlag(restarted: boolean): string {
  return `The module has ${restarted ? "" : "not "}restarted since it was last asked.`;
}

const UNREADABLE: Record<IoPart, string> = {
  di: "The digital inputs cannot be read.",
  do: "The digital outputs cannot be read.",
  counters: "The counters cannot be read.",
  ai: "The analog inputs cannot be read.",
  ao: "The analog outputs cannot be read.",
  latches: "The latches cannot be read.",
  alarms: "The alarms cannot be read.",
  watchdog: "The watchdog cannot be read.",
  values: "The map's values cannot be read.",
};

/** For each part that failed alone: a sentence that names it, and what happened. */
export function describeUnreadable({ unreadable = {} }: IoReading): { title: string; reason: string }[] {
  return Object.entries(unreadable).map(([part, reason]) => ({ title: UNREADABLE[part as IoPart], reason }));
}
