import { expect, test } from "vitest";
import { exportCsv, importCsv } from "./csv.ts";
import { addEntry, appendProject, duplicateEntry } from "./edit.ts";
import { putMap } from "./maps.ts";
import { parseProject } from "./parse.ts";
import { emptyProject } from "./project.ts";
import { serializeProject } from "./serialize.ts";

const value = (name, offset, type, access = "setting") => ({ name, table: "holding", offset, type, access });
const DRIVE = {
  name: "Drive",
  values: [
    value("P+", 0, "int16"),
    value("P-", 1, "int16"),
    value("Hours", 2, "uint64"),
    value("Speed", 6, "uint16", "rw"),
  ],
  maker: "unknown to us",
};
const table = (text) => importCsv(text, "a.csv", { maps: [DRIVE] });
const TWO = "model,map,address,value.P+,value.P-,value.Hours\n,Drive,4,1,-2,18446744073709551615\n,Drive,5,3,,\n";

test("devices share one map in the file, and keep every digit through it and through CSV", () => {
  const text = serializeProject(table(TWO).project);
  expect(JSON.parse(text)).toMatchObject({
    version: 1,
    registerMaps: [DRIVE],
    modules: [
      { model: "Modbus device", registerMap: "Drive", settings: { "value.P+": 1, "value.P-": -2 } },
      { registerMap: "Drive" },
    ],
  });
  const { project, faults } = parseProject(text.replace('"18446744073709551615"', "18446744073709551615"), "a.json");
  expect([faults, serializeProject(project)]).toEqual([[], text]);
  expect(serializeProject(table(exportCsv(project).slice(1).replaceAll("\r", "")).project)).toBe(text);
});

test.each([
  ["model,map,address\n,Pump,4", 'line 2, map: There is no register map "Pump"'],
  ["model,map,address,value.Speed\n,Drive,4,10", 'value.Speed: The map "Drive" marks no such value as a setting'],
  ["model,map,address,value.P\n,Drive,4,10", "marks no such value"],
  ["model,map,address,value.Hours\n,Drive,4,1.84467E+19", "A spreadsheet has rounded this"],
])("a fault in a table of devices is named (%#)", (text, message) => {
  expect(() => table(text)).toThrow(message);
});

test.each([
  ['"registerMap": "Drive"', '"registerMap": "Pump"', 'registerMap: The file has no map named "Pump"'],
  ['"type": "uint64"', '"type": "uint128"', "type: It must be one of bool, int16"],
  ['"offset": 6', '"offset": 70000', "offset: It must be at most 65535"],
])("%s changed to %s is refused at its line", (from, to, message) => {
  const text = serializeProject(table(TWO).project);
  const line = text.slice(0, text.indexOf(from)).split("\n").length;
  expect(() => parseProject(text.replace(from, to), "a.json")).toThrow(`line ${line}, ${message}`);
});

test("an edited map reaches all its devices, which drop what is no longer a setting", () => {
  const edited = { ...DRIVE, values: DRIVE.values.slice(1) };
  const { modules, maps } = putMap(table(TWO).project, edited);
  expect([maps, modules.map(({ map }) => map)]).toEqual([[edited], [edited, edited]]);
  expect(modules[0].settings).not.toHaveProperty(["value.P+"]);
  expect(modules[0].settings["value.P-"]).toBe(-2);
});

test("another map of the same name does not replace the project's, and a new device assumes no value", () => {
  const start = addEntry(emptyProject(), { model: "modbus", map: { ...DRIVE, values: DRIVE.values.slice(2) } });
  const project = appendProject(duplicateEntry(start, start.modules[0], 1), table(TWO).project);
  expect(project.modules.map(({ map }) => map.name)).toEqual(["Drive", "Drive", "Drive (2)", "Drive (2)"]);
  expect(start.modules[0].settings).toEqual({ address: 1, baud: 9600, format: "N81", protocol: "rtu" });
});
