import fc from "fast-check";
import { expect, test } from "vitest";
import { excerptOf, nearestRow, statisticsOf } from "./excerpt.ts";

const steps = (...stepsMs) =>
  [0, ...stepsMs].map((_, row) => stepsMs.slice(0, row).reduce((sum, step) => sum + step, 0));
const drawn = (times) => excerptOf(times, [times.map(() => 1)], [0, times.at(-1)]).values[0];

test.each([
  ["3 s among seconds", steps(1000, 1000, 3000, 1000), [1, 1, 1, null, 1, 1]],
  ["3 s before the newest reading", steps(100, 100, 3000), [1, 1, 1, null, 1]],
  ["an hour among minutes", steps(60_000, 3_600_000, 60_000), [1, 1, null, 1, 1]],
])("a pause of %s breaks the line", (_, times, values) => {
  expect(drawn(times)).toEqual(values);
});

test.each([
  ["a late round", steps(100, 100, 400, 100)],
  ["slow rounds", steps(5000, 5200, 4900, 5100)],
  ["a longer interval from some point on", steps(100, 100, 100, 100, 5000, 5000, 5000, 5000, 5000)],
])("%s: no gap", (_, times) => {
  expect(drawn(times)).not.toContain(null);
});

test("a long log is thinned, and keeps its spikes", () => {
  const times = Float64Array.from({ length: 50_000 }, (_, row) => row * 100);
  fc.assert(
    fc.property(fc.nat(24_999), fc.integer({ min: 25_000, max: 49_999 }), (high, low) => {
      const values = new Float64Array(times.length);
      [values[high], values[low]] = [9, -7];
      const excerpt = excerptOf(times, [values], [0, times.at(-1)]);
      expect(excerpt.times.length).toBeLessThan(4100);
      expect(excerpt.times).toEqual(excerpt.times.toSorted((left, right) => left - right));
      expect([Math.min(...excerpt.values[0]), Math.max(...excerpt.values[0])]).toEqual([-7, 9]);
    }),
    { numRuns: 10 },
  );
});

test("statistics cover the span alone, and skip gaps", () => {
  const times = [0, 10, 20, 30, 40, 50];
  const values = [100, 1, null, Number.NaN, 5, 100];
  expect(statisticsOf(times, values, [10, 40])).toEqual({ minimum: 1, maximum: 5, mean: 3 });
  expect(statisticsOf(times, values, [15, 35])).toBeUndefined();
  expect([-5, 14, 16, 99].map((time) => nearestRow(times, time))).toEqual([0, 1, 2, 5]);
});
