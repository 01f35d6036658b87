import fastCheck from "fast-check";
import { describe, expect, it } from "vitest";
import { hasCode } from "../errors.ts";
import { oneOf } from "./setting.ts";
import { formatValue, parseNumber, parseValue, sameValue } from "./values.ts";

const seconds = { kind: "number", min: 0.1, max: 25.5, step: 0.1, unit: "s" };
const types = {
  kind: "choice",
  choices: [
    { value: "08", label: "±10 V" },
    { value: "0A", label: "±1 V" },
  ],
};
const mask = { kind: "mask", bits: 4 };
const text = { kind: "text", minLength: 1, maxLength: 5 };
const domains = [seconds, types, mask, text, { kind: "boolean" }, oneOf([9600, 19200])];

describe("parseValue", () => {
  it.each([
    [{ kind: "boolean" }, "ON", true],
    [{ kind: "boolean" }, "false", false],
    [seconds, "0.3", 0.3],
    [seconds, 0.1 + 0.2, 0.3],
    [mask, "0x0F", 15],
    [mask, "0b101", 5],
    [types, "0a", "0A"],
    [types, 8, "08"],
    [types, "0x08", "08"],
    [types, "±1 v", "0A"],
    [oneOf([9600, 19200]), " 19200", 19200],
    [oneOf(["N81", "E81"]), "8e1", "E81"],
    [text, 12, "12"],
  ])("reads %j from %j", (domain, input, expected) => {
    expect(parseValue(domain, input)).toBe(expected);
  });

  it.each([
    [seconds, "", "from 0.1 to 25.5 s"],
    [seconds, "0.25", "steps of 0.1"],
    [seconds, "1,5", "a number"],
    [seconds, "5s", "a number"],
    [seconds, true, "a number"],
    [mask, 16, "0 to 15"],
    [mask, "1.5", "a mask"],
    [types, "", "one of 08, 0A"],
    [text, "", "1 to 5 characters"],
    [text, "a\rb", "printable"],
    [{ kind: "boolean" }, "maybe", "on or off"],
  ])("refuses for %j the input %j, and says what is allowed", (domain, input, words) => {
    expect(() => parseValue(domain, input)).toThrow(words);
  });

  it("either refuses an input or gives a value that it accepts unchanged", () => {
    const input = fastCheck.oneof(fastCheck.string(), fastCheck.double(), fastCheck.nat(30), fastCheck.boolean());
    fastCheck.assert(
      fastCheck.property(fastCheck.constantFrom(...domains), input, (domain, given) => {
        let value: unknown;
        try {
          value = parseValue(domain, given);
        } catch (error) {
          return hasCode(error, "invalid-value");
        }
        return parseValue(domain, value) === value && parseValue(domain, String(value)) === value;
      }),
      { numRuns: 2000 },
    );
  });
});

it("reads no number from blanks, infinities or trailing text", () => {
  expect([" ", "Infinity", "1e999", "0x", "1 2"].map(parseNumber)).toEqual(Array(5).fill(undefined));
});

it("formats values with their unit or label", () => {
  expect([formatValue(seconds, 2.5), formatValue(types, "08"), formatValue(mask, 5)]).toEqual([
    "2.5 s",
    "±10 V",
    "0x05",
  ]);
});

it("matches a rounded value only within the setting's tolerance", () => {
  const volts = { kind: "number", min: 0, max: 10, tolerance: 0.003 };
  expect([sameValue(volts, 4.5, 4.502), sameValue(volts, 4.5, 4.51), sameValue(seconds, 1, undefined)]).toEqual([
    true,
    false,
    false,
  ]);
});
