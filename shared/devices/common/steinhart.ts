import { MultidropError } from "../../errors.ts";

/** Of the Steinhart-Hart equation, 1/T = a + b ln R + c (ln R)^3, with T in kelvin and R in ohms. */
export interface Coefficients {
  a: number;
  b: number;
  c: number;
}

export interface ThermistorPoint {
  ohms: number;
  celsius: number;
}

const ZERO_CELSIUS = 273.15;
/** The tM-TH8 reports a higher resistance as under range. */
export const HIGHEST_OHMS = 204_700;

export function temperatureAt({ a, b, c }: Coefficients, ohms: number): number {
  const logarithm = Math.log(ohms);
  return 1 / (a + b * logarithm + c * logarithm ** 3) - ZERO_CELSIUS;
}

/** The curve through three points. Rejects points that no NTC thermistor passes through. */
export function fitSteinhart(points: readonly ThermistorPoint[]): Coefficients {
  const refuse = (message: string): MultidropError =>
    new MultidropError("invalid-value", message, "Take three rows from the thermistor's data sheet.");
  const [cold, middle, hot, ...others] = points.toSorted((left, right) => left.celsius - right.celsius);
  if (!cold || !middle || !hot || others.length > 0) throw refuse("Exactly three points are needed.");
  if (!points.every(({ ohms, celsius }) => Number.isFinite(ohms + celsius) && ohms > 0 && celsius > -ZERO_CELSIUS)) {
    throw refuse("Each resistance must be above 0 Ω, and each temperature above absolute zero.");
  }
  if (cold.celsius === middle.celsius || middle.celsius === hot.celsius) {
    throw refuse("The three temperatures must differ.");
  }
  if (cold.ohms <= middle.ohms || middle.ohms <= hot.ohms) {
    throw refuse("The resistance must fall as the temperature rises.");
  }
  const x = (point: ThermistorPoint): number => Math.log(point.ohms);
  const y = (point: ThermistorPoint): number => 1 / (point.celsius + ZERO_CELSIUS);
  const slope = (point: ThermistorPoint): number => (y(point) - y(cold)) / (x(point) - x(cold));
  const c = (slope(hot) - slope(middle)) / (x(hot) - x(middle)) / (x(cold) + x(middle) + x(hot));
  const b = slope(middle) - c * (x(cold) ** 2 + x(cold) * x(middle) + x(middle) ** 2);
  const a = y(cold) - (b + c * x(cold) ** 2) * x(cold);
  if (!Number.isFinite(a + b + c)) throw refuse("No curve passes through these points.");
  return { a, b, c };
}

/** Why a fit through these points may be inaccurate, by the manual's rules. */
export function fitAdvice(points: readonly ThermistorPoint[]): string[] {
  const temperatures = points.map((point) => point.celsius).sort((left, right) => left - right);
  const advice: string[] = [];
  if (temperatures.some((celsius) => celsius < -40 || celsius > 150)) {
    advice.push("The fit is best with temperatures from -40 to 150 °C.");
  }
  if (temperatures.some((celsius, index) => celsius - (temperatures[index - 1] ?? celsius) > 50)) {
    advice.push("The fit is best with neighbouring points at most 50 °C apart.");
  }
  if (points.some((point) => point.ohms > HIGHEST_OHMS)) {
    advice.push(`The module reports a resistance above ${HIGHEST_OHMS} Ω as under range.`);
  }
  return advice;
}

const CURVE_STEPS = 200;
const LOWEST_OHMS = 10;

/** The part of the curve from -50 to 150 °C that the module can measure. Empty unless it is an NTC curve there. */
export function curveOf(coefficients: Coefficients): ThermistorPoint[] {
  const points = Array.from({ length: CURVE_STEPS + 1 }, (_, step) => {
    const ohms = HIGHEST_OHMS * (LOWEST_OHMS / HIGHEST_OHMS) ** (step / CURVE_STEPS);
    return { ohms, celsius: temperatureAt(coefficients, ohms) };
  }).filter(({ celsius }) => celsius >= -50 && celsius <= 150);
  const rising = points.every((point, index) => point.celsius > (points[index - 1]?.celsius ?? -Infinity));
  return rising && points.length > 1 ? points : [];
}

/** The 32-bit pattern in which the module stores a coefficient. */
export function floatBits(value: number): number {
  return new Uint32Array(Float32Array.of(value).buffer)[0] ?? 0;
}
