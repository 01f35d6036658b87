import { describe, expect, it } from "vitest";
import { scriptedModule } from "../../testing/scripted-module.ts";
import { requireModel } from "../catalogue.ts";
import { tmFamily } from "./family.ts";

/** Runs `work` on a module that knows only `script`, and checks that exactly those frames are sent, in that order. */
async function converse(model, script, work) {
  const [first] = Object.keys(script);
  const isDcon = !/^\w\w /.test(first);
  const address = Number.parseInt(isDcon ? Object.keys(script).at(-1).slice(1, 3) : first.slice(0, 2), 16);
  const switchQuery = `$0${address}I`;
  const nameQuery = `0${address} 03 01 E2 00 02`;
  const preliminaries = { [switchQuery]: `!0${address}1`, [nameQuery]: `0${address} 03 04 00 00 07 00` };
  const { client, clock, sent } = scriptedModule(
    { ...preliminaries, ...script },
    { address, protocol: isDcon ? "dcon" : "rtu" },
  );
  const recognition = { model, candidates: [], firmware: null, init: false };
  const result = await clock.run(tmFamily.open(client, requireModel(`tM-${model}`), recognition).then(work));
  expect([...new Set(sent.filter((frame) => !(frame in preliminaries)))]).toEqual(Object.keys(script));
  return result;
}

const bits = (text) => [...text].reverse().map((bit) => bit === "1");
const VOLTAGE_OUTPUT = { $0190: "!0120", $012: "!01000600" };

describe("settings", () => {
  it.each([
    ["P4C4", "baud", 9600, { $012: "!01400600" }],
    ["AD5", "ai.type", "08", { $012: "!01080700" }],
    ["AD2", "analogFormat", "hex", { $022: "!02000602" }],
    ["AD2", "ai.0.type", "08", { $018C0: "!01C0R08" }],
    ["TH8", "ai.5.type", "6C", { $038C5: "!03C5R6C" }],
    ["DA1P1R1", "ao.0.type", "1", { $0190: "!0110" }],
    ["C8", "protocol", "dcon", { $01P: "!0130" }],
    ["C8", "responseDelayMs", 2, { "~01RD": "!0102" }],
    ["AD8", "ai.enabled", 0x3f, { $016: "!013F" }],
    ["C8", "watchdog.timeoutS", 25.5, { "~012": "!011FF" }],
    ["C8", "watchdog.enabled", true, { "~012": "!01164" }],
    ["C8", "do.powerOn", 0xc3, { "~024P": "!02C300" }],
    ["P4A4", "do.safe", 0x0c, { "~014S": "!010C00" }],
    ["AD4P2C2", "do.powerOn", 2, { "~024": "!020203" }],
    ["AD4P2C2", "do.safe", 3, { "~024": "!020203" }],
    ["DA1P1R1", "ao.0.powerOn", 3, { $0170: "!01+03.000", ...VOLTAGE_OUTPUT }],
    ["DA1P1R1", "ao.0.safe", 2.5, { "~0140": "!01+02.500", ...VOLTAGE_OUTPUT }],
    ["AD4P2C2", "ai.1.alarm.mode", "latched", { "@01RAC1": "!012" }],
    ["AD4P2C2", "ai.1.alarm.low", -8, { "@02RLC1": "!02-08.000", $028C1: "!02C1R08", $022: "!02000602" }],
    ["TH8", "ai.5.temperatureOffset", -1.6, { "@03A3C5": "!03F0" }],
    ["TH8", "ai.5.resistanceOffset", 24, { "@03A7C5": "!03F0" }],
    ["TH8", "ai.temperatureScale", "F", { "~03D": "!031" }],
    ["TH8", "userType.70.b", 2.341077e-4, { "@03GBT70": "!0339757ACF" }],
    ["AD2", "ai.underRangeMa", 3, { "01 03 01 ED 00 01": "01 03 02 00 1E" }],
    ["C8", "format", "E81", { "01 03 01 E5 00 01": "01 03 02 00 8A" }],
  ])("tM-%s reads %s as %j", async (model, key, value, script) => {
    expect(await converse(model, script, (device) => device.access(key).read())).toBe(value);
  });

  it.each([
    ["AD4P2C2", "ai.3.type", "0D", { $027C3R0D: "!02" }],
    ["DA1P1R1", "ao.0.slewRate", "1", { $0190: "!0120", $019021: "!01" }],
    ["C8", "responseDelayMs", 6, { "~01RD06": "!01" }],
    ["AD5", "ai.enabled", 0x1a, { $016: "!011F", $0151A: "!01" }],
    ["C8", "watchdog.enabled", true, { "~013164": "!01" }],
    ["DA1P1R1", "do.safe", 0, { "~014": "!010001", "~0150000": "!01" }],
    ["AD4P2C2", "ai.0.alarm.mode", "momentary", { "@01EAMC0": "!01" }],
    ["AD4P2C2", "ai.1.alarm.mode", "latched", { "@02EALC1": "!02" }],
    ["AD4P2C2", "ai.0.alarm.mode", "off", { "@02DAC0": "!02" }],
    ["AD4P2C2", "ai.0.alarm.high", 10, { $018C0: "!01C0R08", $012: "!01000602", "@01HI+10.000C0": "!01" }],
    ["TH8", "ai.5.temperatureOffset", -1.6, { "@03A2C5TF0": "!03" }],
    ["TH8", "ai.2.resistanceOffset", 1, { "@03A6C2R0A": "!03" }],
    ["TH8", "ai.temperatureScale", "F", { "~03DF": "!03" }],
    ["TH8", "userType.70.a", 1.129241e-3, { "@03SAT70C3A94030A": "!03" }],
    ["P4C4", "di.countRising", 15, { $012: "!01400601", "%0101400681": "!01" }],
    ["AD5", "ai.fastMode", true, { $012: "!0108069E", "%01010806BE": "!01" }],
    ["C8", "responseDelayMs", 10, { "01 06 01 E7 00 0A": "01 06 01 E7 00 0A" }],
    ["TH8", "ai.1.temperatureOffset", -1, { "03 06 01 C1 FF F6": "03 06 01 C1 FF F6" }],
  ])("tM-%s writes %s = %j", async (model, key, value, script) => {
    await converse(model, script, (device) =>
      device.access(key).write(value, { "watchdog.timeoutS": 10, [key]: value }),
    );
  });

  it("writes a coefficient in the word order that the module's own ones are in", async () => {
    const script = {
      "01 03 03 00 00 10": `01 03 20 ${"3A 94 03 0A ".repeat(8)}`,
      "01 10 03 22 00 02 04 39 7A B1 2C": "01 10 03 22 00 02",
    };
    await converse("TH8", script, (device) => device.access("userType.71.b").write(2.39078592663805e-4, {}));
  });
});

