import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { DEMO_METER_MAP } from "../demo-map.ts";
import { mapValueSchema } from "../register-map.ts";
import { COLUMNS } from "./cells.ts";
import { readDraft } from "./read-draft.ts";
import { type Choices, numberingsOf, resolveDraft } from "./resolve.ts";
import { readPasted, readTableFile, writeMapCsv } from "./table-file.ts";

const load = (text: string, choices: Partial<Choices> = {}, name = "map.csv") =>
  resolveDraft(readTableFile(text, name), { numbering: "base0", ...choices });

describe("numbering", () => {
  test.each([
    ["address", "0 1 2", ["base0"]],
    ["address", "0x10 0x12", ["base0"]],
    ["address", "1 3", ["base0", "base1"]],
    ["address", "40001 30001", ["40001", "base0", "base1"]],
    ["address", "40001 40002 4003", ["40001", "base0", "base1"]],
    ["address", "400001 4x0002", ["40001"]],
    ["address", "40000 40002", ["base0", "base1"]],
    ["_address", "40000 40002 40004", ["base0"]],
    ["_address", "30001 30003", ["40001", "base0"]],
    ["_address", "5000 13001", ["base0"]],
  ])("%s %s can be %j", (heading, addresses, expected) => {
    const type = heading === "address" ? "uint16" : "uint16be";
    const rows = addresses.split(" ").map((address) => `v${address},${address},${type}`);
    expect(numberingsOf(readTableFile([`name,${heading},type`, ...rows].join("\n"), "map.csv"))).toEqual(expected);
  });

  test("the first digit names the table, and a table that disagrees loses the row", () => {
    const text = "name,address,table\na,1\nb,10001\nc,30001\nd,40001\ne,465536\nf,40001,coils\ng,40000";
    const { values, skipped } = load(text, { numbering: "40001", table: "holding" });
    expect(values.map(({ table, offset }) => `${table} ${offset}`)).toEqual([
      "coils 0",
      "inputs 0",
      "inputRegisters 0",
      "holding 0",
      "holding 65535",
    ]);
    expect(skipped.map(({ line }) => line)).toEqual([7, 8]);
  });
});

test("a row that cannot be used is named with its line, and the others load", () => {
  const rows = [
    "a,0,float,0.1",
    "b,1,int12",
    "c,70000",
    ",3",
    "e,4,string",
    "f,5,int16,0,1",
    "g,65535,int32",
    "a,9,u32",
  ];
  const { values, skipped, notices } = load(["Meter 7", "Name,Address,Data type,Scale", ...rows].join("\n"));
  expect(values).toEqual([
    { name: "a", table: "holding", offset: 0, type: "float32", scale: 0.1, access: "rw" },
    { name: "a (2)", table: "holding", offset: 9, type: "uint32", access: "rw" },
  ]);
  expect(skipped.map(({ line }) => line)).toEqual([4, 5, 6, 7, 8, 9]);
  expect(notices).toMatchObject([{ line: 10 }]);
});

test("a scale with three decimals is read as the file's other numbers are, or not at all", () => {
  expect(load("name;address;scale\na;0;1.000\nb;1;0,1").values.map(({ scale }) => scale)).toEqual([1000, 0.1]);
  expect(load("name;address;scale\na;0;1,125\nb;1;0,1").values[0]?.scale).toBe(1.125);
  expect(load("name;address;scale\na;0;1.000").skipped[0]?.message).toContain("1 or 1000");
});

test("a bit of a long integer is found in its register", () => {
  const { values } = load("name,address,type,order,bit\na,10,uint32,ABCD,17\nb,10,uint32,CDAB,17\nc,10,uint32,,1");
  expect(values.map(({ type, offset, bit }) => [type, offset, bit])).toEqual([
    ["bool", 10, 1],
    ["bool", 11, 1],
    ["bool", 11, 1],
  ]);
});

