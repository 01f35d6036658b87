import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { models } from "../devices/catalogue.ts";
import { DEMO_METER_MAP } from "../devices/mapped/demo-map.ts";
import { mergeCaptured } from "./capture.ts";
import { exportCsv, importCsv } from "./csv.ts";
import { addEntry, duplicateEntry, updatePort, withValues } from "./edit.ts";
import { editEntries, sharedSettings } from "./edit-several.ts";
import { addHeard } from "./heard.ts";
import { entryAt } from "./lookup.ts";
import { migrate } from "./migrations.ts";
import { parseProject } from "./parse.ts";
import { findProblems } from "./problems.ts";
import { emptyProject } from "./project.ts";
import { commissioningReport } from "./report.ts";
import { isMadeGood } from "./results.ts";
import { serializeProject } from "./serialize.ts";

// Every later release must open this file. Never edit it.
const VERSION_1 = readFileSync(new URL("fixtures/version-1.json", import.meta.url), "utf8");
const open = (text: string) => parseProject(text, "a.json");
const table = (text: string) => importCsv(text, "a.csv", { maps: [DEMO_METER_MAP] });
const lineWith = (text: string, part: string) => text.slice(0, text.indexOf(part)).split("\n").length;

describe("the file", () => {
  test("version 1 opens with its values, and is saved byte for byte, unknown fields too", () => {
    const { project, faults } = open(VERSION_1);
    expect(faults).toEqual([]);
    expect(project.modules[1]).toMatchObject({
      model: "tM-DA1P1R1",
      port: "Cabinet",
      settings: { address: 6, "ao.0.safe": 4.5 },
    });
    expect(serializeProject(project)).toBe(VERSION_1);
  });

  test("unknown fields outlive edits", () => {
    const project = updatePort(open(VERSION_1).project, "Cabinet", { name: "Panel" });
    project.modules[0] = withValues(project.modules[0], { responseDelayMs: 3 });
    expect(JSON.parse(serializeProject(project))).toMatchObject({
      customer: { order: 4711 },
      ports: [{ name: "Panel", cable: "W12" }, {}],
      modules: { 0: { port: "Panel", drawing: "E-104", settings: { responseDelayMs: 3, schedule: { on: "06:00" } } } },
    });
  });

  test.each(["9007199254740993", "-18446744073709551615", "0.12345678901234567890123", "1e999", "1e-999"])(
    "%s in an unknown field keeps every digit, at every level",
    (number) => {
      const text = VERSION_1.replace("4711", number).replace(/"W12"|"E-104"|"06:00"/g, number);
      expect(serializeProject(open(text).project)).toBe(text);
    },
  );

  test("a long fraction in a known field is a number", () => {
    const text = VERSION_1.replace("4.5", "4.50000000000000000001").replace(
      '"customer"',
      '"layout": [{ "x": 0.33333333333333333333 }], "customer"',
    );
    const { project, faults } = open(text);
    expect([faults, project.modules[1].settings["ao.0.safe"], project.extra.layout]).toEqual([[], 4.5, [{ x: 1 / 3 }]]);
  });

  test("order, letter case and spelling do not change what is saved", () => {
    const file = JSON.parse(VERSION_1);
    file.modules.reverse();
    for (const module of file.modules) module.settings = Object.fromEntries(Object.entries(module.settings).reverse());
    const edited = JSON.stringify(file)
      .replace('"modules"', '"Modules"')
      .replace('"tM-C8"', '"TM C8"')
      .replace('"baud":19200', '"Baud":"19200"')
      .replace('"watchdog.enabled":true', '"watchdog.enabled":"on"')
      .replace("00:71:77:7c:42:2f", "00-71-77-7C-42-2F");
    expect(serializeProject(open(edited).project)).toBe(VERSION_1);
  });

  test.each([
    ['"version": 1', '"version": 2', "version: It was saved by a newer Multidrop, in format version 2"],
    ['"multidrop-project"', '"other"', "format: This is not a Multidrop project"],
    ['"model": "tM-C8"', '"model": 8', "model: It must be text in quotes."],
    ['"port": "Cabinet"', '"port": "Attic"', "port: It must name one of the ports: Cabinet, Pump house."],
    ['"drawing": "E-104"', '"baud": 9600', 'baud: It belongs inside "settings".'],
    ['"user": "admin"', '"password": "s3cr3"', "password: A project holds no passwords."],
  ])("%s changed to %s is refused at its line", (from, to, message) => {
    expect(() => open(VERSION_1.replace(from, to))).toThrow(`a.json, line ${lineWith(VERSION_1, from)}, ${message}`);
  });

  test.each([
    ['"baud": 19200', '"baud": 19201', "baud = 19201"],
    ['"ao.0.safe": 4.5', '"ao.0.safe": 2', "ao.0.safe = 2"],
    ['"responseDelayMs": 0', '"responseDelay": 0', "responseDelay = 0"],
    ['"model": "tM-C8"', '"model": "tM-C9"', "model"],
  ])("%s changed to %s opens for mending, with the fault at its line", (from, to, field) => {
    const text = VERSION_1.replace(from, to);
    const { project, faults } = open(text);
    expect(faults).toMatchObject([{ line: lineWith(VERSION_1, from), field }]);
    expect(JSON.parse(serializeProject(project))).toEqual(JSON.parse(text));
  });

  test("migrations run in order, from the file's version up", () => {
    const steps = { 1: (file) => ({ ...file, path: "1" }), 2: (file) => ({ ...file, path: `${file.path}2` }) };
    expect(migrate({ version: 1, other: true }, 1, 3, steps)).toEqual({ version: 3, other: true, path: "12" });
  });
});

