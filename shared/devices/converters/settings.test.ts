import { describe, expect, test } from "vitest";
import { bytesToText } from "../../bytes.ts";
import { MultidropError } from "../../errors.ts";
import type { ConverterModelName } from "../../simulator/converters/hardware.ts";
import { BarcodeReader, Scale } from "../../simulator/converters/instruments.ts";
import { powerCycle } from "../../simulator/device.ts";
import { once } from "../../simulator/faults.ts";
import { createConverterRig } from "../../testing/converter-rig.ts";
import { scriptedModule } from "../../testing/scripted-module.ts";
import { requireModel } from "../catalogue.ts";
import { openModule } from "../identify.ts";
import type { PlanResult } from "../plan-types.ts";
import type { Values } from "../setting.ts";
import { readSnapshot } from "../snapshot.ts";
import { readInStages } from "../staged-snapshot.ts";
import { checkChanges, factoryValues } from "../validation.ts";
import { converterModels } from "./models.ts";

/** By the last word of the key. A list is spread over the ports, so that no two neighbours are set alike. */
const OTHER_VALUES: Record<string, (string | number | boolean)[]> = {
  address: [0x40],
  baud: [19200, 2400, 57600],
  format: ["E71", "O72", "N82"],
  checksum: [true],
  protocol: ["dcon"],
  endChar: ["lf", "lfcr", "crlf"],
  delimiter: ["*", ";", "/"],
  alias: [" Scale !2 ", "a>b?", "1234"],
  responseTimeoutMs: [4_294_967_259, 300],
  characterTimeoutMs: [2000, 40],
  triggerLevel: [14, 1, 4],
  addressPrefix: [true],
  bypassToHost: [true],
  bufferMode: ["latest"],
  keepLastMessage: [true],
  minLength: [7, 255],
  padChar: [0x2a, 0],
  separator: ["0D0A"],
  commandTimeoutMs: [15],
  powerOn: [1],
  safe: [1],
  timeoutS: [25.5],
  enabled: [true],
};

const statuses = (result: PlanResult) => [...new Set(result.changes.map(({ status }) => status))];

describe("every setting round-trips", () => {
  const cases = converterModels.flatMap(({ name, family }) =>
    (family === "i-752n" ? ["A3.08", "A4.01"] : ["-"]).map(
      (firmware) => [name as ConverterModelName, firmware] as const,
    ),
  );
  test.each(cases)("%s, firmware %s", async (model, firmware) => {
    const rig = createConverterRig({ model, firmware });
    const device = await rig.open();
    const { settings, unreadable } = await rig.run(readSnapshot(device));
    expect(unreadable).toEqual({});
    if (firmware !== "A3.08") expect(settings).toEqual(factoryValues(device.model));

    const wanted: Values = {};
    for (const key of Object.keys(settings)) {
      const values = OTHER_VALUES[key.split(".").at(-1) ?? ""] ?? [];
      wanted[key] = values[Number(/COM(\d)/.exec(key)?.[1] ?? 0) % values.length] ?? "missing";
    }
    const result = await rig.set(wanted, device);
    expect(statuses(result)).toEqual(["verified"]);
    expect(result.changes).toHaveLength(Object.keys(wanted).length - 1);
    expect(result.target).toMatchObject(rig.converter.connection);
    expect(rig.converter.memory.host).toMatchObject({ baud: 19200, format: "E71", endChar: "lf", timeoutMs: 15 });

    powerCycle(rig.converter);
    const restarted = await rig.open();
    expect((await rig.run(readSnapshot(restarted))).settings).toEqual(wanted);
    expect((await rig.set(settings, restarted)).after?.settings).toEqual(settings);
  });
});

