import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { bytesToHex, bytesToText, hex, hexToBytes } from "../../bytes.ts";
import { openRawPort } from "../../testing/raw-port.ts";
import { powerCycle } from "../device.ts";
import { TM_MODELS } from "./models.ts";

/**
 * Plays a transcript, whose steps are parted by `;` or a new line: `request = reply` (nothing for silence),
 * `set INPUT VALUE`, `wait MS`, `switch init|run`, `baud RATE` or `restart`. Hex requests go out as Modbus RTU.
 */
async function play(options, transcript) {
  const port = await openRawPort({ modules: [options] });
  const { module, clock } = port.rig;
  const actions = {
    set: (id, value) => module.setInput(id, JSON.parse(value)),
    wait: (milliseconds) => clock.advance(Number(milliseconds)),
    switch: (position) => module.setInitSwitch(position === "init"),
    baud: (baud) => port.configure({ baud: Number(baud), format: "N81" }),
    restart: () => powerCycle(module),
  };
  for (const step of transcript.split(/[;\n]/).map((text) => text.trim())) {
    const [request, reply] = step.split("=").map((text) => text.trim());
    const [action, ...words] = step.split(" ");
    if (reply === undefined) await (step && actions[action](...words));
    else
      expect(await (/^\d/.test(request) ? port.rtu(request) : port.dcon(request)), step).toBe(
        reply.replaceAll("_", " "),
      );
  }
  return module;
}

const dcon = (model, address, transcript) => play({ model, address, protocol: "dcon" }, transcript);
const rtu = (model, address, transcript) => play({ model, address }, transcript);