describe("editing", () => {
  test("every model can be added, saved, opened, exported and imported with no fault", () => {
    const add = (so, { name }) =>
      addEntry(so, { model: name, label: "=A1; ü", map: name === "Modbus device" ? DEMO_METER_MAP : undefined });
    const project = models.reduce(add, emptyProject());
    const text = serializeProject(project);
    expect(text).not.toMatch(/password/i);
    expect(open(text).faults).toEqual([]);
    expect(serializeProject(table(exportCsv(project).slice(1).replaceAll("\r", "")).project)).toBe(text);
  });

  test("copies take the free blocks above the original, or none is made", () => {
    const start = addEntry(addEntry(emptyProject(), { model: "I-7523", label: "Scale 09" }), {
      model: "tM-C8",
      address: 5,
    });
    const { modules } = duplicateEntry(start, start.modules[0], 2);
    expect(modules.slice(2).map(({ label, settings }) => [label, settings.address])).toEqual([
      ["Scale 10", 6],
      ["Scale 11", 9],
    ]);
    expect(() => duplicateEntry(start, start.modules[1], 255)).toThrow("has room for 250 more");
  });

  test("a change of protocol drops and adds the settings that go with it", () => {
    const [entry] = addEntry(emptyProject(), { model: "tM-C8" }).modules;
    const dcon = withValues(entry, { protocol: "dcon" });
    expect(dcon.settings).not.toHaveProperty(["watchdog.outputAfterTimeout"]);
    expect(withValues(dcon, { protocol: "rtu" }).settings).toEqual(entry.settings);
  });

  test("an address inside a converter's block is an error, and other line settings a warning", () => {
    const { project } = table("model,address,protocol\nI-7523,1,\ntM-C8,3,dcon\ntM-C8,9,rtu\n");
    expect(
      findProblems(project)
        .map(({ entry, kind, blocking }) => [entry.settings.address, kind, blocking])
        .sort(),
    ).toEqual([
      [1, "clash", true],
      [3, "clash", true],
      [9, "mixed", false],
    ]);
  });

  test("a value that a module holds from an earlier type is left out, so that the project stays usable", () => {
    const settings = { address: 5, "ao.0.type": "1", "ao.0.safe": 0, "ao.0.powerOn": 4 };
    const { project, warnings } = mergeCaptured(emptyProject(), [
      { model: "tM-DA1P1R1", settings, target: { kind: "bus", port: "COM3" } },
    ]);
    expect(warnings).toEqual([expect.stringContaining("Left out ao.0.safe = 0")]);
    expect(findProblems(project)).toEqual([]);
    expect(project.modules[0].settings).toEqual({ address: 5, "ao.0.type": "1", "ao.0.powerOn": 4 });
  });

  test("reading a module again keeps its label", () => {
    const { project } = open(VERSION_1);
    const settings = { ...project.modules[0].settings, responseDelayMs: 7 };
    const merged = mergeCaptured(project, [
      { model: "tM-C8", settings, target: { kind: "bus", port: "COM3" } },
    ]).project;
    expect(merged.modules).toHaveLength(project.modules.length);
    expect(merged.modules[0]).toMatchObject({ label: "Ventile Süd", extra: { drawing: "E-104" }, settings });
  });
});

