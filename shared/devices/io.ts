import type { NamedValue, ValueLayout } from "./mapped/named-value.ts";

/** The live channels and commands that a model has. The I/O tabs and `io` are drawn from this. */
export interface IoLayout {
  di: number;
  do: number;
  ai: number;
  /** Where a setting decides how many of the `ai` inputs there are. */
  aiBySetting?: { key: string; counts: Readonly<Record<string, number>> };
  ao: number;
  counters: number;
  latches: boolean;
  /** Inputs 0 up to this count have high and low alarms, each of which holds the output of the same number. */
  alarms: number;
  watchdog: boolean;
  /** Any request feeds the watchdog, also over DCON, so polling does too. */
  watchdogFedByRequests?: boolean;
  /** The channels that can be calibrated safely. */
  calibration?: { ai: readonly number[]; ao: readonly number[] };
  /** Terminal names, where they are not DI0, DI1, … and DO0, DO1, …. */
  diLabels?: readonly string[];
  doLabels?: readonly string[];
  /** The values of its register map. */
  values?: readonly ValueLayout[];
}

export const NO_IO: Readonly<IoLayout> = {
  di: 0,
  do: 0,
  ai: 0,
  ao: 0,
  counters: 0,
  latches: false,
  alarms: 0,
  watchdog: false,
};

export interface AnalogInput {
  /** Null unless the status is `ok`. */
  value: number | null;
  unit: string;
  status: "ok" | "under-range" | "over-range" | "disabled";
  min: number;
  max: number;
  /** The resistance behind a temperature, where the module is set to report it. */
  ohms?: number;
  /** As the module sent it: the characters of a DCON field, or a register as `0x1F40`. */
  raw?: string;
  /** The type code, where its scale is not known. The value is then the number as sent, and the unit is empty. */
  unscaledType?: string;
}

export interface AnalogOutput {
  /** What the output is at now, which trails `setpoint` while it slews. */
  value: number;
  setpoint: number;
  unit: string;
  min: number;
  max: number;
  /** As in `AnalogInput`. Such an output cannot be set. */
  unscaledType?: string;
}

export interface Latches {
  diHigh: boolean[];
  diLow: boolean[];
  doHigh: boolean[];
  doLow: boolean[];
}

export interface AlarmState {
  /** Unless it is `off`, the alarm holds its output, and output commands do not reach it. */
  mode: "off" | "momentary" | "latched";
  high: boolean;
  low: boolean;
}

export interface WatchdogState {
  enabled: boolean;
  timeoutS: number;
  timedOut: boolean;
  /** Absent where the protocol does not count them. */
  timeoutCount?: number;
}

/** Holds the parts that were asked for and that the module has. */
export interface IoReading {
  di?: boolean[];
  do?: boolean[];
  counters?: number[];
  /** Present where the counters hold something other than counts: `Hz`, or empty for an unknown type. */
  counterUnit?: string;
  /** Shorter than the layout says, where the module's wiring mode has fewer inputs. */
  ai?: AnalogInput[];
  ao?: AnalogOutput[];
  latches?: Latches;
  alarms?: AlarmState[];
  watchdog?: WatchdogState;
  /** The parts that the module refused or ignored, each with what happened. A reading with no good part rejects. */
  unreadable?: Partial<Record<IoPart, string>>;
  /** In the order of the layout. */
  values?: NamedValue[];
}

export const IO_PARTS = ["di", "do", "counters", "ai", "ao", "latches", "alarms", "watchdog", "values"] as const;
export type IoPart = (typeof IO_PARTS)[number];

export function partsOf(layout: IoLayout): IoPart[] {
  return IO_PARTS.filter((part) => layout[part]);
}

/** The channels that a module has with these settings. Where they do not say, all that it can have. */
export function layoutWith(layout: IoLayout, settings: Readonly<Record<string, unknown>> = {}): IoLayout {
  const { aiBySetting } = layout;
  const ai = aiBySetting?.counts[String(settings[aiBySetting.key])];
  return ai === undefined ? layout : { ...layout, ai };
}

export function channelsUpTo(count: number): number[] {
  return Array.from({ length: count }, (_, channel) => channel);
}

export function channelLabel(layout: IoLayout, kind: "di" | "do", channel: number): string {
  return layout[`${kind}Labels`]?.[channel] ?? `${kind.toUpperCase()}${channel}`;
}

/** One stage of a guided calibration: the user does `instruction`, then the app runs the stage. */
export interface CalibrationStage {
  id: string;
  title: string;
  instruction: string;
  movesOutputs?: boolean;
  /** The stage can be run again and again with a trim of up to this many counts either way. */
  trimLimit?: number;
}

export interface Calibration {
  stages(kind: "ai" | "ao", channel: number): Promise<CalibrationStage[]>;
  run(kind: "ai" | "ao", channel: number, stageId: string, trim?: number): Promise<void>;
  /** Locks calibration again. Called when the user finishes or gives up. */
  end(): Promise<void>;
  reloadFactory?(): Promise<void>;
}

/**
 * Live I/O of one open module. An optional method is absent where the model or its protocol lacks the command.
 * Output commands check their values before sending, and reject with `watchdog-timeout` when they are ignored.
 */
export interface IoDriver {
  /** Consumes no state. Ranges and formats are remembered between reads, until `Device.forget`. */
  read(parts: readonly IoPart[]): Promise<IoReading>;
  writeOutputs?(mask: number): Promise<void>;
  writeOutput?(channel: number, on: boolean): Promise<void>;
  writeAnalog?(channel: number, value: number): Promise<void>;
  clearLatches?(): Promise<void>;
  clearCounter?(channel: number): Promise<void>;
  clearAlarm?(channel: number, side: "high" | "low"): Promise<void>;
  /** Has every module on the line sample at once, then fetches this one's sample. */
  sampleSynchronized?(): Promise<{ di: boolean[]; do: boolean[]; fresh: boolean }>;
  /** Whether the module restarted since this was last asked. Asking clears it. */
  takeResetFlag?(): Promise<boolean>;
  resetWatchdog?(): Promise<void>;
  clearTimeoutCount?(): Promise<void>;
  sendHostOk?(): Promise<void>;
  /** Lets line settings change for this long, as if the INIT switch were on. */
  softInit?(seconds: number): Promise<void>;
  calibration?: Calibration;
}