describe("what is offered", () => {
  const problems = (model: string, changes: Values, firmware: string | null = null) => {
    const known = requireModel(model);
    return checkChanges(known, { values: factoryValues(known), firmware }, changes).problems.map(
      ({ message }) => message,
    );
  };

  test.each<[string, Values, RegExp, string?]>([
    ["I-7523", { "ports.COM1.format": "E82" }, /10 bits/],
    ["I-7523", { format: "N82" }, /one of/],
    ["I-7523", { "ports.COM1.triggerLevel": 4 }, /no such setting/],
    ["I-7523", { "ports.COM3.delimiter": "$" }, /other than/],
    ["I-7523", { "ports.COM3.delimiter": "\r" }, /visible/],
    ["I-7523", { "ports.COM3.alias": "x\r#010007" }, /printable/],
    ["I-7523", { "ports.COM3.characterTimeoutMs": 1000 }, /must be longer/],
    ["I-7523", { "ports.COM3.endChar": "modbus-rtu" }, /only while the RS-485 side/],
    ["I-7523", { endChar: "modbus-rtu", "ports.COM3.endChar": "cr" }, /every port must/],
    ["I-7523", { endChar: "modbus-rtu" }, /one of/, "A3.08"],
    ["I-7523", { "ports.COM3.bypassToHost": true }, /firmware/, "A3.05"],
    ["I-7523", { separator: "2C2C2C" }, /one or two bytes/],
    ["I-7523", { commandTimeoutMs: 60_000 }, /at most/],
    ["I-7527", { address: 250 }, /0 to 249/],
    ["tM-7522", { baud: 300 }, /one of/],
    ["tM-7522", { format: "N51" }, /one of/],
    ["tM-7522", { "ports.COM2.alias": "sixteen letters." }, /15 characters/],
  ])("the %s refuses %j", (model, changes, message, firmware) => {
    expect(problems(model, changes, firmware)).toEqual([expect.stringMatching(message)]);
  });

  test("a D version is its model, and the other ports take 11 bits", () => {
    expect(problems("I-7522AD", { "ports.COM3.format": "E82", baud: 300 })).toEqual([]);
  });
});

