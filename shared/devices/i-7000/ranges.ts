import { electrical, loop, type Range, sensor } from "../common/ranges.ts";
import { FOUR_TO_TWENTY, LARGE_SIGNALS, SMALL_SIGNALS } from "../common/type-codes.ts";

export const THERMOCOUPLE_TYPES = [
  ...SMALL_SIGNALS,
  sensor("0E", "Type J", -210, 760),
  sensor("0F", "Type K", -270, 1372),
  sensor("10", "Type T", -270, 400),
  sensor("11", "Type E", -270, 1000),
  sensor("12", "Type R", 0, 1768),
  sensor("13", "Type S", 0, 1768),
  sensor("14", "Type B", 0, 1820),
  sensor("15", "Type N", -270, 1300),
  sensor("16", "Type C", 0, 2320),
  sensor("17", "Type L", -200, 800),
  sensor("18", "Type M", -200, 100),
  sensor("19", "Type L DIN 43710", -200, 900),
];

export const VOLTAGE_TYPES = [
  ...LARGE_SIGNALS,
  FOUR_TO_TWENTY,
  loop("1A", 0, 20, "mA"),
  electrical("1B", -150, 150, "V", 2, 100),
  electrical("1C", -50, 50, "V", 3, 100),
];

export const INPUT_TYPES = [...THERMOCOUPLE_TYPES, ...VOLTAGE_TYPES];

/** `ohmsAtZero` only sizes the scale: no sensor here has more than 3.2 times that at its hot end. */
function rtds(name: string, ohmsAtZero: number, spans: Record<string, [number, number]>): Range[] {
  const ohms = { min: 0, max: 3.2 * ohmsAtZero };
  return Object.entries(spans).map(([code, span]) => ({ ...sensor(code, name, ...span), ohms }));
}

export const RTD_TYPES = [
  ...rtds("Pt100 α 0.00385", 100, { 20: [-100, 100], 21: [0, 100], 22: [0, 200], 23: [0, 600], 80: [-200, 600] }),
  ...rtds("Pt100 α 0.003916", 100, { 24: [-100, 100], 25: [0, 100], 26: [0, 200], 27: [0, 600], 81: [-200, 600] }),
  // One table calls these two Pt100 and Pt1000.
  ...rtds("Platinum α 0.00385", 1000, { "2E": [-200, 200] }),
  ...rtds("Platinum α 0.003916", 1000, { "2F": [-200, 200] }),
  ...rtds("Pt1000", 1000, { "2A": [-200, 600] }),
  ...rtds("Ni120", 120, { 28: [-80, 100], 29: [0, 100] }),
  ...rtds("Ni100", 100, { 83: [-60, 180] }),
  ...rtds("Cu100", 100, { "2B": [-20, 150] }),
  ...rtds("Cu100 at 25 °C", 100, { "2C": [0, 200] }),
  ...rtds("Cu1000", 1000, { "2D": [-20, 150] }),
  ...rtds("Cu50", 50, { 82: [-50, 150] }),
];

export const OUTPUT_TYPES = [
  loop("30", 0, 20, "mA"),
  loop("31", 4, 20, "mA"),
  loop("32", 0, 10, "V"),
  electrical("33", -10, 10, "V", 3, 1000),
  loop("34", 0, 5, "V"),
  electrical("35", -5, 5, "V", 3, 1000),
];

/** The I-7022 has a type of one digit for each output. */
export const CHANNEL_OUTPUT_TYPES = [loop("0", 0, 20, "mA"), loop("1", 4, 20, "mA"), loop("2", 0, 10, "V")];
