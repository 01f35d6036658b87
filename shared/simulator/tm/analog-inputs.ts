import { clamp, FORMAT, fixedPoint, toText } from "../common/analog-values.ts";
import type { AnalogInputSpec } from "./models.ts";
import { type InputRange, rangeOf, toRegister } from "./ranges.ts";
import {
  celsiusAt,
  curveOf,
  FACTORY_COEFFICIENTS,
  FIRST_USER_TYPE,
  LARGEST_OHMS,
  ohmsAt,
  toCelsius,
  toFahrenheit,
} from "./thermistors.ts";

export interface Alarm {
  enabled: boolean;
  latched: boolean;
  high: number;
  low: number;
  isHigh: boolean;
  isLow: boolean;
}

export interface Channel {
  readonly index: number;
  type: number;
  /** What the user put on the terminals, in the unit of the range or in °C. */
  applied: number | undefined;
  /** Tenths of a degree. */
  temperatureOffset: number;
  /** Tenths of an ohm. */
  resistanceOffset: number;
  alarm: Alarm | undefined;
}

interface Measurement {
  /** In the unit of the range. */
  value: number;
  beyond?: "under" | "over";
  ohms?: number;
}

/** By format code: engineering, percent, hex. */
const MARKERS = { under: ["-9999.9", "-999.99", "8000"], over: ["+9999.9", "+999.99", "7FFF"] };
const WIDTHS = [7, 7, 4, 9];
/** The sensor on a channel of a user-defined type is the one that the factory coefficients describe. */
const USER_SENSOR = curveOf(FACTORY_COEFFICIENTS);
const ROUNDING = 1e-6;

export class AnalogInputs {
  readonly spec: AnalogInputSpec;
  readonly channels: Channel[];
  enabled: number;
  fast = false;
  fahrenheit = false;
  /** Tenths of a milliamp. */
  threshold: number;
  /** A, B and C of each user-defined type, as IEEE 754 words. */
  readonly coefficients: number[][] = Array.from({ length: 8 }, () => [...FACTORY_COEFFICIENTS]);
  calibrating = false;
  time = 0;
  /** What the module takes for zero and full scale, by channel and type, where that is not the truth. */
  readonly #references = new Map<string, { zero: number; span: number }>();
  readonly #alive: boolean;

  constructor(spec: AnalogInputSpec, alive: boolean) {
    this.spec = spec;
    this.#alive = alive;
    this.enabled = (1 << spec.factoryTypes.length) - 1;
    this.threshold = spec.threshold ? 30 : 40;
    this.channels = spec.factoryTypes.map((type, index) => ({
      index,
      type,
      applied: undefined,
      temperatureOffset: 0,
      resistanceOffset: 0,
      alarm:
        spec.alarms && index < 2
          ? { enabled: false, latched: false, high: 10, low: -10, isHigh: false, isLow: false }
          : undefined,
    }));
  }

  range(channel: Channel): InputRange {
    return rangeOf(this.spec.ranges, channel.type);
  }

  setType(channel: Channel, type: number): void {
    channel.type = type;
    if (!channel.alarm) return;
    channel.alarm.high = clamp(channel.alarm.high, this.range(channel));
    channel.alarm.low = clamp(channel.alarm.low, this.range(channel));
  }

  isMoving(channel: Channel): boolean {
    return this.#alive && channel.applied === undefined;
  }

  /** What is on the terminals now. */
  signal(channel: Channel): number {
    const { thermistor } = this.spec;
    if (!this.isMoving(channel)) return channel.applied ?? (thermistor ? 25 : 0);
    const wave = Math.sin((2 * Math.PI * this.time) / (20_000 + 7000 * channel.index) + channel.index);
    if (thermistor) return 19 + 3 * channel.index + 2 * wave;
    const { min, max } = this.range(channel);
    return min + (max - min) * (0.6 + (0.3 - 0.025 * channel.index) * wave);
  }

