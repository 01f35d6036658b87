import { coil, FLAG, field, mayUseModbus, register, TENTHS } from "../../common/fields.ts";
import { HOST_WATCHDOG, WATCHDOG_ENABLED, WATCHDOG_TIMEOUT } from "../../common/watchdog.ts";
import { COIL, REGISTER } from "../registers.ts";
import { hasOutputs, type Spec, type TmSetting } from "../specs.ts";

export const WATCHDOG: Record<"timeout" | "enabled", TmSetting> = {
  timeout: { ...WATCHDOG_TIMEOUT, modbus: field(register(REGISTER.watchdogTimeout), TENTHS) },
  enabled: { ...WATCHDOG_ENABLED, modbus: field(coil(COIL.watchdogEnabled), FLAG) },
};

const OUTPUT_AFTER_TIMEOUT: TmSetting = {
  key: "watchdog.outputAfterTimeout",
  label: "Accept outputs after a timeout",
  help: "An output command ends a timeout by itself. Otherwise outputs are ignored until the watchdog is reset.",
  ...HOST_WATCHDOG,
  domain: { kind: "boolean" },
  factory: false,
  available: mayUseModbus,
  modbus: field(coil(COIL.outputAfterTimeout), FLAG),
};

export function watchdogSettings(spec: Spec): TmSetting[] {
  if (hasOutputs(spec)) return [OUTPUT_AFTER_TIMEOUT, WATCHDOG.timeout, WATCHDOG.enabled];
  // Some firmware of the input-only models has none, so a project asks for these only where its author has set them.
  return [WATCHDOG.timeout, WATCHDOG.enabled].map((setting) => ({ ...setting, factoryVaries: true }));
}
