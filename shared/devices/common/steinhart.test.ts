import fc from "fast-check";
import { expect, test } from "vitest";
import { hex } from "../../bytes.ts";
import { curveOf, fitAdvice, fitSteinhart, floatBits, temperatureAt } from "./steinhart.ts";

const points = (...pairs) => pairs.map(([ohms, celsius]) => ({ ohms, celsius }));
const manual = points([29490, 0], [3893, 50], [816.8, 100]);

test("gives the manual's coefficients for its three points, in any order", () => {
  for (const order of [manual, manual.toReversed()]) {
    const words = Object.values(fitSteinhart(order)).map((value) => hex(floatBits(value), 8));
    expect(words).toEqual(["3A86F00B", "397AB12C", "3428615B"]);
  }
  expect(fitAdvice(manual)).toEqual([]);
});

test("a fit passes through its points", () => {
  const between = (min, max) => fc.double({ min, max, noNaN: true });
  fc.assert(
    fc.property(
      between(2500, 4500),
      between(1000, 50_000),
      between(-40, 40),
      between(5, 50),
      (beta, nominal, start, gap) => {
        const given = [start, start + gap, start + 2 * gap].map((celsius) => ({
          celsius,
          ohms: nominal * Math.exp(beta * (1 / (celsius + 273.15) - 1 / 298.15)),
        }));
        const fit = fitSteinhart(given);
        for (const point of given) expect(temperatureAt(fit, point.ohms)).toBeCloseTo(point.celsius, 5);
      },
    ),
  );
});

test.each([
  [points([100, 0], [200, 50], [300, 100]), "must fall"],
  [points([300, 0], [200, 0], [100, 100]), "must differ"],
  [points([300, 0], [200, 50], [0, 100]), "above 0"],
  [points([300, 0], [200, 50]), "three points"],
])("refuses points that no thermistor has (%#)", (given, message) => {
  expect(() => fitSteinhart(given)).toThrow(message);
});

test("advises against wide or extreme points", () => {
  expect(fitAdvice(points([300_000, -45], [3893, 50], [816.8, 100]))).toHaveLength(3);
});

test("draws a curve only for coefficients that describe a thermistor", () => {
  const curve = curveOf(fitSteinhart(manual));
  expect(curve[0].celsius).toBeLessThan(-30);
  expect(curve.at(-1).celsius).toBeGreaterThan(145);
  expect(curveOf({ a: 0, b: 0, c: 0 })).toEqual([]);
  expect(curveOf({ a: 0.005, b: -0.0002, c: 0 })).toEqual([]);
});