  measure(channel: Channel): Measurement {
    const range = this.range(channel);
    if (this.spec.thermistor) return this.#measureTemperature(channel, range);
    const { zero, span } = this.#reference(channel);
    const value = ((this.signal(channel) - zero) * range.max) / (span - zero);
    if (range.unit !== "mA" || range.min < 0) return { value: clamp(value, range) };
    const min = range.min > 0 ? this.threshold / 10 : 0;
    const beyond = value < min - ROUNDING ? "under" : value > range.max + ROUNDING ? "over" : undefined;
    return { value: clamp(value, { min, max: range.max }), beyond };
  }

  text(channel: Channel, format: number): string {
    if (!this.#isEnabled(channel)) return " ".repeat(WIDTHS[format] ?? 0);
    const measured = this.measure(channel);
    if (format === FORMAT.ohms) return fixedPoint(Math.min(measured.ohms ?? 0, 999_999.9), 1, 9);
    const marker = this.#marker(measured);
    if (marker) return MARKERS[marker][format] ?? "";
    const range = this.range(channel);
    return toText(format === FORMAT.engineering ? this.inScale(measured.value, range) : measured.value, range, format);
  }

  register(channel: Channel, format: number): number {
    if (!this.#isEnabled(channel)) return 0;
    const measured = this.measure(channel);
    const marker = this.#marker(measured);
    if (marker) return marker === "under" ? 0x8000 : 0x7fff;
    const range = this.range(channel);
    return toRegister(format === FORMAT.hex ? measured.value : this.inScale(measured.value, range), range, format);
  }

  /** Only engineering values follow the temperature scale: hex and percent are fractions of the table's range. */
  inScale(value: number, { unit }: Pick<InputRange, "unit">): number {
    if (unit === "°C" && this.fahrenheit) return toFahrenheit(value);
    return unit === "°F" && !this.fahrenheit ? toCelsius(value) : value;
  }

  checkAlarms(): void {
    for (const channel of this.channels) {
      const { alarm } = channel;
      if (!alarm) continue;
      const value = alarm.enabled && this.#isEnabled(channel) ? this.measure(channel).value : Number.NaN;
      const holds = alarm.enabled && alarm.latched;
      alarm.isHigh = value > alarm.high || (holds && alarm.isHigh);
      alarm.isLow = value < alarm.low || (holds && alarm.isLow);
    }
  }

  /** Takes the signal on `source` as a reference, unless it is more than a tenth of full scale away from one. */
  calibrate(point: "zero" | "span", source: Channel, targets: Channel[]): void {
    const { max } = this.range(source);
    const signal = this.signal(source);
    if (Math.abs(signal - (point === "zero" ? 0 : max)) > max / 10) return;
    for (const channel of targets.filter(({ type }) => type === source.type)) {
      this.#references.set(`${channel.index}/${channel.type}`, { ...this.#reference(channel), [point]: signal });
    }
  }

  #reference(channel: Channel): { zero: number; span: number } {
    return this.#references.get(`${channel.index}/${channel.type}`) ?? { zero: 0, span: this.range(channel).max };
  }

  #isEnabled(channel: Channel): boolean {
    return ((this.enabled >> channel.index) & 1) === 1;
  }

  /** Too much current has a status bit, but no value of its own. */
  #marker({ beyond }: Measurement): Measurement["beyond"] {
    return beyond === "over" && !this.spec.thermistor ? undefined : beyond;
  }

  #measureTemperature(channel: Channel, range: InputRange): Measurement {
    const ohms = Math.max(
      0.1,
      ohmsAt(this.signal(channel), range.curve ?? USER_SENSOR) - channel.resistanceOffset / 10,
    );
    const curve = range.curve ?? curveOf(this.coefficients[channel.type - FIRST_USER_TYPE] ?? []);
    const celsius = celsiusAt(ohms, curve) + channel.temperatureOffset / (this.fahrenheit ? 18 : 10);
    const value = range.unit === "°F" ? toFahrenheit(celsius) : celsius;
    if (ohms > LARGEST_OHMS || !(value >= range.min - ROUNDING)) return { value: range.min, ohms, beyond: "under" };
    return { value, ohms, beyond: value > range.max + ROUNDING ? "over" : undefined };
  }
}
