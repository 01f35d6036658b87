import { describe, expect, test } from "vitest";
import { bytesToText, textToBytes } from "../../bytes.ts";
import { VirtualClock } from "../../testing/virtual-clock.ts";
import { powerCycle } from "../device.ts";
import { SimulatedBus } from "../simulated-bus.ts";
import { type ConverterOptions, SimulatedConverter } from "./converter.ts";
import { demoConverters } from "./demo.ts";
import { BarcodeReader, Responder, Scale } from "./instruments.ts";

async function wire(options: ConverterOptions) {
  const clock = new VirtualClock();
  const bus = new SimulatedBus(clock, { latencyMs: 1 });
  const converter = bus.add(new SimulatedConverter(options));
  let heard = "";
  const link = await bus.open(converter.connection, {
    onData(bytes) {
      heard += bytesToText(bytes);
    },
    onLost() {},
  });
  async function exchange(frame: string, waitMs = 1500) {
    heard = "";
    await link.configure(converter.connection);
    await link.write(textToBytes(frame));
    await clock.advance(waitMs);
    return heard;
  }
  /** `command reply` pairs, where `-` is silence. */
  async function play(script: string, ending = "\r") {
    for (const step of script.split("|")) {
      const [command, reply] = step.trim().split(" ");
      expect(await exchange(command + ending), command).toBe(reply === "-" ? "" : reply + ending);
    }
  }
  return { clock, converter, exchange, play };
}

describe("the examples of the I-752N manual", () => {
  test.each<[string, ConverterOptions, string]>([
    ["address", { model: "I-7521" }, "$01A02 !01 | $01M - | $02AA0 !02 | $A0A !A0"],
    ["INIT", { model: "I-7521", address: 2, baud: 115200, checksum: true, init: true }, "$00A !02 | $002 !0040A801"],
    ["baud", { model: "I-7523" }, "$01B0115200 !01 | $01B19600 !01 | $03B157600 !03 | $03B1 !0357600 | $01B1100 ?01"],
    ["format", { model: "I-7523" }, "$01D08 !01 | $02D17 !02 | $03P12 !03 | $02O12 !02 | $03P1 !032 | $01O02 ?01"],
    ["ten bits", { model: "I-7523" }, "$01O12 !01 | $01P11 ?01 | $01D17 !01 | $01P11 !01"],
    [
      "alias",
      { model: "I-7523" },
      "$016Temperature1 !01 | $026HP34401A-1 !02 | $017 !01Temperature1 | $027 !02HP34401A-1",
    ],
    ["checksum", { model: "I-7523" }, "$01K1 !01 | $01M - | $01K000 !0182 | $01K !010"],
    ["end modes", { model: "I-7523" }, "$01T0 !014 | $01T05 !01 | $03T1 !035 | $03T16 !03 | $03T10 ?03 | $01T0 !015"],
    ["handshake", { model: "I-7523" }, "$01W !010 | $01X0 !01 | $02X1 !02 | $03W ?03"],
    [
      "reset",
      { model: "I-7522", baud: 1200 },
      "$02C* !02 | $02I1 !02 | $012 !01406800 | $02C !02: | $015 !011 | $015 !010",
    ],
    [
      "identity",
      { model: "I-7523", address: 2, firmware: "A3.0" },
      "$02F !02A3.0 | $02M !027523 | $05M - | $02E - | $02UN -",
    ],
    ["delimiter", { model: "I-7523" }, "$01C !01: | $03C* !03 | $03D !03* | $03C$ ?03"],
    ["timeouts", { model: "I-7521" }, "$01J11500 !01 | $01J1 !011500 | $01J01000 !01 | $01J0 !011000 | $01J2 !010"],
    ["trigger level", { model: "I-7522" }, "$01G0 !011 | $02G14 !02 | $02G1 !024 | $01G18 ?01"],
    [
      "switches",
      { model: "I-7522" },
      "$01E !010 | $01E1 !01 | $02H1 !02 | $02H !021 | $01N !010 | $01N1 !01 | $01S1 !01",
    ],
    ["buffers", { model: "I-7523" }, "$02U - | $02UR N/A | $02UC !02 | $02UN !020"],
    [
      "padding",
      { model: "I-7523" },
      "$02UL003 !02 | $02UL !02003 | $02UD2A !02 | $02UD !022A | $01US22C !01 | $03UA ,***,",
    ],
    ["separator", { model: "I-7523" }, "$01US !010 | $01US32A2A !01 | $01US !0132A2A | $01US4 ?01"],
    ["single bits", { model: "I-7521" }, "$01Y2 !011 | $01Z10 !01 | $01Z3 !010 | #** - | $014 !0117 | $014 !0107"],
    [
      "I-7522A",
      { model: "I-7522A" },
      "@0108 > | @01 >01081F | $01L1000 !01 | $01L21 !01 | @01 >01181F | $01LE !01 | $01R !01F",
    ],
    ["outputs", { model: "I-7521" }, "@017 > | #010A02 > | #011201 > | @01 >010607 | #011501 ?"],
    [
      "stored outputs",
      { model: "I-7521" },
      "#010007 > | ~015P !017 | #010000 > | ~015S !010 | ~014P !017 | ~014S !010",
    ],
    [
      "watchdog",
      { model: "I-7521" },
      "~012 !01000 | ~013164 !01164 | ~010 !0180 | ~013101 !01101 | ~010 !0104 | $01Z11 !",
    ],
  ])("%s", async (_name, options, script) => {
    await (await wire(options)).play(script);
  });

  test("firmware 4 answers with the host's end character, and firmware 3 only to its own", async () => {
    const newer = await wire({ model: "I-7521" });
    for (const ending of ["\r", "\r\n", "\n", "\n\r", ""]) await newer.play("$01M !017521", ending);
    const older = await wire({ model: "I-7521", firmware: "A3.08", endChar: "lf" });
    await older.play("$01T0 !012", "\n");
    await older.play("$01M -", "\r");
  });

  test("a buffer is read whole with no end character, and message by message with one", async () => {
    const reader = new BarcodeReader();
    const { clock, exchange } = await wire({ model: "I-7521", ports: { COM1: { prefix: true, instrument: reader } } });
    const scan = async () => {
      for (const code of ["789", "qwe", "GHJ"]) reader.scan(code);
      await clock.advance(100);
    };
    await scan();
    expect(await exchange("$01U")).toBe("!01789\rqwe\rGHJ\r");
    await exchange("$01T10");
    await scan();
    expect([await exchange("$01UN"), await exchange("$01U"), await exchange("$01U")]).toEqual([
      "!013",
      "!01789",
      "!01qwe",
    ]);
  });
});