describe("several entries", () => {
  const { project } = table("model,address,ao.0.type,baud\ntM-DA1P1R1,2,1,\ntM-DA1P1R1,3,2,19200\ntM-C8,4,,\n");
  const ids = new Set(project.modules.slice(0, 2).map(({ id }) => id));

  test("share the settings that mean the same in each", () => {
    const shared = new Map(
      sharedSettings(project.modules.slice(0, 2)).map(({ setting, value }) => [setting.key, value]),
    );
    expect([shared.get("format"), shared.has("baud"), shared.get("baud")]).toEqual(["N81", true, undefined]);
    // One is in milliamps, the other in volts.
    expect([shared.has("ao.0.safe"), shared.has("address")]).toEqual([false, false]);
  });

  test("all take a change, or none does", () => {
    const bauds = editEntries(project, ids, { baud: 38400 }).modules.map(({ settings }) => settings.baud);
    expect(bauds).toEqual([38400, 38400, 9600]);
    expect(() => editEntries(project, ids, { "ao.0.safe": 2 })).toThrow("tM-DA1P1R1 at address 2");
  });
});

describe("the entry of a module", () => {
  const line = { baud: 9600, format: "N81", protocol: "rtu", checksum: false };

  test("is the one at its place, unless that is in doubt", () => {
    const { project } = table("model,address,label,port,baud\ntM-C8,2,a,COM3,\ntM-C8,2,b,COM3,19200\ntM-P8,3,c,COM3,");
    const label = (target) => entryAt(project, { kind: "bus", port: "com3", ...line, ...target })?.label;
    expect([9600, 19200, 4800].map((baud) => label({ address: 2, model: "tM-C8", baud }))).toEqual([
      "a",
      "b",
      undefined,
    ]);
    expect(["tM-P8", "tM-C8"].map((model) => label({ address: 3, model }))).toEqual(["c", undefined]);
  });

  test("holds only the line settings when it was overheard, and is added once", () => {
    const heard = [
      { ...line, address: 2, model: "tM-C8" },
      { ...line, address: 3, model: null },
    ];
    const { project, skipped } = addHeard(emptyProject(), "COM3", heard);
    expect(project.modules.map(({ settings }) => settings)).toEqual([
      { address: 2, baud: 9600, format: "N81", protocol: "rtu" },
    ]);
    expect([skipped, addHeard(project, "COM3", heard).project]).toEqual([[heard[1]], project]);
  });
});

