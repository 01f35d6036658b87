import { clamp, type Range } from "../common/analog-values.ts";
import { OUTPUT_RANGES, rangeOf } from "./ranges.ts";

const UPDATE_MS = 10;
export const FASTEST_SLEW = 0x0e;

export class AnalogOutput {
  type = 2;
  slew = 0;
  powerOnValue = 0;
  safeValue = 0;
  /** The last value written. */
  target = 0;
  /** Counts added since then, for calibration. */
  trim = 0;
  time = 0;
  #from = 0;
  #since = 0;
  /** Stored trims, by type. */
  readonly #corrections = new Map<number, { zero: number; span: number }>();

  get range(): Range {
    return rangeOf(OUTPUT_RANGES, this.type);
  }

  /** Where the slew has got to. */
  get present(): number {
    if (this.slew === 0) return this.target;
    const perSecond = 2 ** (this.slew - (this.range.unit === "V" ? 5 : 4));
    const travelled = (perSecond * Math.floor((this.time - this.#since) / UPDATE_MS) * UPDATE_MS) / 1000;
    return clamp(this.target, { min: this.#from - travelled, max: this.#from + travelled });
  }

  /** What a meter on the terminals shows for that value. */
  metered(value: number): number {
    const { min, max, unit } = this.range;
    const { zero, span } = this.#correction;
    const counts = this.trim + zero + ((span - zero) * (value - min)) / (max - min);
    return value + counts * (unit === "V" ? 0.00244 : 0.00488);
  }

  write(value: number): void {
    this.#from = this.present;
    this.#since = this.time;
    this.target = clamp(value, this.range);
    this.trim = 0;
  }

  /** With no slew. */
  jump(value: number): void {
    this.write(value);
    this.#from = this.target;
  }

  configure(type: number, slew: number): void {
    this.write(this.target);
    this.slew = slew;
    if (type === this.type) return;
    this.type = type;
    this.powerOnValue = clamp(this.powerOnValue, this.range);
    this.safeValue = clamp(this.safeValue, this.range);
    this.jump(this.target);
  }

  calibrate(point: "zero" | "span"): void {
    const correction = this.#correction;
    this.#corrections.set(this.type, { ...correction, [point]: correction[point] + this.trim });
    this.trim = 0;
  }

  get #correction(): { zero: number; span: number } {
    return this.#corrections.get(this.type) ?? { zero: 0, span: 0 };
  }
}
