import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { hasCode } from "../../errors.ts";
import {
  ANALOG_FORMATS,
  decodeInputText,
  decodeInputWord,
  splitInputs,
  textToValue,
  valueToText,
  valueToWord,
  wordToValue,
} from "../common/analog.ts";
import { findRange } from "../common/ranges.ts";
import { bitsToFloat, detectWordOrder, floatToWords, wordsToFloat } from "./coefficients.ts";
import { OUTPUT_RANGES, USER_THERMISTOR_TYPES } from "./ranges.ts";
import { SPECS } from "./specs.ts";

const rangesOf = (model) =>
  model === "DA1P1R1" ? OUTPUT_RANGES : SPECS.find((spec) => spec.name === `tM-${model}`).inputRanges;
const scaling = (model, code, format, temperatureUnit) => ({
  range: findRange(rangesOf(model), code),
  format,
  temperatureUnit,
});

// Appendix B.1 to B.7: models, type, both ends, unit, both ends as Modbus engineering counts, and as hex.
const ELECTRICAL = [
  ["AD2 AD8", "05", 0, 2.5, "V", 0, 25000, "0000", "7FFF"],
  ["AD2 AD8", "08", 0, 10, "V", 0, 10000, "0000", "7FFF"],
  ["AD2 AD8", "09", 0, 5, "V", 0, 5000, "0000", "7FFF"],
  ["AD2 AD8", "0A", 0, 1, "V", 0, 10000, "0000", "7FFF"],
  ["AD2 AD8", "0B", 0, 500, "mV", 0, 5000, "0000", "7FFF"],
  ["AD2 AD8C", "0D", 0, 20, "mA", 0, 20000, "0000", "7FFF"],
  ["AD2 AD5C AD8C AD4P2C2", "07", 4, 20, "mA", 4000, 20000, "0000", "FFFF"],
  ["AD2 AD5C AD8C AD4P2C2", "1A", 0, 20, "mA", 0, 20000, "0000", "FFFF"],
  ["AD5 AD4P2C2", "05", -2.5, 2.5, "V", -25000, 25000, "8000", "7FFF"],
  ["AD5 AD4P2C2", "08", -10, 10, "V", -10000, 10000, "8000", "7FFF"],
  ["AD5 AD4P2C2", "09", -5, 5, "V", -5000, 5000, "8000", "7FFF"],
  ["AD5 AD4P2C2", "0A", -1, 1, "V", -10000, 10000, "8000", "7FFF"],
  ["AD5C AD4P2C2", "0D", -20, 20, "mA", -20000, 20000, "8000", "7FFF"],
  ["AD4P2C2", "06", -20, 20, "mA", -20000, 20000, "8000", "7FFF"],
  ["DA1P1R1", "0", 0, 20, "mA", 0, 20000, "0000", "FFFF"],
  ["DA1P1R1", "1", 4, 20, "mA", 4000, 20000, "0000", "FFFF"],
  ["DA1P1R1", "2", 0, 10, "V", 0, 10000, "0000", "FFFF"],
  ["DA1P1R1", "4", 0, 5, "V", 0, 5000, "0000", "FFFF"],
].flatMap(([models, ...row]) => models.split(" ").map((model) => [model, ...row]));

// Appendix B.8: type, both ends, the cold end in hex and in percent, and the resistance at the hot and cold ends.
const THERMISTOR_ROWS = [
  ["60", -30, 240, "F000", "-012.50", "+000539.4", "+173600.0"],
  ["61", -50, 150, "D556", "-033.33", "+000037.2", "+134020.0"],
  ["62", 0, 150, "0000", "+000.00", "+000037.2", "+006530.0"],
  ["63", -80, 100, "999A", "-080.00", "+000014.3", "+014470.0"],
  ["64", -80, 100, "999A", "-080.00", "+000035.8", "+067660.0"],
  ["65", -70, 100, "A667", "-070.00", "+000106.4", "+132600.0"],
  ["66", -50, 150, "D556", "-033.33", "+000041.8", "+151000.0"],
  ["67", -40, 150, "DDDE", "-026.67", "+000055.6", "+101000.0"],
  ["68", -40, 150, "DDDE", "-026.67", "+000092.7", "+168300.0"],
  ["69", -30, 150, "E667", "-020.00", "+000111.5", "+106200.0"],
  ["6A", -30, 150, "E667", "-020.00", "+000185.9", "+177000.0"],
  ["6B", -30, 150, "E667", "-020.00", "+000237.0", "+135200.0"],
  ["6C", -10, 200, "F99A", "-005.00", "+000186.7", "+158000.0"],
  ...USER_THERMISTOR_TYPES.map((code) => [code, -50, 150, "D556", "-033.33", "+000000.0", "+204800.0"]),
];