describe("writing", () => {
  test.each([
    ["I-7522", "COM3", "$02T12"],
    ["tM-7522", "COM3", "$02T13"],
  ] as const)("LF has its own number on the %s", async (model, port, command) => {
    const rig = createConverterRig({ model, address: 1, endChar: "cr" });
    await rig.set({ [`ports.${port}.endChar`]: "lf" });
    expect(rig.converter.commands).toContain(command);
  });

  test("COM1 stays within its ten bits on the way from N82 to E81", async () => {
    const rig = createConverterRig({ model: "I-7521", ports: { COM1: { format: "N82" } } });
    expect(statuses(await rig.set({ "ports.COM1.format": "E81" }))).toEqual(["verified"]);
  });

  test("a Modbus mode takes the ports with it, there and back, and says so first", async () => {
    const rig = createConverterRig({ model: "I-7523" });
    const modes = () => [rig.converter.memory.host, ...rig.converter.memory.ports].map(({ endChar }) => endChar);
    const result = await rig.set({ endChar: "modbus-ascii", "ports.COM4.endChar": "modbus-rtu" });
    expect(result.warnings[0]).toMatch(/^COM1, COM3 will change to Modbus ASCII/);
    expect(modes()).toEqual(["modbus-ascii", "modbus-ascii", "modbus-ascii", "modbus-rtu"]);
    await rig.set({ endChar: "cr", "ports.COM3.endChar": "lf" });
    expect(modes()).toEqual(["cr", "cr", "lf", "cr"]);
  });

  test("a format that the adapter cannot speak is refused before any write, and one it can is reached around it", async () => {
    const rig = createConverterRig({ model: "I-7521" });
    rig.line.supports = async ({ format }) => format !== "N71";
    await expect(rig.set({ format: "N71", "ports.COM1.alias": "x" })).rejects.toThrow(/cannot speak N71/);
    expect(rig.converter.memory.ports[0]?.alias).toBe("");
    await rig.set({ format: "E71" });
    expect(rig.converter.commands.filter((command) => /^\$01[DP]0\d/.test(command))).toEqual(["$01P01", "$01D07"]);
  });

  test.each([
    ["its reply", "device", "!02\r"],
    ["the command", "host", "$02A01\r"],
  ])("a move into its own block is followed when %s is lost", async (_name, from, text) => {
    const rig = createConverterRig({ model: "I-7523", address: 2 });
    let moving = false;
    rig.bus.fault = once({ drop: true }, (frame) => {
      moving ||= bytesToText(frame.bytes).startsWith("$02A01");
      return moving && frame.from === from && bytesToText(frame.bytes) === text;
    });
    const result = await rig.set({ address: 1 });
    expect([statuses(result), result.target]).toMatchObject([["verified"], { address: 1 }]);
  });

  test.each([0, 31, 62])(
    "bypass can be turned on and off again while a scale streams, %i ms out of step",
    async (phase) => {
      const instrument = new Scale({ streaming: true });
      const port = { format: "E71", endChar: "crlf", prefix: true, alias: "Scale", instrument } as const;
      const rig = createConverterRig({ model: "I-7521", ports: { COM1: port } });
      for (const on of [true, false]) {
        await rig.clock.advance(phase);
        const result = await rig.set({ "ports.COM1.bypassToHost": on });
        expect(statuses(result)).toEqual(["verified"]);
        expect(result.after?.settings).toEqual({
          ...result.before.settings,
          "ports.COM1.alias": "Scale",
          "ports.COM1.bypassToHost": on,
        });
      }
    },
  );

  test("a new address is followed when only the first port gives the name", async () => {
    const { client, clock } = scriptedModule({
      $01M: "!017522",
      $01A: "!01",
      $012: "!01406800",
      $01F: "!01A3.0",
      $01A09: "!01",
      $09M: "!097522",
      $0AB1: "!0A9600",
    });
    const device = await clock.run(openModule(client));
    await clock.run(device.access("address").write(9, {}));
    expect(device.target()).toMatchObject({ address: 9 });
  });

  test("timeouts that are out of order already cannot be moved further out", () => {
    const model = requireModel("I-7521");
    const values = { ...factoryValues(model), "ports.COM1.characterTimeoutMs": 1000 };
    const problemsOf = (changes: Values) => checkChanges(model, { values, firmware: null }, changes).problems;
    expect(problemsOf({ "ports.COM1.responseTimeoutMs": 500 })).toHaveLength(1);
    expect(problemsOf({ "ports.COM1.baud": 4800 })).toEqual([]);
  });

  test("the link waits for a converter that was given a long command timeout", async () => {
    const rig = createConverterRig({ model: "I-7521" });
    const result = await rig.set({ commandTimeoutMs: 1000 });
    expect([statuses(result), result.target]).toMatchObject([["verified"], { timeoutMs: 1600 }]);
    expect(result.warnings[0]).toMatch(/Every command will take 1000 ms/);
  });

  test("in INIT mode the stored settings are shown, and new ones wait for a restart", async () => {
    const rig = createConverterRig({ model: "I-7523", address: 9, baud: 300, init: true });
    const result = await rig.set({ address: 5, baud: 38400, checksum: true });
    expect(result.before).toMatchObject({ init: true, settings: { address: 9, baud: 300 } });
    expect([statuses(result), result.target]).toMatchObject([["waiting-for-restart"], { address: 0, baud: 9600 }]);
    rig.converter.setInitSwitch(false);
    powerCycle(rig.converter);
    expect(result.targetAfterRestart).toMatchObject(rig.converter.connection);
  });

  test.each(["A3.08", "A4.01"])("a factory reset is followed to 9600 N81, firmware %s", async (firmware) => {
    const line = { baud: 57600, format: "E71", checksum: true, endChar: "lf" } as const;
    const rig = createConverterRig({
      model: "I-7522",
      firmware,
      address: 7,
      ...line,
      ports: { COM3: { delimiter: "*" } },
    });
    const device = await rig.open();
    await rig.run(device.factoryReset?.() ?? Promise.reject(new MultidropError("unsupported", "No reset.")));
    expect(device.target()).toMatchObject({ address: 7, baud: 9600, format: "N81", checksum: false });
    expect((await rig.run(readSnapshot(device))).settings["ports.COM3.delimiter"]).toBe(":");
  });
});

