import fc from "fast-check";
import { expect, test } from "vitest";
import { referenceOf } from "../protocols/register-tables.ts";
import { formatWords, parseEntry, registerViewSchema, VALUE_FORMATS, type ValueFormat, widthOf } from "./registers.ts";
import { readSavedList } from "./saved-list.ts";

const formats = fc.constantFrom(...(Object.keys(VALUE_FORMATS) as ValueFormat[]));

test.each([
  ["unsigned", [0xfffe], "65534"],
  ["signed", [0xfffe], "-2"],
  ["hex", [0x0a], "0x000A"],
  ["bits", [0x8005], "1000 0000 0000 0101"],
  ["float", [0x3dcc, 0xcccd], "0.1"],
  ["floatSwapped", [0, 0xc1ac], "-21.5"],
] as const)("%s shows %j as %s", (format, words, text) => {
  expect(formatWords(words, format)).toBe(text);
});

test("what is shown can be written back unchanged", () => {
  fc.assert(
    fc.property(formats, fc.nat(0xffff), fc.nat(0xffff), (format, first, second) => {
      const words = [first, second].slice(0, widthOf("holding", format));
      const text = formatWords(words, format);
      fc.pre(!/NaN|Infinity/.test(text) && !(text === "0" && words.includes(0x8000)));
      expect(parseEntry(text, "holding", format)).toEqual(words);
    }),
    { numRuns: 2000 },
  );
});

test.each([
  ["unsigned", "-1"],
  ["unsigned", "1.000"],
  ["unsigned", "1;"],
  ["signed", "32768"],
  ["hex", "10000"],
  ["bits", "2"],
  ["float", "1,500"],
  ["float", "1e39"],
] as const)("%s refuses %s", (format, text) => {
  expect(() => parseEntry(text, "holding", format)).toThrow(expect.objectContaining({ code: "invalid-value" }));
});

test("base 1 numbers grow a digit rather than run into the next table", () => {
  expect([referenceOf("coils", 0), referenceOf("holding", 9998), referenceOf("inputRegisters", 9999)]).toEqual([
    "00001",
    "49999",
    "310000",
  ]);
});

test("changing a saved list keeps what is not understood", () => {
  const target = { kind: "bus", port: "COM1", address: 1, baud: 9600, format: "N81", protocol: "rtu", checksum: false };
  const view = { name: "A", target, table: "coils", offset: 0, count: 1, format: "hex", intervalMs: 0, colour: "red" };
  const later = { name: "B", table: "files" };
  const read = (section: unknown) => readSavedList(section, registerViewSchema, ({ name }) => name);
  const list = read([later, view, view]);
  const entry = registerViewSchema.parse(view);
  expect([list.entries.length, list.unreadable]).toEqual([1, 2]);
  expect(list.with({ ...entry, count: 2 })).toEqual([later, { ...view, count: 2 }, view]);
  expect(list.without(entry)).toEqual([later, view]);
  expect(read({ views: 1 }).with(entry)).toEqual([{ views: 1 }, view]);
});
