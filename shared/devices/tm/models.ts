import { once } from "../../once.ts";
import type { DrivenModel } from "../common/device.ts";
import type { IoLayout } from "../io.ts";
import { channelsUpTo } from "../io.ts";
import type { FamilyNotes } from "../model.ts";
import { calibratedInputs } from "./channels/calibration.ts";
import { createIoDriver } from "./channels/driver.ts";
import { tmCommands } from "./commands.ts";
import { holdsSetting, tmBlocks } from "./register-names.ts";
import { checkValues, warnOfChanges } from "./rules.ts";
import { alarmSettings } from "./settings/alarms.ts";
import { analogFormat } from "./settings/analog-format.ts";
import { analogInputSettings } from "./settings/analog-inputs.ts";
import { analogOutputSettings } from "./settings/analog-outputs.ts";
import { digitalSettings } from "./settings/digital.ts";
import { LINE_SETTINGS, RESPONSE_DELAY } from "./settings/line.ts";
import { thermistorSettings } from "./settings/thermistors.ts";
import { watchdogSettings } from "./settings/watchdog.ts";
import { isAnalog, SPECS, type Spec } from "./specs.ts";

const NOTES: FamilyNotes = {
  title: "tM I/O modules",
  confirmed:
    "Written from the vendor's series manual, and tested against its example frames and a simulator. It has not run with a real module.",
};

function describeModel(spec: Spec): DrivenModel<Spec> {
  const io: IoLayout = {
    di: spec.di,
    do: spec.do,
    ai: spec.ai,
    ao: spec.ao,
    counters: spec.di,
    latches: spec.di + spec.do > 0,
    alarms: spec.alarms,
    watchdog: true,
    ...(isAnalog(spec) && { calibration: { ai: calibratedInputs(spec), ao: channelsUpTo(spec.ao) } }),
    ...(spec.relays && { doLabels: channelsUpTo(spec.do).map((channel) => `RL${channel}`) }),
  };
  return {
    name: spec.name,
    family: "tm",
    familyNotes: NOTES,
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
      ...watchdogSettings(spec),
      RESPONSE_DELAY,
      ...LINE_SETTINGS,
    ],
    addressCount: 1,
    io,
    createIo: createIoDriver,
    holdsSetting,
    words: once(() => ({ commands: tmCommands(spec, io), registers: tmBlocks(spec, io) })),
    check: (context) => checkValues(spec, context),
    warn: (context, changes) => warnOfChanges(spec, context, changes),
  };
}

export const tmModels: readonly DrivenModel<Spec>[] = SPECS.map(describeModel);