describe("DCON", () => {
  test.each([
    ["identity", "tM-TH8", 3, "$03M = !03tTH8; $03F = !03A2.0; $03P = !0330; $03I = !031; $04M =; $03m =; $03Z ="],
    ["reset flag", "tM-C8", 1, "$015 = !011; $015 = !010; restart; $015 = !011"],
    ["response delay", "tM-C8", 1, "~01RD06 = !01; ~01RD = !0106; ~01RD1F = ?01"],
    ["a new address answers", "tM-C8", 1, "$012 = !01400600; %0102400600 = !02; $012 =; $022 = !02400600"],
    ["the type byte", "tM-AD5", 1, "%0101090622 = !01; $012 = !01090622; %01010D0600 = ?01; %0101090603 = ?01"],
    ["the P4C4's fixed code", "tM-P4C4", 1, "%0101400680 = !01; $012 = !01400681; %0101000601 = ?01"],
    [
      "line settings need the switch and a restart, and bytes at the old baud rate spoil one command",
      "tM-AD2",
      1,
      `%0101000A00 = ?01; $01P1 = ?01; switch init; $01I = !010; %0101000A00 = !01; $012 = !01000A00
       switch run; restart; $012 =; baud 115200; $012 =; $012 = !01000A00`,
    ],
    [
      "INIT listens at 00 and signs with the stored address",
      "tM-C8",
      2,
      `switch init; restart; $022 =; $00P3 = !02; $00P = !0233; $00P1 = !02; %0005400600 = !05; $002 = !05400600
       switch run; restart; 05 03 01 E4 00 01 = 05 03 02 00 05`,
    ],
    [
      "soft INIT",
      "tM-TH8",
      1,
      `~01I = !01; %0101000700 = ?01; ~01T3D = ?01; ~01T10 = !01; ~01I = !01; wait 16000; %0101000700 = ?01
       ~01I = !01; %0101000700 = !01; baud 19200; $012 = !01000700`,
    ],
    [
      "outputs",
      "tM-C8",
      3,
      `@0307 = >; @03 = >0700; @037 =; #030033 = >; #031201 = >; #03A000 = >; $036 = !360000; #030B33 = ?
       #031801 = ?; #030AAA = >; $036 = !AA0000`,
    ],
    [
      "inputs beside outputs",
      "tM-P3R3",
      3,
      "set di.0 true; set di.2 true; @032 = >; @03 = >0205; @038 = ?; ~03D01 = !03; @03 = >0202",
    ],
    [
      "synchronized sampling",
      "tM-P8",
      1,
      "$014 = ?01; set di.7 true; #** =; set di.0 true; $014 = !1800000; $014 = !0800000; @01 = >8100",
    ],
    [
      "latches and counters",
      "tM-P8",
      1,
      `set di.2 true; #012 = !0100000; set di.2 false; #012 = !0100001; $01L1 = !040000; $01C = !01; $01L1 = !000000
       %0101400680 = !01; set di.2 true; #012 = !0100002; $01C2 = !01; #012 = !0100000; #019 = ?01`,
    ],
    [
      "multi-function I/O",
      "tM-AD4P2C2",
      2,
      `set di.0 true; set di.1 true; @02DO02 = !02; @02DI = !0200203; set di.1 false; @02REC1 = !0200001
       @02CEC1 = !02; @02REC1 = !0200000; @02REC9 = ?02; ~0250203 = !02; ~024 = !020203; ~024P =; #020001 =`,
    ],
    [
      "watchdog",
      "tM-P4A4",
      1,
      `@01C = >; ~015S = !01; @011 = >; ~015P = !01; ~014S = !010C00; ~01310A = !01; ~012 = !0110A; ~** =; wait 600
       ~010 = !0180; wait 200; ~010 = !0104; @01 = >0C00; @012 = !; restart; @01 = >0C00; ~011 = !01; ~010 = !0100
       restart; @01 = >0100`,
    ],
    [
      "analog inputs",
      "tM-AD4P2C2",
      2,
      `set ai.0 7.389; set ai.1 7.389; set ai.2 0.002; #02 = >+07.389+07.389+00.002+00.000; #024 = ?02
       $02A = >5E935E9300030000; $028C3 = !02C3R0D; $027C1R30 = ?02; $0250A = !02; $026 = !020A
       #02 = >_______+07.389_______+00.000; $02510 = ?02`,
    ],
    [
      "under range",
      "tM-AD2",
      1,
      `$017C0R07 = !01; set ai.0 3.5; #010 = >+03.500; set ai.0 2.9; #010 = >-9999.9; %0101000601 = !01
       #010 = >-999.99; $01A = >80000000`,
    ],
    [
      "alarms",
      "tM-AD4P2C2",
      1,
      `@01HI+09.000C0 = !01; @01LO-05.000C1 = !01; @01HI+11.000C0 = ?01; @01RHC0 = !01+09.000; @01RLC1 = !01-05.000
       @01EAMC0 = !01; @01EALC1 = !01; @01RAC1 = !012; @01EAMC2 = ?01; set ai.0 9.5; set ai.1 -6; @01RAO = !010102
       set ai.0 0; set ai.1 0; @01RAO = !010002; @01DI = !0100200; @01DO00 = ?01; ~0150000 = ?01; @01CLC1 = !01
       @01DI = !0100000; @01DAC0 = !01; @01DO01 = !01`,
    ],
    [
      "input calibration",
      "tM-AD5",
      1,
      `$010 = ?01; ~01E1 = !01; set ai.0 0.1; $011 = !01; set ai.0 9.9; $010 = !01; #010 = >+10.000; set ai.0 5
       #010 = >+05.000; $010C0 =`,
    ],
    [
      "thermistor offsets and scale",
      "tM-TH8",
      3,
      `#030 = >+025.00; @03A2C0TF0 = !03; @03A3C0 = !03F0; #030 = >+023.40; ~03DF = !03; ~03D = !031; #031 = >+077.00
       set ai.1 200; #031 = >+9999.9; set ai.1 -60; #031 = >-9999.9; @03A6C2R0A = !03; @03A7C2 = !030A
       %0303000603 = !03; #032 = >+009999.0`,
    ],
    [
      "user-defined thermistors",
      "tM-TH8",
      3,
      `@03GAT70 = !033A94030A; @03SAT71C3A86F00B = !03; @03SBT71C397AB12C = !03; @03SCT71C3428615B = !03
       @03RTT71R0029490 = !03+000.00; @03RTT71R0003893 = !03+050.00; @03RTT71R00816.8 = !03+100.00; @03GAT78 = ?03`,
    ],
    [
      "analog output",
      "tM-DA1P1R1",
      1,
      `$0190 = !0120; #010+05.000 = >; $0140 = !01; $0170 = !01+05.000; #010+03.500 = >; ~0150 = !01
       ~0140 = !01+03.500; #010+15.000 = ?; $0160 = !01+10.000; $019030 = ?01; $019010 = !01; %0101000602 = !01
       $0180 = !015FFF; #010FFFF = >; %0101000601 = !01; $0180 = !01+100.00`,
    ],
    [
      "slew",
      "tM-DA1P1R1",
      1,
      "$019025 = !01; #010+10.000 = >; wait 1810; $0180 = !01+02.000; $0160 = !01+10.000; wait 9000; $0180 = !01+10.000",
    ],
  ])("%s", (_, model, address, transcript) => dcon(model, address, transcript));

  test("with checksum, a frame needs the right one", () =>
    play({ model: "tM-C8", protocol: "dcon", checksum: true }, "$012B7 = !01400640B0; $012B8 =; $012 ="));

  test("a command sent within 2 ms of host-OK is lost", async () => {
    const port = await openRawPort({ modules: [{ model: "tM-C8", protocol: "dcon" }] });
    await port.write("~**\r");
    expect(await port.dcon("$01M")).toBe("");
    expect(await port.dcon("$01M")).toBe("!01tC8");
  });

  test("an output trim is kept by calibrating", async () => {
    const module = await dcon("tM-DA1P1R1", 1, "$01301F = !01; $013060 = ?01; $0100 = !01; restart");
    expect(module.describe().outputs[0].value).toBeCloseTo(0.07564);
  });

  test.each([
    ["tM-AD2", "05", 0, 2.5, "+0.0000 +2.5000 +000.00 +100.00 0000 7FFF"],
    ["tM-AD2", "07", 4, 20, "+04.000 +20.000 +000.00 +100.00 0000 FFFF"],
    ["tM-AD2", "0B", 0, 500, "+000.00 +500.00 +000.00 +100.00 0000 7FFF"],
    ["tM-AD2", "0D", 0, 20, "+00.000 +20.000 +000.00 +100.00 0000 7FFF"],
    ["tM-AD2", "1A", 0, 20, "+00.000 +20.000 +000.00 +100.00 0000 FFFF"],
    ["tM-AD4P2C2", "06", -20, 20, "-20.000 +20.000 -100.00 +100.00 8000 7FFF"],
    ["tM-AD4P2C2", "09", -5, 5, "-5.0000 +5.0000 -100.00 +100.00 8000 7FFF"],
    ["tM-AD4P2C2", "0A", -1, 1, "-1.0000 +1.0000 -100.00 +100.00 8000 7FFF"],
    ["tM-TH8", "60", -310 / 9, 1040 / 9, "-034.44 +115.56 -012.50 +100.00 F000 7FFF +173600.0 +000539.4"],
    ["tM-TH8", "61", -50, 150, "-050.00 +150.00 -033.33 +100.00 D556 7FFF +134020.0 +000037.2"],
    ["tM-TH8", "63", -80, 100, "-080.00 +100.00 -080.00 +100.00 999A 7FFF +014470.0 +000014.3"],
    ["tM-TH8", "65", -70, 100, "-070.00 +100.00 -070.00 +100.00 A667 7FFF +132600.0 +000106.4"],
    ["tM-TH8", "67", -40, 150, "-040.00 +150.00 -026.67 +100.00 DDDE 7FFF +101000.0 +000055.6"],
    ["tM-TH8", "6B", -30, 150, "-030.00 +150.00 -020.00 +100.00 E667 7FFF +135200.0 +000237.0"],
    ["tM-TH8", "6C", -10, 200, "-010.00 +200.00 -005.00 +100.00 F99A 7FFF +158000.0 +000186.7"],
  ])("%s type %s gives the ends of appendix B", (model, type, min, max, ends) => {
    const steps = ends
      .split(" ")
      .map((text, index) => `%01010006${hex(index >> 1)} = !01; set ai.0 ${index % 2 ? max : min}; #010 = >${text}`);
    return dcon(model, 1, `$017C0R${type} = !01; ${steps.join(";")}`);
  });
});