describe("live I/O", () => {
  it.each([
    ["P3R3", { do: bits("010"), di: bits("111") }, { "@03": ">0207" }],
    ["P8", { di: bits("11000011") }, { "@01": ">C300" }],
    ["AD4P2C2", { do: bits("10"), di: bits("11") }, { "@02DI": "!0200203" }],
    ["DA1P1R1", { counters: [30] }, { "@01REC0": "!0100030" }],
    ["P3R3", { counters: [0, 65535, 10] }, { "#010": "!0100000", "#011": "!0165535", "#012": "!0100010" }],
    ["P8", { latches: { diHigh: bits("00000001"), diLow: bits("00111100") } }, { $01L1: "!010000", $01L0: "!3C0000" }],
    [
      "P3POR3",
      { latches: { doHigh: bits("001"), diHigh: bits("010"), doLow: bits("111") } },
      { $02L1: "!02010200", $02L0: "!070700" },
    ],
    ["C8", { watchdog: { enabled: false, timeoutS: 10, timedOut: true } }, { "~022": "!02064", "~020": "!0204" }],
    [
      "AD2",
      {
        ai: [
          { value: 0.001, unit: "V" },
          { value: 0.007, unit: "V" },
        ],
      },
      { $018C0: "!01C0R08", $012: "!01000600", $018C1: "!01C1R08", $016: "!0103", "#01": ">+00.001+00.007" },
    ],
    ["DA1P1R1", { ao: [{ value: 4, setpoint: 10 }] }, { ...VOLTAGE_OUTPUT, $0180: "!01+04.000", $0160: "!01+10.000" }],
    [
      "AD4P2C2",
      {
        alarms: [
          { mode: "momentary", high: false, low: false },
          { mode: "latched", high: true, low: false },
        ],
      },
      { "@02RAC0": "!021", "@02RAC1": "!022", "@02RAO": "!020200" },
    ],
    ["C8", { do: bits("11000011") }, { "02 01 00 00 00 08": "02 01 01 C3" }],
    ["AD4P2C2", { di: bits("11") }, { "01 02 00 20 00 02": "01 02 01 03" }],
    ["DA1P1R1", { counters: [5] }, { "01 04 00 80 00 01": "01 04 02 00 05" }],
  ])("tM-%s reads %j", async (model, reading, script) => {
    expect(await converse(model, script, (device) => device.io.read(Object.keys(reading)))).toMatchObject(reading);
  });

  it.each([
    ["C8", "writeOutputs", [0x33], { "#030033": ">" }],
    ["C8", "writeOutput", [2, true], { "#011201": ">" }],
    ["DA1P1R1", "writeOutputs", [1], { "@01DO01": "!01", "~010": "!0100" }],
    ["DA1P1R1", "writeAnalog", [0, 5], { ...VOLTAGE_OUTPUT, "#010+05.000": ">" }],
    ["P8", "clearLatches", [], { $02C: "!02" }],
    ["P8", "clearCounter", [2], { $01C2: "!01" }],
    ["AD4P2C2", "clearCounter", [1], { "@02CEC1": "!02" }],
    ["AD4P2C2", "clearAlarm", [1, "low"], { "@01CLC1": "!01" }],
    ["C8", "resetWatchdog", [], { "~011": "!01" }],
    ["TH8", "softInit", [16], { "~01T10": "!01", "~01I": "!01" }],
    ["C8", "writeOutput", [3, true], { "02 05 00 03 FF 00": "02 05 00 03 FF 00", "02 01 01 0D 00 01": "02 01 01 00" }],
  ])("tM-%s %s%j", async (model, method, parameters, script) => {
    await converse(model, script, (device) => device.io[method](...parameters));
  });

  it("samples in step with the other modules, and takes the reset flag", async () => {
    const sample = await converse("P8", { "#**": null, $014: "!1C30000" }, (device) => device.io.sampleSynchronized());
    expect(sample).toEqual({ di: bits("11000011"), do: [], fresh: true });
    expect(await converse("P8", { $015: "!011" }, (device) => device.io.takeResetFlag())).toBe(true);
  });

  it.each([
    ["C8", { "#010001": "!" }],
    ["DA1P1R1", { "@01DO01": "?01", "~010": "!0104" }],
    ["R5", { "01 0F 00 00 00 05 01 01": "01 8F 04", "01 01 01 0D 00 01": "01 01 01 01" }],
    ["R5", { "01 0F 00 00 00 05 01 01": "01 0F 00 00 00 05", "01 01 01 0D 00 01": "01 01 01 01" }],
  ])("tM-%s says that a watchdog timeout is why an output was ignored: %j", async (model, script) => {
    const error = await converse(model, script, (device) => device.io.writeOutputs(1).catch((thrown) => thrown));
    expect(error.code).toBe("watchdog-timeout");
  });

  it.each([
    [0, 15],
    [0, -0.1],
    [0, Number.NaN],
    [1, 5],
  ])("sends nothing for AO%d = %d", async (channel, value) => {
    const error = await converse("DA1P1R1", VOLTAGE_OUTPUT, async (device) => {
      await device.io.calibration.stages("ao", 0);
      return device.io.writeAnalog(channel, value).catch((thrown) => thrown);
    });
    expect(error.code).toBe("invalid-value");
  });
});

