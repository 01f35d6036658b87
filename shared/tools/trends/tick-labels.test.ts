import { expect, test } from "vitest";
import { tickLabels } from "./tick-labels.ts";

test.each([
  { ticks: [0, 0.1 + 0.2], labels: ["0 kWh", "0.3 kWh"] },
  { ticks: [48215.06, 48215.08], labels: ["48215.06", "48215.08"] },
  { ticks: [0, 25e9], labels: ["0e+0", "2.5e+10"] },
  { ticks: [12_345_678_900, 12_345_678_950], labels: ["…5678900", "…5678950"] },
  { ticks: [-1_234_567.125, -1_234_567.1], labels: ["-…567.125", "-…567.100"] },
])("no label of an axis is too long to be shown whole: $labels", ({ ticks, labels }) => {
  expect(tickLabels(ticks, "kWh")).toEqual(labels);
});
