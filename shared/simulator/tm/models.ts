import { MultidropError } from "../../errors.ts";
import { BIPOLAR, type InputRange, pickRanges, UNIPOLAR } from "./ranges.ts";
import { THERMISTOR_RANGES } from "./thermistors.ts";

export interface AnalogInputSpec {
  ranges: ReadonlyMap<number, InputRange>;
  /** One for each channel. */
  factoryTypes: number[];
  perChannel?: boolean;
  thermistor?: boolean;
  /** Where the out-of-range bits start in the Modbus map, base 1. */
  statusCoil?: number;
  /** The limit below which 4 to 20 mA counts as under range can be set. */
  threshold?: boolean;
  alarms?: boolean;
  /** The calibration commands that it has, after `$AA`. */
  calibration: ("0" | "1" | "0C" | "1C")[];
}

export interface TmSpec {
  name: string;
  /** Registers 40484 and 40483. */
  nameCode: number;
  di: number;
  do: number;
  ai?: AnalogInputSpec;
  ao?: boolean;
  /** The low bits of the DCON format byte, where they cannot be changed. */
  fixedCode?: number;
}

const all = (count: number, type: number): number[] => new Array<number>(count).fill(type);

/** The three-relay models share a name code, as undocumented ones may. */
export const TM_SPECS: readonly TmSpec[] = [
  {
    name: "tM-AD2",
    nameCode: 0x0700_2001,
    di: 0,
    do: 0,
    ai: {
      ranges: UNIPOLAR,
      factoryTypes: all(2, 0x08),
      perChannel: true,
      statusCoil: 129,
      threshold: true,
      calibration: ["1", "1C", "0C"],
    },
  },
  voltage("tM-AD5", 0x0700_5001, 5, pickRanges(BIPOLAR, 0x05, 0x08, 0x09, 0x0a)),
  current("tM-AD5C", 0x0700_5002, 5, BIPOLAR),
  voltage("tM-AD8", 0x0700_8001, 8, pickRanges(UNIPOLAR, 0x05, 0x08, 0x09, 0x0a, 0x0b)),
  current("tM-AD8C", 0x0700_8002, 8, UNIPOLAR),
  {
    name: "tM-TH8",
    nameCode: 0x0700_8003,
    di: 0,
    do: 0,
    ai: {
      ranges: THERMISTOR_RANGES,
      factoryTypes: all(8, 0x60),
      perChannel: true,
      thermistor: true,
      calibration: ["0", "1"],
    },
  },
  { name: "tM-DA1P1R1", nameCode: 0x0711_0100, di: 1, do: 1, ao: true },
  {
    name: "tM-AD4P2C2",
    nameCode: 0x0722_4001,
    di: 2,
    do: 2,
    ai: {
      ranges: BIPOLAR,
      factoryTypes: [0x08, 0x08, 0x0d, 0x0d],
      perChannel: true,
      statusCoil: 225,
      alarms: true,
      calibration: ["0", "1", "0C", "1C"],
    },
  },
  { name: "tM-P3R3", nameCode: 0x0733_0000, di: 3, do: 3 },
  { name: "tM-PD3R3", nameCode: 0x0733_0000, di: 3, do: 3 },
  { name: "tM-P3POR3", nameCode: 0x0733_0000, di: 3, do: 3 },
  { name: "tM-P4A4", nameCode: 0x0744_0001, di: 4, do: 4 },
  { name: "tM-P4C4", nameCode: 0x0744_0000, di: 4, do: 4, fixedCode: 1 },
  { name: "tM-R5", nameCode: 0x0705_0000, di: 0, do: 5 },
  { name: "tM-P8", nameCode: 0x0780_0000, di: 8, do: 0 },
  { name: "tM-PDW8", nameCode: 0x0780_0001, di: 8, do: 0 },
  { name: "tM-C8", nameCode: 0x0708_0000, di: 0, do: 8 },
];

function voltage(name: string, nameCode: number, count: number, ranges: AnalogInputSpec["ranges"]): TmSpec {
  return { name, nameCode, di: 0, do: 0, ai: { ranges, factoryTypes: all(count, 0x08), calibration: ["0", "1"] } };
}

function current(name: string, nameCode: number, count: number, from: AnalogInputSpec["ranges"]): TmSpec {
  const ranges = pickRanges(from, 0x07, 0x0d, 0x1a);
  const ai: AnalogInputSpec = { ranges, factoryTypes: all(count, 0x0d), statusCoil: 129, calibration: ["0C", "1"] };
  return { name, nameCode, di: 0, do: 0, ai };
}

export const TM_MODELS: readonly string[] = TM_SPECS.map((spec) => spec.name);

export function findSpec(model: string): TmSpec {
  const spec = TM_SPECS.find(({ name }) => name === model);
  if (!spec) throw new MultidropError("unknown-model", `${model} is no tM I/O model.`);
  return spec;
}

export function isDigitalOnly(spec: TmSpec): boolean {
  return !spec.ai && !spec.ao;
}
