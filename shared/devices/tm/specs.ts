import type { Field, ModuleSetting } from "../common/fields.ts";
import type { Range } from "../common/ranges.ts";
import type { ModuleSession, Traits } from "../common/session.ts";
import {
  BIPOLAR_MILLIAMPS,
  BIPOLAR_MIXED,
  BIPOLAR_VOLTS,
  POSITIVE_MILLIAMPS,
  POSITIVE_VOLTS,
  THERMISTORS,
} from "./ranges.ts";

/** The capabilities of one model. Its settings, live I/O and recognition all follow from these. */
export interface Spec extends Traits {
  summary: string;
  /** Registers 40484 and 40483, where a source gives them. */
  modbusName?: string;
  di: number;
  do: number;
  ai: number;
  ao: number;
  relays?: boolean;
  inputRanges: readonly Range[];
  /** One code where the module has one type for all inputs, or else a code for each input. */
  factoryTypes: readonly string[];
  /** The inputs are wired for voltage or for current, as their factory types are. */
  fixedWiring?: boolean;
  thermistor?: boolean;
  alarms: number;
  underRangeThreshold?: boolean;
  /** Each input has its own zero and span calibration. */
  calibratesEachInput?: boolean;
}

export type Session = ModuleSession<Spec>;
export type TmSetting = ModuleSetting<Spec>;
export type TmField = Field<Spec>;

function model(suffix: string, summary: string, capabilities: Partial<Spec>): Spec {
  const nothing = { di: 0, do: 0, ai: 0, ao: 0, alarms: 0, inputRanges: [], factoryTypes: [] };
  return { name: `tM-${suffix}`, summary, reportsInit: true, ...nothing, ...capabilities };
}

export const SPECS: readonly Spec[] = [
  model("AD2", "2 voltage or current inputs", {
    modbusName: "07002001",
    ai: 2,
    inputRanges: [...POSITIVE_VOLTS, ...POSITIVE_MILLIAMPS],
    factoryTypes: ["08", "08"],
    underRangeThreshold: true,
    calibratesEachInput: true,
  }),
  model("AD5", "5 differential voltage inputs", {
    modbusName: "07005001",
    ai: 5,
    inputRanges: BIPOLAR_VOLTS,
    factoryTypes: ["08"],
  }),
  model("AD5C", "5 differential current inputs", {
    modbusName: "07005002",
    ai: 5,
    inputRanges: BIPOLAR_MILLIAMPS,
    factoryTypes: ["0D"],
  }),
  model("AD8", "8 voltage inputs", { ai: 8, inputRanges: POSITIVE_VOLTS, factoryTypes: ["08"] }),
  model("AD8C", "8 current inputs", { ai: 8, inputRanges: POSITIVE_MILLIAMPS, factoryTypes: ["0D"] }),
  model("TH8", "8 thermistor inputs", {
    modbusName: "07008003",
    ai: 8,
    inputRanges: THERMISTORS,
    factoryTypes: Array(8).fill("60"),
    thermistor: true,
    softInit: true,
  }),
  model("DA1P1R1", "1 analog output, 1 digital input, 1 relay", { ao: 1, di: 1, do: 1, relays: true }),
  model("AD4P2C2", "2 voltage and 2 current inputs, 2 digital inputs, 2 sinking outputs", {
    modbusName: "07224001",
    ai: 4,
    di: 2,
    do: 2,
    inputRanges: BIPOLAR_MIXED,
    factoryTypes: ["08", "08", "0D", "0D"],
    fixedWiring: true,
    alarms: 2,
  }),
  model("P3R3", "3 digital inputs, 3 relays", { di: 3, do: 3, relays: true }),
  model("PD3R3", "3 dry-contact inputs, 3 relays", { di: 3, do: 3, relays: true }),
  model("P3POR3", "3 digital inputs, 3 PhotoMOS relays", { di: 3, do: 3, relays: true }),
  model("P4A4", "4 digital inputs, 4 sourcing outputs", { di: 4, do: 4 }),
  model("P4C4", "4 digital inputs, 4 sinking outputs", { modbusName: "07440000", di: 4, do: 4 }),
  model("R5", "5 relays", { do: 5, relays: true }),
  model("P8", "8 digital inputs", { modbusName: "07800000", di: 8 }),
  model("PDW8", "8 wet or dry-contact inputs", { di: 8 }),
  model("C8", "8 sinking outputs", { modbusName: "07080000", do: 8 }),
];

/** On a model that also has digital channels, the analog ones take the short commands and the first registers. */
export function isAnalog(spec: Spec): boolean {
  return spec.ai + spec.ao > 0;
}

export function hasOutputs(spec: Spec): boolean {
  return spec.do + spec.ao > 0;
}

export function hasTypePerInput(spec: Spec): boolean {
  return spec.factoryTypes.length > 1;
}
