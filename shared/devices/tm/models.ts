import { once } from "../../once.ts";
import type { IoLayout } from "../io.ts";
import type { Model } from "../model.ts";
import { tmCommands } from "./commands.ts";
import type { TmSetting } from "./fields.ts";
import { tmBlocks } from "./register-names.ts";
import { checkValues, warnOfChanges } from "./rules.ts";
import { alarmSettings } from "./settings/alarms.ts";
import { analogFormat } from "./settings/analog-format.ts";
import { analogInputSettings } from "./settings/analog-inputs.ts";
import { analogOutputSettings } from "./settings/analog-outputs.ts";
import { digitalSettings } from "./settings/digital.ts";
import { LINE_SETTINGS, RESPONSE_DELAY } from "./settings/line.ts";
import { thermistorSettings } from "./settings/thermistors.ts";
import { WATCHDOG_SETTINGS } from "./settings/watchdog.ts";
import { channels, hasWatchdog, isAnalog, SPECS, type Spec } from "./specs.ts";

export interface TmModel extends Model {
  spec: Spec;
  settings: readonly TmSetting[];
}

function describeModel(spec: Spec): TmModel {
  const io: IoLayout = {
    di: spec.di,
    do: spec.do,
    ai: spec.ai,
    ao: spec.ao,
    counters: spec.di,
    latches: spec.di + spec.do > 0,
    alarms: spec.alarms,
    watchdog: hasWatchdog(spec),
    ...(spec.relays && { doLabels: channels(spec.do).map((channel) => `RL${channel}`) }),
  };
  return {
    name: spec.name,
    family: "tm",
    summary: spec.summary,
    spec,
    // Alarms and the watchdog can lock the outputs, so they come after the values that need the outputs free.
    settings: [
      ...(isAnalog(spec) ? [analogFormat(spec)] : []),
      ...analogInputSettings(spec),
      ...thermistorSettings(spec),
      ...analogOutputSettings(spec),
      ...digitalSettings(spec),
      ...alarmSettings(spec),
      ...(hasWatchdog(spec) ? WATCHDOG_SETTINGS : []),
      RESPONSE_DELAY,
      ...LINE_SETTINGS,
    ],
    addressCount: 1,
    io,
    words: once(() => ({ commands: tmCommands(spec, io), registers: tmBlocks(spec, io) })),
    check: (context) => checkValues(spec, context),
    warn: (context, changes) => warnOfChanges(spec, context, changes),
  };
}

export const tmModels: readonly TmModel[] = SPECS.map(describeModel);
