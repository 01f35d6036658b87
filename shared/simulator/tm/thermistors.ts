import type { InputRange } from "./ranges.ts";

export type Curve = NonNullable<InputRange["curve"]>;

const KELVIN = 273.15;
export const FIRST_USER_TYPE = 0x70;
/** A user-defined type reads a larger resistance as under range. */
export const LARGEST_OHMS = 204_800;
/** A, B and C of the manual's example, as IEEE 754 words. */
export const FACTORY_COEFFICIENTS = [0x3a94030a, 0x39757acf, 0x33bc73a5] as const;

export const toFahrenheit = (celsius: number): number => celsius * 1.8 + 32;
export const toCelsius = (fahrenheit: number): number => (fahrenheit - 32) / 1.8;

export function curveOf(words: readonly number[]): Curve {
  const [a = 0, b = 0, c = 0] = new Float32Array(Uint32Array.from(words).buffer);
  return [a, b, c];
}

export function celsiusAt(ohms: number, [a, b, c]: Curve): number {
  const log = Math.log(ohms);
  return 1 / (a + b * log + c * log ** 3) - KELVIN;
}

export function ohmsAt(celsius: number, curve: Curve): number {
  let [low, high] = [0, 20];
  for (let step = 0; step < 48; step++) {
    const middle = (low + high) / 2;
    if (celsiusAt(Math.exp(middle), curve) > celsius) low = middle;
    else high = middle;
  }
  return Math.exp(low);
}

/** The curve through both ends of the range and the nominal resistance at 25 °C. */
function thermistor(unit: "°C" | "°F", min: number, max: number, ohms: [number, number, number]): InputRange {
  const ends = unit === "°F" ? [toCelsius(min), 25, toCelsius(max)] : [min, 25, max];
  const [y1 = 0, y2 = 0, y3 = 0] = ends.map((celsius) => 1 / (celsius + KELVIN));
  const [x1 = 0, x2 = 0, x3 = 0] = ohms.map(Math.log);
  const slope = (y2 - y1) / (x2 - x1);
  const c = ((y3 - y1) / (x3 - x1) - slope) / (x3 - x2) / (x1 + x2 + x3);
  const b = slope - c * (x1 ** 2 + x1 * x2 + x2 ** 2);
  return { unit, min, max, decimals: 2, scale: 100, curve: [y1 - b * x1 - c * x1 ** 3, b, c] };
}

const USER_RANGE: InputRange = { unit: "°C", min: -50, max: 150, decimals: 2, scale: 100 };

export const THERMISTOR_RANGES = new Map<number, InputRange>([
  [0x60, thermistor("°F", -30, 240, [173600, 10000, 539.4])],
  [0x61, thermistor("°C", -50, 150, [134020, 2000, 37.2])],
  [0x62, thermistor("°C", 0, 150, [6530, 2000, 37.2])],
  [0x63, thermistor("°C", -80, 100, [14470, 100, 14.3])],
  [0x64, thermistor("°C", -80, 100, [67660, 300, 35.8])],
  [0x65, thermistor("°C", -70, 100, [132600, 1000, 106.4])],
  [0x66, thermistor("°C", -50, 150, [151000, 2252, 41.8])],
  [0x67, thermistor("°C", -40, 150, [101000, 3000, 55.6])],
  [0x68, thermistor("°C", -40, 150, [168300, 5000, 92.7])],
  [0x69, thermistor("°C", -30, 150, [106200, 6000, 111.5])],
  [0x6a, thermistor("°C", -30, 150, [177000, 10000, 185.9])],
  [0x6b, thermistor("°C", -30, 150, [135200, 10000, 237])],
  [0x6c, thermistor("°C", -10, 200, [158000, 30000, 186.7])],
  ...Array.from({ length: 8 }, (_, index): [number, InputRange] => [FIRST_USER_TYPE + index, USER_RANGE]),
]);
