import fc from "fast-check";
import { expect, test } from "vitest";
import { explainModbusReply } from "../meaning/modbus.ts";
import { type Coding, decodeSpan, decodeWords, encodeWords } from "./codec.ts";
import { DEMO_METER_MAP } from "./demo-map.ts";
import { MAPPED_MODEL, withMap } from "./models.ts";
import { readingsOf } from "./readings.ts";
import { BYTE_ORDERS, registerMapSchema, sizeOf } from "./register-map.ts";

test.each<[Coding, number[], unknown]>([
  [{ type: "uint32", order: "CDAB" }, [0x5678, 0x1234], 0x12345678],
  [{ type: "uint32", order: "BADC" }, [0x3412, 0x7856], 0x12345678],
  [{ type: "int16", scale: 0.1, shift: -40 }, [0xfffd], -40.3],
  [{ type: "uint64" }, [0xffff, 0xffff, 0xffff, 0xffff], "18446744073709551615"],
  [{ type: "int64", scale: 0.001 }, [0x8000, 0, 0, 1], "-9223372036854775.807"],
  [{ type: "float32", scale: 3 }, [0x3dcc, 0xcccd], 0.3],
  [{ type: "float32" }, [0x7fc0, 0], null],
  [{ type: "int16", invalid: "32768" }, [0x8000], null],
  [{ type: "int16", byte: "high" }, [0xfe01], -2],
  [{ type: "bool", bit: 9 }, [0x0200], true],
  [{ type: "string", length: 3 }, [0x4869, 0x2000, 0x5858], "Hi"],
  [{ type: "string", length: 1, order: "BADC" }, [0x6948], "Hi"],
])("%j reads %j as %j", (coding, words, value) => {
  expect(decodeWords(coding, words)).toBe(value);
});

test("every number that is read is written back as the same words", () => {
  const types = fc.constantFrom(...(["int16", "uint16", "int32", "uint32", "int64", "uint64"] as const));
  const words = fc.array(fc.nat(0xffff), { minLength: 4, maxLength: 4 });
  const scales = fc.constantFrom(1, 0.1, 0.001, -2.5, 1000);
  fc.assert(
    fc.property(types, fc.constantFrom(...BYTE_ORDERS), scales, words, (type, order, scale, all) => {
      const coding = { type, order, scale, shift: -273.15 };
      const wire = all.slice(0, sizeOf(coding));
      expect(encodeWords(coding, decodeWords(coding, wire) ?? "")).toEqual(wire);
    }),
  );
});

test("a value that does not fit is never wrapped or cut", () => {
  expect(() => encodeWords({ type: "uint16" }, 65536)).toThrow("does not fit");
  expect(() => encodeWords({ type: "float32" }, 1e39)).toThrow("does not fit");
  expect(() => encodeWords({ type: "string", length: 1 }, "äb")).toThrow("does not fit");
});

test("heard registers give only the values that lie wholly within them", () => {
  const heard = decodeSpan(DEMO_METER_MAP, { table: "inputRegisters", offset: 1 }, [0, 0x4366, 0, 0x4366]);
  expect(heard).toEqual([{ name: "Voltage L2", unit: "V", kind: "number", value: 230, status: "ok" }]);
  const model = withMap(MAPPED_MODEL, registerMapSchema.parse(DEMO_METER_MAP));
  const reply = Uint8Array.of(4, 2, 0x13, 0x8a);
  expect(explainModbusReply(Uint8Array.of(4, 0, 15, 0, 1), reply, model)).toBe("Frequency = 50.02 Hz");
  expect(explainModbusReply(Uint8Array.of(4, 0, 0, 0, 1), reply, model)).toBe("30001 = 5002");
});

test("two registers have every reading that fits in them", () => {
  const readings = readingsOf([0, 0x41ac]);
  expect(readings.map(({ type }) => type)).toEqual(["int16", "uint16", "int32", "uint32", "float32", "string"]);
  expect(readings[4]?.texts.CDAB).toBe("21.5");
});
