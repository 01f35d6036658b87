import type { EndChar } from "../../protocols/connection.ts";
import type { Model } from "../model.ts";
import type { SettingValue, Values } from "../setting.ts";
import { findSpec, firmwareVersion, type Series, SINCE } from "./specs.ts";

/** How a port ends its messages: an end character, or a Modbus framing. */
export type EndMode = EndChar | "modbus-ascii" | "modbus-rtu";

export const TEXT_MODES: readonly EndMode[] = ["cr", "crlf", "lf", "lfcr", "none"];
export const MODBUS_MODES: readonly EndMode[] = ["modbus-ascii", "modbus-rtu"];

export const END_MODE_LABELS: Record<EndMode, string> = {
  cr: "CR",
  crlf: "CR+LF",
  lf: "LF",
  lfcr: "LF+CR",
  none: "None",
  "modbus-ascii": "Modbus ASCII",
  "modbus-rtu": "Modbus RTU",
};

/** By their number in `$AAT`. The two series disagree on 2 and 3. Only its web page sets a tM-752N to `custom`. */
export const END_MODE_CODES: Record<Series, readonly string[]> = {
  "i-752n": [...TEXT_MODES, ...MODBUS_MODES],
  "tm-752n": ["cr", "crlf", "lfcr", "lf", "none", "custom"],
};

export function isModbus(mode: SettingValue | undefined): boolean {
  return MODBUS_MODES.includes(mode as EndMode);
}

/** The end character that a module in this mode insists on, if it insists on any. */
export function endCharOf(mode: SettingValue | undefined): EndChar {
  return TEXT_MODES.includes(mode as EndMode) ? (mode as EndChar) : "cr";
}

/**
 * What to end commands with, for a converter that holds these values. Firmware 4 takes any end character, and so
 * does an I-752N of unknown firmware in mode `none`, as far as we can tell: that is the factory mode of firmware 4.
 */
export function endCharToReach(model: Model, values: Values, firmware: string | null): EndChar | undefined {
  const spec = findSpec(model.name);
  if (!spec) return undefined;
  const mode = values.endChar ?? "none";
  if (spec.series === "tm-752n") return endCharOf(mode);
  const version = firmwareVersion(firmware);
  return (version === undefined ? mode === "none" : version >= SINCE.anyEndChar) ? "cr" : endCharOf(mode);
}
