import type { Point } from "./channels.ts";

/** Ten hours at one reading a second. */
export const MOST_POINTS = 36_000;
/** Old readings go in batches, so that a new one does not move the whole history. */
const DROPPED_AT_ONCE = 1000;

/** The latest readings of the live chart. Every list has a value or a gap for each time. */
export class History {
  readonly times: number[] = [];
  readonly #values = new Map<string, (number | null)[]>();
  readonly #units = new Map<string, string>();

  unitOf(key: string): string {
    return this.#units.get(key) ?? "";
  }

  valuesOf(key: string): (number | null)[] {
    const values = this.#values.get(key) ?? this.times.map(() => null);
    this.#values.set(key, values);
    return values;
  }

  /** With no points, it breaks every line. */
  add(time: number, points: Record<string, Point> = {}): void {
    // The computer's clock was set back, and a chart needs rising times.
    const overtaken = this.times.findLastIndex((earlier) => earlier <= time) + 1;
    this.#cut(overtaken, this.times.length - overtaken);
    for (const [key, { value, unit }] of Object.entries(points)) {
      // Volts and milliamps must not join in one line.
      if (value !== null && unit !== (this.#units.get(key) ?? unit)) this.forget(key);
      if (value !== null) this.#units.set(key, unit);
      this.valuesOf(key);
    }
    this.times.push(time);
    for (const [key, values] of this.#values) values.push(points[key]?.value ?? null);
    if (this.times.length > MOST_POINTS) this.#cut(0, DROPPED_AT_ONCE);
  }

  /** Its readings no longer apply: it was removed, or has another scale. */
  forget(key: string): void {
    this.#values.delete(key);
    this.#units.delete(key);
  }

  #cut(start: number, count: number): void {
    if (count > 0) for (const list of [this.times, ...this.#values.values()]) list.splice(start, count);
  }
}