describe("calibration", () => {
  const runAll =
    (kind, channel, trims = []) =>
    async ({ io: { calibration } }) => {
      for (const stage of await calibration.stages(kind, channel)) {
        await calibration.run(kind, channel, stage.id, stage.trimLimit ? trims.shift() : undefined);
      }
      await calibration.end();
    };

  it("follows the manual's steps for the output, and puts it back", async () => {
    const zero = { "#010+00.000": ">", $01301F: "!01", $0100: "!01" };
    const span = { "#010+10.000": ">", $0130FF: "!01", $0110: "!01" };
    const script = {
      ...VOLTAGE_OUTPUT,
      $0180: "!01+02.000",
      $0160: "!01+02.000",
      ...zero,
      ...span,
      "#010+02.000": ">",
    };
    await converse("DA1P1R1", script, runAll("ao", 0, [31, -1]));
  });

  it.each([
    ["AD2", 1, { $018C1: "!01C1R08", $012: "!01000600" }, "$011C1", "$010C1"],
    ["AD5", 0, { $012: "!01080600" }, "$011", "$010"],
    ["AD8C", 0, { $012: "!01070600" }, "$011", "$010C0"],
    ["AD4P2C2", 0, { $018C0: "!01C0R08", $012: "!01000600" }, "$011", "$010"],
  ])("unlocks, calibrates and locks tM-%s input %d", async (model, channel, setup, zero, span) => {
    await converse(
      model,
      { ...setup, "~01E1": "!01", [zero]: "!01", [span]: "!01", "~01E0": "!01" },
      runAll("ai", channel),
    );
  });

  it.each([
    ["AD8C", 4, { $012: "!01070600" }],
    ["AD4P2C2", 2, { $018C2: "!01C2R0D", $012: "!01000600" }],
  ])("sends tM-%s input %d only the command that names it", async (model, channel, setup) => {
    await converse(
      model,
      { ...setup, "~01E1": "!01", [`$010C${channel}`]: "!01", "~01E0": "!01" },
      runAll("ai", channel),
    );
  });

  it.each([{ $01S1: "!01" }, { "01 05 01 0F FF 00": "01 05 01 0F FF 00" }])(
    "reloads the factory's: %j",
    async (script) => {
      await converse("TH8", script, (device) => device.io.calibration.reloadFactory());
    },
  );
});
