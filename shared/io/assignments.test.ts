import fc from "fast-check";
import { expect, test } from "vitest";
import { MultidropError } from "../errors.ts";
import { parseAlarms, parseAssignment, parseCounters, parseSoftInit } from "./assignments.ts";

test.each([
  ["do=0x05", { kind: "writeOutputs", mask: 5 }],
  ["do=0", { kind: "writeOutputs", mask: 0 }],
  ["do.2=on", { kind: "writeOutput", channel: 2, on: true }],
  ["DO.0=false", { kind: "writeOutput", channel: 0, on: false }],
  ["ao.0=4.5", { kind: "writeAnalog", channel: 0, value: 4.5 }],
])("reads %s", (text, command) => {
  expect(parseAssignment(text)).toEqual(command);
});

test.each([
  "do=",
  "do=-1",
  "do=1.5",
  "do=on",
  "do.2=",
  "do.2=2",
  "do.x=on",
  "ao=1",
  "ao.0=",
  "ao.0=4,5",
  "ao.0=1e999",
  "di.0=on",
  "do.safe=1",
  "do",
])("refuses %s and names it", (text) => {
  expect(() => parseAssignment(text)).toThrow(`"${text}"`);
});

test("any text is a command or a clear error", () => {
  fc.assert(
    fc.property(fc.constantFrom("", "do=", "do.1=", "ao.0="), fc.string(), (start, rest) => {
      try {
        expect(parseAssignment(start + rest).kind).toMatch(/^write/);
      } catch (error) {
        expect(error).toBeInstanceOf(MultidropError);
      }
    }),
  );
});

test("reads lists of counters and alarms", () => {
  expect(parseCounters("0, 2")).toMatchObject([{ channel: 0 }, { channel: 2 }]);
  expect(parseCounters("all")).toEqual([{ kind: "clearCounter" }]);
  expect(parseAlarms("1.high")).toEqual([{ kind: "clearAlarm", channel: 1, side: "high" }]);
  expect(() => parseCounters("0,")).toThrow("cannot be used");
  expect(() => parseAlarms("0.middle")).toThrow("0.middle");
  expect(() => parseSoftInit("61")).toThrow("61");
});
