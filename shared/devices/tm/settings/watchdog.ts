import {
  coil,
  dconHex,
  type Field,
  FLAG,
  field,
  mayUseModbus,
  part,
  register,
  TENTHS,
  type TmSetting,
} from "../fields.ts";
import { COIL, REGISTER } from "../registers.ts";

const place = { tab: "watchdog", group: "Host watchdog", effect: "now" } as const;
const enableAndTimeout = dconHex("~AA2", "~AA3", 3);

/** DCON has one frame for both, so a watchdog never runs with half of a change. */
const writeBoth: Pick<Field, "write" | "batch"> = {
  write: (session, _value, values) =>
    enableAndTimeout.set(
      session,
      (values["watchdog.enabled"] ? 0x100 : 0) + TENTHS.encode(values["watchdog.timeoutS"] ?? 0),
    ),
  batch: "watchdog",
};

export const WATCHDOG_TIMEOUT: TmSetting = {
  key: "watchdog.timeoutS",
  label: "Watchdog timeout",
  help: "How long the module waits for a host-OK before its outputs go to their safe values.",
  ...place,
  domain: { kind: "number", min: 0, max: 25.5, step: 0.1, unit: "s" },
  factory: 0,
  dcon: { ...field(part(enableAndTimeout, 0, 8), TENTHS), ...writeBoth },
  modbus: field(register(REGISTER.watchdogTimeout), TENTHS),
};

export const WATCHDOG_ENABLED: TmSetting = {
  key: "watchdog.enabled",
  label: "Watchdog enabled",
  help: "While this is on, a host must keep sending host-OK.",
  ...place,
  domain: { kind: "boolean" },
  factory: false,
  // A watchdog that is still running would act on a new, shorter timeout.
  writeFirst: (enabled) => enabled === false,
  dcon: { ...field(part(enableAndTimeout, 8), FLAG), ...writeBoth },
  modbus: field(coil(COIL.watchdogEnabled), FLAG),
};

export const WATCHDOG_SETTINGS: readonly TmSetting[] = [
  {
    key: "watchdog.outputAfterTimeout",
    label: "Accept outputs after a timeout",
    help: "An output command ends a timeout by itself. Otherwise outputs are ignored until the watchdog is reset.",
    ...place,
    domain: { kind: "boolean" },
    factory: false,
    available: mayUseModbus,
    modbus: field(coil(COIL.outputAfterTimeout), FLAG),
  },
  WATCHDOG_TIMEOUT,
  WATCHDOG_ENABLED,
];