describe("CSV import", () => {
  test("what is kept unlisted stays out of the entry, also after an edit", () => {
    const text = 'model,address,protocol,ao.0.safe\ntM-DA1P1R1,2,dcon,"2,5 V"\ntM-C8,3,,\n';
    const { project, faults } = importCsv(text, "a.csv", { keepUnlisted: true });
    const given = { address: 2, protocol: "dcon", "ao.0.safe": 2.5 };
    expect([faults, project.modules.map(({ settings }) => settings)]).toEqual([[], [given, { address: 3 }]]);
    expect(withValues(project.modules[0], { protocol: "rtu" }).settings).toEqual({ ...given, protocol: "rtu" });
  });

  test.each(["rfc2217://plant:4001", "modbus-tcp://10.0.0.5", "10.0.0.5:4001"])(
    "the port %s is its own path",
    (name) => {
      expect(table(`model,address,port\ntM-C8,2,${name}`).project.ports).toEqual([{ name, path: name }]);
    },
  );

  test("a table as a German spreadsheet saves it equals the clean one", () => {
    const clean =
      "model,address,label,baud,ai.type,watchdog.timeoutS,watchdog.enabled\ntM-C8,16,a,19200,,2.5,on\ntM-AD5,2,b,9600,09,,\n";
    const saved =
      "Schrank 3;;\n;;\nMODEL;Address;Label;Baud;AI.Type;Watchdog.TimeoutS;watchdog.enabled;# Ort;\n\n tm-c8 ;0x10;a;19.200;;2,5;WAHR;Halle;\nTM-AD5;2,00;b;9 600;9\n";
    expect(serializeProject(table(saved).project)).toBe(serializeProject(table(clean).project));
  });

  test("one ai.type column also sets the models that have a type for each input", () => {
    const { project, faults } = table("model,address,ai.1.type,ai.type\ntM-AD5,2,,9\ntM-AD2,3,0A,9\n");
    expect(faults).toEqual([]);
    expect(project.modules).toMatchObject([
      { settings: { "ai.type": "09" } },
      { settings: { "ai.0.type": "09", "ai.1.type": "0A" } },
    ]);
  });

  test("an empty cell takes the nearest allowed value when the factory one is out of range", () => {
    const { project, faults } = table("model,address,ao.0.type\ntM-DA1P1R1,2,1\n");
    expect([faults, project.modules[0].settings["ao.0.safe"]]).toEqual([[], 4]);
  });

  test.each([
    ["model,address,buad\ntM-C8,1,9600", 'line 1, "buad": No model has such a setting'],
    ["model,address\n\ntM-C9,1", 'line 3, model: There is no model "tM-C9"'],
    ["model,address\ntM-C8,", "line 2, address: An RS-485 module needs an address"],
    ["model,address,ai.type\ntM-C8,1,08", "line 2, ai.type: The tM-C8 has no such setting"],
    ["model,address,watchdog.timeoutS\ntM-C8,1,2,5", "line 2, column 4: It has no heading"],
    ["model,socket.localPort\nT2,2.000", 'line 2, socket.localPort: "2.000" can be read in two ways'],
    ["model,password\nT2,abc", "line 2, password: A project holds no passwords"],
    ["type,address\ntM-C8,1", 'No header row has "model"'],
  ])("a fault is named by line and field (%#)", (text, message) => {
    expect(() => table(text)).toThrow(message);
  });

  test("values that are not allowed, and clashes, are faults of their rows", () => {
    expect(table("model,address,baud\ntM-C8,1,9601\ntM-C8,2,\ntM-P8,2,").faults).toMatchObject([
      { line: 2, field: 'baud = "9601"' },
      { line: 3, field: "address" },
      { line: 4, field: "address" },
    ]);
  });
});

test("the report marks differences, and keeps text as text", () => {
  const project = { ...addEntry(emptyProject(), { model: "tM-C8", label: "<img src=x>" }), notes: "</p><script>" };
  const [{ id, settings }] = project.modules;
  const differences = [{ key: "responseDelayMs", expected: 0, actual: 2 }];
  const comparisons = { [id]: { id, status: "differs", differences, unchecked: [], notes: [], actual: settings } };
  const page = commissioningReport(project, { title: "<b>", time: 0, comparisons });
  expect(page).not.toMatch(/<(img|script|b)\b/);
  expect(page).toContain("<td>0 ms</td><td>2 ms (differs)</td>");
});

describe("a report after a failed write", () => {
  const { project } = table("model,address,label,responseDelayMs\ntM-C8,2,Valves,5\ntM-C8,3,Fans,5");
  const [{ id }] = project.modules;
  const change = { key: "responseDelayMs", label: "Response delay", toText: "5 ms", status: "refused", reason: "No." };
  const failure = { id, changes: [change] };
  const page = commissioningReport(project, { title: "", time: 0, comparisons: {}, failures: { [id]: failure } });

  test("names it above the signatures", () => {
    expect(page).toContain("Write failed: 1. Not compared: 1.");
    expect(page.split("Sign-off")[0]).toContain("Response delay = 5 ms was not written. No.");
  });

  test("shows no value of the project as the module's, and no key", () => {
    expect(page).toContain("<td>Response delay</td><td>5 ms</td><td>Not read (write failed)</td>");
    expect(page).toContain("<td>Response delay</td><td>5 ms</td><td>Not read</td>");
    expect(page).not.toMatch(/responseDelayMs|watchdog\./);
  });

  test("is made good only by a match that has read what failed", () => {
    const later = [[], ["responseDelayMs"]].map((unchecked) => isMadeGood(failure, { status: "match", unchecked }));
    expect(later).toEqual([true, false]);
  });
});
