import { expect, it } from "vitest";
import { checkNumber, TWO_READINGS } from "./typed-value.ts";

const volts = { min: -10, max: 10, unit: "V" };
const milliseconds = { min: 0, max: 60_000, step: 1, unit: "ms" };
const ohms = { min: 0, unit: "Ω" };

it.each([
  ["2,5", volts, 2.5],
  ["4 V", volts, 4],
  [" −2,5v ", volts, -2.5],
  ["４．５　Ｖ", volts, 4.5],
  ["2,500", volts, 2.5],
  ["1,500 ms", milliseconds, 1500],
  ["10 000", milliseconds, 10_000],
  ["0x1C", { unit: "C" }, 28],
  ["10 000 ohms", ohms, 10_000],
  ["1.250", ohms, 1.25],
  ["25 C", { unit: "°C" }, 25],
  ["1,1e-3", {}, 0.0011],
])("reads %j", (typed, rule, value) => {
  expect(checkNumber(typed, rule)).toEqual({ value });
});

it.each([
  ["4 mV", volts, "from -10 to 10 V"],
  ["4 mA", volts, "from -10 to 10 V"],
  ["11 V", volts, "from -10 to 10 V"],
  ["2 s", milliseconds, "whole number"],
  ["2,5", milliseconds, "whole number"],
  ["1,000", milliseconds, TWO_READINGS],
  ["10,000", ohms, TWO_READINGS],
  ["10 kΩ", ohms, "from 0 upward"],
  ["1,2,3", {}, "Use a number"],
  ["V", volts, "Use a number"],
  ["", {}, "Use a number"],
])("refuses %j", (typed, rule, words) => {
  expect(checkNumber(typed, rule)).toEqual({ problem: expect.stringContaining(words) });
});