describe("Modbus", () => {
  test.each([
    [
      "coils",
      "tM-C8",
      2,
      "02 05 00 03 FF 00 = 02 05 00 03 FF 00; 02 0F 00 03 00 05 01 1F = 02 0F 00 03 00 05; 02 01 00 00 00 08 = 02 01 01 F8",
    ],
    [
      "inputs and counters",
      "tM-P8",
      1,
      `set di.0 true; set di.1 true; 01 02 00 20 00 02 = 01 02 01 03; set di.7 true; set di.7 false
       01 04 00 07 00 01 = 01 04 02 00 01; 01 05 02 07 FF 00 = 01 05 02 07 FF 00; 01 04 00 07 00 01 = 01 04 02 00 00`,
    ],
    [
      "name and threshold",
      "tM-AD2",
      1,
      "01 03 01 E2 00 02 = 01 03 04 20 01 07 00; 01 46 00 = 01 46 00 07 00 20 01; 01 03 01 ED 00 01 = 01 03 02 00 1E",
    ],
    [
      "exceptions",
      "tM-C8",
      1,
      `01 03 01 E4 00 04 = 01 83 02; 01 07 = 01 87 01; 01 05 00 00 12 34 = 01 85 03; 01 06 01 E7 00 1F = 01 86 03
       01 06 01 E2 00 01 = 01 86 02; 01 02 00 00 00 01 = 01 82 02; 01 01 00 00 00 09 = 01 81 03; 00 05 00 00 FF 00 =`,
    ],
    [
      "a refused write changes nothing",
      "tM-C8",
      1,
      "01 10 01 E7 00 02 04 00 0A 01 00 = 01 90 03; 01 03 01 E7 00 01 = 01 03 02 00 00",
    ],
    [
      "the address changes at once, the rest at the next start",
      "tM-C8",
      1,
      `01 10 01 E4 00 02 04 00 02 00 07 = 01 10 01 E4 00 02; 02 05 01 00 00 00 = 02 05 01 00 00 00; restart
       baud 19200; $022 = !02400700`,
    ],
    [
      "watchdog",
      "tM-C8",
      1,
      `01 05 00 81 FF 00 = 01 05 00 81 FF 00; 01 06 01 E8 00 0A = 01 06 01 E8 00 0A; 01 05 01 04 FF 00 = 01 05 01 04 FF 00
       wait 1000; 01 01 00 00 00 08 = 01 01 01 02; 01 03 01 EB 00 01 = 01 03 02 00 01; 01 05 00 00 FF 00 = 01 85 04
       01 05 01 03 FF 00 = 01 05 01 03 FF 00; 01 05 00 00 FF 00 = 01 05 00 00 FF 00; 01 01 01 0D 00 01 = 01 01 01 00`,
    ],
    [
      "data formats",
      "tM-AD5",
      1,
      `set ai.0 6; set ai.1 -6.5; 01 04 00 00 00 02 = 01 04 04 17 70 E6 9C; 01 05 01 0C 00 00 = 01 05 01 0C 00 00
       01 03 00 00 00 01 = 01 03 02 4C CC`,
    ],
    [
      "range status",
      "tM-AD8C",
      1,
      `01 06 01 E6 00 07 = 01 06 01 E6 00 07; set ai.1 12; set ai.2 21; 01 02 00 80 00 03 = 01 02 01 05
       01 04 00 00 00 03 = 01 04 06 80 00 2E E0 4E 20`,
    ],
    [
      "thermistors",
      "tM-TH8",
      3,
      `03 10 01 C0 00 02 04 00 0A 00 0A = 03 10 01 C0 00 02; 03 04 00 01 00 02 = 03 04 04 0A 28 09 C4
       03 03 03 20 00 02 = 03 03 04 7A CF 39 75`,
    ],
    [
      "analog output",
      "tM-DA1P1R1",
      1,
      `01 06 00 20 27 11 = 01 86 03; 01 05 01 0C 00 00 = 01 05 01 0C 00 00; 01 06 00 20 FF FF = 01 06 00 20 FF FF
       01 05 01 0C FF 00 = 01 05 01 0C FF 00; 01 04 00 40 00 01 = 01 04 02 27 10`,
    ],
  ])("%s", (_, model, address, transcript) => rtu(model, address, transcript));

  test("RTU gives the manual's frame with its CRC", async () => {
    const port = await openRawPort({ modules: [{ model: "tM-C8", address: 2 }] });
    await port.rtu("02 0F 00 00 00 08 01 C3");
    await port.write(hexToBytes("02 01 00 00 00 08 3D FF"));
    expect(bytesToHex(await port.hear())).toBe("02 01 01 C3 11 9D");
  });

  test("ASCII needs the right LRC", async () => {
    const port = await openRawPort({ modules: [{ model: "tM-C8", protocol: "ascii" }] });
    await port.write(":010301E4000117\r\n");
    expect(await port.hear()).toHaveLength(0);
    await port.write(":010301E4000116\r\n");
    expect(bytesToText(await port.hear())).toBe(":0103020001F9\r\n");
  });
});

