import type { Capability } from "../common/capability.ts";
import { takeDconResetFlag } from "../common/device.ts";
import {
  checkWatchdog,
  dconWatchdogCommands,
  readWatchdog,
  WATCHDOG_ENABLED,
  WATCHDOG_TIMEOUT,
  warnOfWatchdog,
} from "../common/watchdog.ts";
import { TAKE_RESET_FLAG, WATCHDOG_COMMANDS } from "../meaning/dcon-command.ts";

export const RESET_FLAG: Capability = {
  commands: ({ client }) => ({ takeResetFlag: () => takeDconResetFlag(client) }),
  words: () => [TAKE_RESET_FLAG],
};

export function hostWatchdog(hasOutputs: boolean): Capability {
  const settings = { timeout: WATCHDOG_TIMEOUT, enabled: WATCHDOG_ENABLED };
  return {
    layout: { watchdog: true },
    settings: Object.values(settings),
    sources: (session) => [
      { parts: ["watchdog"], read: async () => ({ watchdog: await readWatchdog(session, settings) }) },
    ],
    commands: dconWatchdogCommands,
    words: () => WATCHDOG_COMMANDS,
    check: checkWatchdog,
    warn: (context, changes) => warnOfWatchdog(context, changes, hasOutputs),
  };
}