describe("appendix B", () => {
  it.each(ELECTRICAL)("tM-%s type %s", (model, code, min, max, unit, lowCount, highCount, lowHex, highHex) => {
    const as = (format) => scaling(model, code, format);
    for (const [value, count, word, percent] of [
      [min, lowCount, lowHex, min < 0 ? "-100.00" : "+000.00"],
      [max, highCount, highHex, "+100.00"],
    ]) {
      const reading = { value, unit, min, max, status: "ok" };
      expect(decodeInputWord(count & 0xffff, as("engineering"))).toEqual(reading);
      expect(decodeInputWord(Number.parseInt(word, 16), as("hex"))).toEqual(reading);
      expect(decodeInputText(word, as("hex"))).toEqual(reading);
      expect(decodeInputText(percent, as("percent"))).toEqual(reading);
      expect(valueToWord(value, as("engineering"))).toBe(count & 0xffff);
      expect([valueToText(value, as("hex")), valueToText(value, as("percent"))]).toEqual([word, percent]);
    }
  });

  it.each(THERMISTOR_ROWS)("tM-TH8 type %s", (code, min, max, coldHex, coldPercent, hotOhms, coldOhms) => {
    const unit = code === "60" ? "°F" : "°C";
    const as = (format) => scaling("TH8", code, format, unit);
    expect(decodeInputWord((min * 100) & 0xffff, as("engineering"))).toEqual({
      value: min,
      unit,
      min,
      max,
      status: "ok",
    });
    expect(decodeInputWord(max * 100, as("engineering")).value).toBe(max);
    expect(decodeInputText(coldHex, as("hex")).value).toBeCloseTo(min, 1);
    expect(decodeInputText("7FFE", as("hex")).value).toBeCloseTo(max, 1);
    expect(decodeInputText(coldPercent, as("percent")).value).toBeCloseTo(min, 1);
    expect(decodeInputText("+100.00", as("percent")).value).toBe(max);
    const ohms = { value: Number(coldOhms), unit: "Ω", min: Number(hotOhms), max: Number(coldOhms), status: "ok" };
    expect(decodeInputText(coldOhms, as("ohms"))).toEqual(ohms);
  });

  it("has no type that the appendix lacks", () => {
    const declared = SPECS.flatMap((spec) => spec.inputRanges).length + OUTPUT_RANGES.length;
    expect(declared).toBe(ELECTRICAL.length + THERMISTOR_ROWS.length);
  });

  it("follows the worked examples", () => {
    expect(wordToValue(-23000 & 0xffff, scaling("AD5", "05", "engineering"))).toBe(-2.3);
    expect(wordToValue(0x4ccc, scaling("AD5", "08", "hex"))).toBe(6);
    expect(valueToText(6, scaling("AD5", "08", "hex"))).toBe("4CCC");
    expect(textToValue("5E94", scaling("AD4P2C2", "08", "hex"))).toBe(7.389);
    expect(valueToText(10, scaling("DA1P1R1", "1", "hex"))).toBe("5FFF");
    expect(valueToText(-5, scaling("AD4P2C2", "08", "engineering"))).toBe("-05.000");
    expect(valueToText(1.5, scaling("AD4P2C2", "05", "engineering"))).toBe("+1.5000");
  });
});

