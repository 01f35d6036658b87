import type { IoReading } from "../devices/io.ts";
import type { Values } from "../devices/setting.ts";

/** The stored settings that a reading also shows. A module can change these by itself, as at a watchdog timeout. */
export function settingsShownBy({ watchdog, alarms = [] }: IoReading): Values {
  return {
    ...(watchdog && { "watchdog.enabled": watchdog.enabled, "watchdog.timeoutS": watchdog.timeoutS }),
    ...Object.fromEntries(alarms.map(({ mode }, channel) => [`ai.${channel}.alarm.mode`, mode])),
  };
}

/** Whether the reading shows that settings which were read earlier have changed since. */
export function outdates(reading: IoReading, settings: Values): boolean {
  return Object.entries(settingsShownBy(reading)).some(([key, value]) => key in settings && settings[key] !== value);
}