describe("the tM-752N", () => {
  test("leaves the factory at address 0, and answers after a second of silence with no end character", async () => {
    const { exchange, clock } = await wire({ model: "tM-7521" });
    expect(await exchange("$00M", 990)).toBe("");
    await clock.advance(100);
    expect(await exchange("$00M")).toBe("!007521");
  });

  test("follows the examples of its manual, and lacks the I-752N's other commands", async () => {
    const { play } = await wire({ model: "tM-7522", address: 1 });
    await play("$01T0 !014 | $02B138400 !02 | $02D15 !02 | $02P14 !02 | $01O12 !01 | $02C* !02 | $01J11500 !01", "");
    await play(
      "$01J1 !011500 | $01E !010 | $02U - | $02UR N/A | $01A !01 | $01F - | $012 - | $01I1 - | $01T03 !01",
      "",
    );
    await play("$01M !017522", "\n");
  });
});

describe.each(["A3.08", "A4.01"])("the end-character scenarios of section 4.2, firmware %s", (firmware) => {
  test.each([
    ["1: CR outside and none inside", "cr", "none", "\r", "ABCD", ""],
    ["2: CR on both sides", "cr", "cr", "\r", "ABCD\r", "EFGH\r"],
    ["3: none on both sides", "none", "none", "\r", "ABCD\r", "EFGH\r"],
    ["4: CR outside and LF inside", "cr", "lf", "\n", "ABCD\n", "EFGH\r"],
  ] as const)("%s", async (_name, endChar, inside, ending, deviceHears, hostHears) => {
    const instrument = new Responder(ending, { ABCD: "EFGH" });
    const { exchange } = await wire({
      model: "I-7522A",
      firmware,
      endChar,
      ports: { COM1: { endChar: inside, instrument } },
    });
    expect(await exchange(":01ABCD\r")).toBe(hostHears);
    expect(instrument.heard).toBe(deviceHears);
  });
});

test("a restart empties the buffers, drives the power-on value and keeps the settings", async () => {
  const port = { format: "E71", endChar: "crlf", instrument: new Scale({ streaming: true }) } as const;
  const { converter, clock, play } = await wire({ model: "I-7521", ports: { COM1: port } });
  await play("@015 > | ~015P !015 | @010 > | $016Scale !01");
  await clock.advance(86_400_000);
  await play("$01UN !01722");
  powerCycle(converter);
  await play("$01UN !010 | $017 !01Scale | @01 >010507");
});

test("the demo's converters hold no timer while nobody talks to them", () => {
  const clock = new VirtualClock();
  const bus = new SimulatedBus(clock);
  for (const converter of demoConverters()) bus.add(converter);
  expect(clock.pendingTimers).toBe(0);
});