describe("reading", () => {
  test.each(["A3.08", "A4.01"])(
    "takes nothing from a buffer and leaves the reset flag, firmware %s",
    async (firmware) => {
      const reader = new BarcodeReader();
      const rig = createConverterRig({
        model: "I-7521",
        firmware,
        ports: { COM1: { endChar: "cr", instrument: reader } },
      });
      reader.scan("4711");
      await rig.run(readSnapshot(await rig.open()));
      expect(rig.converter.commands.filter((command) => /^\$01(U[RAC]?|5)$/.test(command))).toEqual([]);
      expect(await rig.readBuffer(1)).toBe("4711");
    },
  );

  test("goes on past commands that are refused or unanswered, and sends no $AAU… to unknown firmware", async () => {
    const { client, clock, sent } = scriptedModule({
      $01M: "!017521",
      $012: "!01406800",
      $01B0: "!019600",
      $01B1: "!012400 ",
      $017: "?01",
    });
    const snapshot = await clock.run(openModule(client).then(readSnapshot));
    expect(snapshot).toMatchObject({
      model: "I-7521",
      firmware: null,
      settings: { baud: 9600, "ports.COM1.baud": 2400 },
    });
    expect(Object.keys(snapshot.unreadable)).toEqual(expect.arrayContaining(["ports.COM1.alias", "ports.COM1.format"]));
    expect(sent.filter((command) => command.startsWith("$01U"))).toEqual([]);
  });
});

test("a factory-new tM-752N gives its first page within 10 s, and then the rest as one whole read does", async () => {
  const rig = createConverterRig({ model: "tM-7522" });
  const firstPage = requireModel("tM-7522").settings.filter(({ tab }) => tab === "configuration");
  // As the search that listed it did.
  await rig.open();
  const start = rig.clock.now();
  const steps = [];
  const staged = await rig.run(
    readInStages(await rig.open(), (step) => steps.push({ ...step, time: rig.clock.now() - start })),
  );
  const shown = steps.find(({ snapshot }) => firstPage.every(({ key }) => key in snapshot.settings));
  expect(shown.time).toBeLessThan(10_000);
  expect(steps.at(-1).done).toBe(steps.at(-1).total);
  expect(JSON.stringify(staged)).toBe(JSON.stringify(await rig.run(readSnapshot(await rig.open()))));
});

describe("the address prefix of a tM-7522", () => {
  const [COM2, COM3] = ["ports.COM2.addressPrefix", "ports.COM3.addressPrefix"];

  test.each([COM2, COM3])("is one switch, which %s turns, saying so first", async (key) => {
    const result = await createConverterRig({ model: "tM-7522" }).set({ [key]: true });
    expect([statuses(result), result.after?.settings]).toMatchObject([["verified"], { [COM2]: true, [COM3]: true }]);
    expect(result.warnings[0]).toMatch(/one address prefix switch/);
  });

  test("refuses two values, and writes the rest", async () => {
    const result = await createConverterRig({ model: "tM-7522" }).set({
      "ports.COM2.baud": 9600,
      [COM2]: true,
      [COM3]: false,
    });
    expect([statuses(result), result.after?.settings]).toMatchObject([
      ["verified", "refused"],
      { [COM2]: false, [COM3]: false },
    ]);
  });

  test("takes both keys, as a saved file has them", async () => {
    const result = await createConverterRig({ model: "tM-7522" }).set({ [COM2]: true, [COM3]: true });
    expect([statuses(result), result.warnings]).toEqual([["verified"], []]);
  });
});