test("an ioBroker table keeps its types and factors, and its formulas are named and never run", () => {
  const rows = [
    "_address|deviceId|name|type|len|factor|offset|formula",
    "0|1|Power|int32sw|2|0,1|0|",
    "2|1|Count|uint16le|1|0|0|",
    "3|1|Mode|int8be|1|1|0|",
    "4|1|Serial|string|8|1|0|",
    "12|1|Volts|floatbe|2|1|0|process.exit(1)",
    "14|2|Other|uint16be|1|1|0|",
  ];
  const { values, skipped, notices } = load(rows.join("\n\n").replaceAll("|", "\t"), {}, "x-input-registers.tsv");
  expect(values).toMatchObject([
    { table: "inputRegisters", type: "int32", order: "CDAB", scale: 0.1, access: "r" },
    { type: "uint16", order: "DCBA" },
    { type: "int16", byte: "low" },
    { type: "string", length: 8 },
    { type: "float32", note: "Shown without its formula: process.exit(1)" },
  ]);
  expect(values[1]?.scale).toBeUndefined();
  expect(notices).toMatchObject([{ line: 11, message: expect.stringContaining("without its formula") }]);
  expect(skipped).toMatchObject([{ line: 13 }]);
});

test("Home Assistant's YAML is read with its anchors, tags and defaults", async () => {
  const text = `template: [{ sensor: 1 }]
modbus:
  - name: hub
    host: !secret host
    sensors:
      - &power { name: Power, address: 0x10, input_type: input, data_type: uint32, swap: word, nan_value: 0xFFFFFFFF }
      - { <<: *power, name: Energy, address: 18, scale: 0.1, unit_of_measurement: kWh }
      - { name: Zone, address: 5, virtual_count: 1 }
      - { name: Odd, address: 9, data_type: custom }
      - { name: Hidden, address: !secret place }
    binary_sensors: !include more.yaml
    switches:
      - { name: Pump, address: 3, write_type: coil }
`;
  const draft = await readDraft({ text }, "modbus.yaml");
  const { values, skipped } = resolveDraft(draft, { numbering: "base1" });
  expect(numberingsOf(draft)).toEqual(["base0"]);
  expect(values).toMatchObject([
    { name: "Power", table: "inputRegisters", offset: 16, order: "CDAB", invalid: "4294967295" },
    { name: "Energy", offset: 18, type: "uint32", scale: 0.1, unit: "kWh" },
    { name: "Zone", table: "holding", offset: 5, type: "int16", access: "r" },
    { name: "Zone 1", offset: 6 },
    { name: "Pump", table: "coils", offset: 3, type: "bool", access: "rw" },
  ]);
  expect(skipped.map(({ line }) => line)).toEqual([9, 10, 11]);
  await expect(readDraft({ text: "modbus:\n  - a: [\nb" }, "x.yaml")).rejects.toThrow(/x\.yaml, line \d/);
});

test("an exported map reads back the same with no question, and holds no formula", () => {
  const odd = {
    name: "=cmd(), 1",
    table: "holding",
    offset: 40001,
    type: "int16",
    scale: 1.125,
    shift: -4,
    access: "w",
  } as const;
  const map = { name: "Map", values: [...DEMO_METER_MAP.values, odd] };
  const text = writeMapCsv(map).replace("\ufeff", "").replaceAll("\r\n", "\n");
  expect(text).toContain(`"'=cmd(), 1"`);
  expect(numberingsOf(readTableFile(text, "map.csv"))).toHaveLength(1);
  expect(load(text, { numbering: "base1" }).values).toEqual(map.values);
});

test("pasted rows need no header", () => {
  const { values, skipped } = resolveDraft(readPasted("Flow\t2\tholding\tfloat32\r\nBad\t\r\n", "x"), {
    numbering: "base0",
  });
  expect(values).toMatchObject([{ name: "Flow", offset: 2, type: "float32" }]);
  expect(skipped).toMatchObject([{ line: 2 }]);
});

test("whatever the cells hold, each row is a valid value or is named", () => {
  const words = [
    "",
    "",
    "",
    "",
    "0",
    "1",
    "15",
    "65535",
    "-1",
    "1e400",
    "string",
    "bool",
    "uint64",
    "coils",
    "low",
    "setting",
    "CDAB",
  ];
  const cells = fc.array(fc.constantFrom(...words), { maxLength: COLUMNS.length - 2 });
  fc.assert(
    fc.property(cells, fc.constantFrom(...words), (rest, address) => {
      const { values, skipped } = load(`${COLUMNS.join()}\n${["a", address, ...rest].join()}`);
      expect(values.length + skipped.length).toBe(1);
      for (const value of values) mapValueSchema.parse(value);
    }),
    { numRuns: 300 },
  );
});