test("every change on the output terminals is recorded with its cause", async () => {
  const module = await dcon("tM-DA1P1R1", 1, "@011 = >; ~01D02 = !01; #010+02.000 = >; ~013101 = !01; wait 500");
  module.setPower(false);
  expect(module.movements.map(({ output, value, cause }) => `${output} ${value} ${cause}`)).toEqual([
    "do.0 true request",
    "do.0 false request",
    "ao.0 2 request",
    "do.0 true watchdog",
    "ao.0 0 watchdog",
    "do.0 false power",
  ]);
});

test("a moving input is counted while nobody asks", () =>
  play({ model: "tM-P8", protocol: "dcon", alive: true }, "wait 60500; #010 = !0100030"));

test("no request makes a module throw", async () => {
  const command = fc.stringMatching(/^[$#%@~]01[0-9A-FILMPRST+.-]{0,9}$/);
  const pdu = fc
    .tuple(fc.constantFrom(1, 2, 3, 4, 5, 6, 15, 16, 70), fc.uint8Array({ maxLength: 9 }))
    .map(([code, data]) => bytesToHex([1, code, ...data]));
  const property = fc.asyncProperty(
    fc.constantFrom(...TM_MODELS),
    fc.array(command),
    pdu,
    async (model, texts, frame) => {
      const port = await openRawPort({ modules: [{ model, protocol: "dcon" }, { model }] });
      for (const text of texts) expect(await port.dcon(text)).toMatch(/^([!?>][ -~]*)?$/);
      expect(await port.rtu(frame)).toMatch(/^01 /);
    },
  );
  await fc.assert(property, { numRuns: 150 });
});
