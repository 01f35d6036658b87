import type { ModuleClient } from "../../bus/client.ts";
import type { IoDriver, WatchdogState } from "../io.ts";
import { isTimedOut } from "../output-guard.ts";
import type { Problem, SettingContext, Values } from "../setting.ts";
import { dconHex, type Field, FLAG, field, type ModuleSetting, optional, part, readSetting, TENTHS } from "./fields.ts";
import { ModuleSession, type Traits } from "./session.ts";

export const HOST_WATCHDOG = { tab: "watchdog", group: "Host watchdog", effect: "now" } as const;
const enableAndTimeout = optional("~AA2", dconHex("~AA2", "~AA3", 3));

/** DCON has one frame for both, so a watchdog never runs with half of a change. */
const writeBoth: Pick<Field, "write" | "batch"> = {
  write: (session, _value, values) =>
    enableAndTimeout.set(
      session,
      (values["watchdog.enabled"] ? 0x100 : 0) + TENTHS.encode(values["watchdog.timeoutS"] ?? 0),
    ),
  batch: "watchdog",
};

export const WATCHDOG_TIMEOUT: ModuleSetting = {
  key: "watchdog.timeoutS",
  label: "Watchdog timeout",
  help: "How long the module waits for a host-OK before it times out, and any outputs go to their safe values.",
  ...HOST_WATCHDOG,
  domain: { kind: "number", min: 0, max: 25.5, step: 0.1, unit: "s" },
  factory: 0,
  dcon: { ...field(part(enableAndTimeout, 0, 8), TENTHS), ...writeBoth },
};

export const WATCHDOG_ENABLED: ModuleSetting = {
  key: "watchdog.enabled",
  label: "Watchdog enabled",
  help: "While this is on, a host must keep sending host-OK.",
  ...HOST_WATCHDOG,
  domain: { kind: "boolean" },
  factory: false,
  // A watchdog that is still running would act on a new, shorter timeout.
  writeFirst: (enabled) => enabled === false,
  dcon: { ...field(part(enableAndTimeout, 8), FLAG), ...writeBoth },
};

/** `settings` are the model's own `watchdog.enabled` and `watchdog.timeoutS`. */
export async function readWatchdog<Spec extends Traits>(
  { client, spec, standing }: ModuleSession<Spec>,
  settings: { enabled: ModuleSetting<Spec>; timeout: ModuleSetting<Spec> },
  timedOut: (client: ModuleClient) => Promise<boolean> = isTimedOut,
): Promise<WatchdogState> {
  // A module may switch its watchdog off when it times out, so nothing here comes from memory.
  const fresh = new ModuleSession(client, spec, standing);
  return {
    enabled: Boolean(await readSetting(fresh, settings.enabled)),
    timeoutS: Number(await readSetting(fresh, settings.timeout)),
    timedOut: await timedOut(client),
  };
}

export function dconWatchdogCommands(session: ModuleSession): Partial<IoDriver> {
  return { resetWatchdog: () => session.command("~AA1"), sendHostOk: () => session.client.broadcast("~**") };
}

export function checkWatchdog({ values }: SettingContext): Problem[] {
  if (values["watchdog.enabled"] !== true || values["watchdog.timeoutS"] !== 0) return [];
  return [{ key: "watchdog.timeoutS", message: "An enabled watchdog needs a timeout of at least 0.1 s." }];
}

export function warnOfWatchdog({ values }: SettingContext, changes: Values, hasOutputs: boolean): string[] {
  if (values["watchdog.enabled"] !== true || !("watchdog.enabled" in changes || "watchdog.timeoutS" in changes))
    return [];
  const timeoutS = values["watchdog.timeoutS"];
  if (!hasOutputs)
    return ["With the watchdog on, a host must send host-OK within each timeout, or the module times out."];
  return [
    timeoutS === undefined
      ? "With the watchdog on, a host must send host-OK within each timeout, or the outputs go to their safe values."
      : `With the watchdog on, a host must send host-OK at least every ${timeoutS} s, or the outputs go to their safe values.`,
  ];
}
