/** Each says why there is no value, but for `ok`. */
export const VALUE_STATUS_LABELS = {
  ok: "OK",
  /** The device answered with an exception: most often it has no such register. */
  refused: "Refused",
  /** The device answers, but its reply with this value was lost or damaged. */
  "no-reply": "No reply",
  /** Not a number, or the device's own mark for "no value". */
  invalid: "Not available",
  "write-only": "Write only",
} as const;
export type ValueStatus = keyof typeof VALUE_STATUS_LABELS;

/** One of a module's named values, as known with no hardware. */
export interface ValueLayout {
  name: string;
  unit: string;
  /** `digits` is a 64-bit integer, perhaps scaled: a string in decimal, because a number would lose its end. */
  kind: "number" | "digits" | "boolean" | "text";
}

export interface NamedValue extends ValueLayout {
  /** Null unless the status is `ok`. */
  value: number | string | boolean | null;
  status: ValueStatus;
  /** The cause in a sentence, where the status alone does not give it. */
  reason?: string;
}

/** For a chart or an alarm limit. Null for text, and for a value that failed. */
export function numberOf({ kind, value }: NamedValue): number | null {
  return value === null || kind === "text" ? null : Number(value);
}

/** With its unit, or else its status. */
export function describeNamedValue({ value, unit, status }: NamedValue): string {
  if (value === null) return VALUE_STATUS_LABELS[status];
  if (typeof value === "boolean") return value ? "on" : "off";
  return unit ? `${value} ${unit}` : String(value);
}
