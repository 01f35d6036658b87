import { electrical, loop, MOST_OHMS, type Range, sensor } from "../common/ranges.ts";

/** `sign` is -1 for a model that measures both polarities, and 0 for one that starts at zero. */
function volts(sign: -1 | 0): Range[] {
  return [
    electrical("05", sign * 2.5, 2.5, "V", 4, 10_000),
    electrical("08", sign * 10, 10, "V", 3, 1000),
    electrical("09", sign * 5, 5, "V", 4, 1000),
    electrical("0A", sign, 1, "V", 4, 10_000),
  ];
}

function milliamps(sign: -1 | 0): Range[] {
  return [loop("07", 4, 20, "mA"), electrical("0D", sign * 20, 20, "mA", 3, 1000), loop("1A", 0, 20, "mA")];
}

export const POSITIVE_VOLTS = [...volts(0), electrical("0B", 0, 500, "mV", 2, 10)];
export const BIPOLAR_VOLTS = volts(-1);
export const POSITIVE_MILLIAMPS = milliamps(0);
export const BIPOLAR_MILLIAMPS = milliamps(-1);
export const BIPOLAR_MIXED = [...BIPOLAR_VOLTS, electrical("06", -20, 20, "mA", 3, 1000), ...BIPOLAR_MILLIAMPS];

export const OUTPUT_RANGES = [
  loop("0", 0, 20, "mA"),
  loop("1", 4, 20, "mA"),
  loop("2", 0, 10, "V"),
  loop("4", 0, 5, "V"),
];

export const USER_THERMISTOR_TYPES = ["70", "71", "72", "73", "74", "75", "76", "77"] as const;

function thermistor(code: string, name: string, span: [number, number], ohms: [number, number], unit = "°C"): Range {
  return { ...sensor(code, name, ...span, unit), ohms: { min: ohms[0], max: ohms[1] } };
}

export const THERMISTORS = [
  thermistor("60", "PreCon Type III 10K", [-30, 240], [539.4, 173_600], "°F"),
  thermistor("61", "Fenwell Type U 2K", [-50, 150], [37.2, 134_020]),
  thermistor("62", "Fenwell Type U 2K", [0, 150], [37.2, 6530]),
  thermistor("63", "YSI L Mix 100", [-80, 100], [14.3, 14_470]),
  thermistor("64", "YSI L Mix 300", [-80, 100], [35.8, 67_660]),
  thermistor("65", "YSI L Mix 1000", [-70, 100], [106.4, 132_600]),
  thermistor("66", "YSI B Mix 2252", [-50, 150], [41.8, 151_000]),
  thermistor("67", "YSI B Mix 3000", [-40, 150], [55.6, 101_000]),
  thermistor("68", "YSI B Mix 5000", [-40, 150], [92.7, 168_300]),
  thermistor("69", "YSI B Mix 6000", [-30, 150], [111.5, 106_200]),
  thermistor("6A", "YSI B Mix 10000", [-30, 150], [185.9, 177_000]),
  thermistor("6B", "YSI H Mix 10000", [-30, 150], [237, 135_200]),
  thermistor("6C", "YSI H Mix 30000", [-10, 200], [186.7, 158_000]),
  ...USER_THERMISTOR_TYPES.map((code) => thermistor(code, "User-defined", [-50, 150], [0, MOST_OHMS])),
];