describe("values that are no measurement", () => {
  it.each([
    ["TH8", "61", "engineering", "-9999.9", "under-range"],
    ["TH8", "61", "engineering", "+9999.9", "over-range"],
    ["TH8", "61", "percent", "-999.99", "under-range"],
    ["TH8", "61", "percent", "+999.99", "over-range"],
    ["TH8", "61", "hex", "8000", "under-range"],
    ["TH8", "61", "hex", "7FFF", "over-range"],
    ["TH8", "70", "ohms", "+204900.0", "under-range"],
    ["TH8", "61", "engineering", "       ", "disabled"],
    ["AD8C", "07", "hex", "8000", "under-range"],
    ["AD8C", "0D", "hex", "8000", "under-range"],
    ["TH8", "61", "engineering", 0x8000, "under-range"],
    ["TH8", "61", "engineering", 0x7fff, "over-range"],
    ["AD5C", "07", "engineering", 0x8000, "under-range"],
  ])("tM-%s type %s, %s %j is %s", (model, code, format, raw, status) => {
    const decode = typeof raw === "string" ? decodeInputText : decodeInputWord;
    expect(decode(raw, scaling(model, code, format))).toMatchObject({ value: null, status });
  });

  it("lets the out-of-range bit tell 12 mA from a broken loop", () => {
    const loop = scaling("AD5C", "07", "hex");
    expect(decodeInputWord(0x8000, loop, false).value).toBe(12);
    expect(decodeInputWord(0x8000, loop, true).status).toBe("under-range");
    expect(decodeInputWord(0xffff, loop, true).status).toBe("over-range");
  });

  it("takes a high resistance that happens to be all nines for a measurement", () => {
    expect(decodeInputText("+009999.9", scaling("TH8", "61", "ohms")).value).toBe(9999.9);
  });
});

it("reports temperatures in the module's scale, whatever the type's own is", () => {
  expect(decodeInputText("+100.00", scaling("TH8", "63", "percent", "°F"))).toMatchObject({
    value: 212,
    min: -112,
    unit: "°F",
  });
  expect(decodeInputText("+025.00", scaling("TH8", "60", "engineering", "°C"))).toMatchObject({
    value: 25,
    max: 115.56,
  });
});

it("finds each channel's field, however the disabled ones are written", () => {
  const trimmed = (text) => splitInputs(text, "engineering", [false, true, false]).map((field) => field.trim());
  for (const reply of ["       -01.500       ", "       -01.500", "-01.500"])
    expect(trimmed(reply)).toEqual(["", "-01.500", ""]);
  expect(splitInputs("7FFA7FF7", "hex", [true, true])).toEqual(["7FFA", "7FF7"]);
  expect(() => splitInputs("+01.000", "engineering", [true, true])).toThrow(/list of 2 values/);
});

describe("for any value", () => {
  const anyRange = fc.constantFrom(...ELECTRICAL.map(([model, code]) => findRange(rangesOf(model), code)));

  it("decodes what it encodes, to within a step of a 12-bit converter", () => {
    const formats = fc.constantFrom("engineering", "percent", "hex");
    fc.assert(
      fc.property(anyRange, formats, fc.integer({ min: 0, max: 1e6 }), (range, format, millionths) => {
        const value = range.min + ((range.max - range.min) * millionths) / 1e6;
        const text = valueToText(value, { range, format });
        expect(text).toHaveLength(format === "hex" ? 4 : 7);
        for (const back of [
          textToValue(text, { range, format }),
          wordToValue(valueToWord(value, { range, format }), { range, format }),
        ]) {
          expect(Math.abs(back - value)).toBeLessThanOrEqual((range.max - range.min) / 4095);
        }
      }),
      { numRuns: 500 },
    );
  });

  it("turns any reply into finite numbers, a status or a bad-reply error", () => {
    const reply = fc.string({ unit: fc.constantFrom(..."0123456789+-. AFx\0"), maxLength: 18 });
    fc.assert(
      fc.property(anyRange, fc.constantFrom(...ANALOG_FORMATS), reply, (range, format, text) => {
        let readings = [];
        try {
          readings = splitInputs(text, format, [true, false]).map((field) => decodeInputText(field, { range, format }));
        } catch (error) {
          expect(hasCode(error, "bad-reply")).toBe(true);
        }
        for (const { value, status } of readings) expect(Number.isFinite(value)).toBe(status === "ok");
      }),
      { numRuns: 1000 },
    );
  });

  it("finds the word order of a plausible coefficient, and gets the coefficient back", () => {
    const order = fc.constantFrom("low-first", "high-first");
    fc.assert(
      fc.property(fc.double({ min: 5e-4, max: 2e-3, noNaN: true }), order, (a, used) => {
        const words = [...floatToWords(a, used), ...floatToWords(1.129241e-3, used)];
        expect(detectWordOrder(words)).toBe(used);
        expect(Math.fround(wordsToFloat(words, 0, used))).toBe(Math.fround(a));
      }),
    );
  });
});

it("reads the manual's floats, and erased memory as zero", () => {
  expect([0xc3694000, 0x3a94030a, 0x33bc73a5, 0xffffffff].map(bitsToFloat)).toEqual([
    -233.25, 1.129241e-3, 8.775468e-8, 0,
  ]);
});
