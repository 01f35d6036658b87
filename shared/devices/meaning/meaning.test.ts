import fc from "fast-check";
import { expect, test } from "vitest";
import { hexToBytes } from "../../bytes.ts";
import { findModel, models } from "../catalogue.ts";
import { dconCommands, explainDconReply, explainDconRequest } from "./dcon.ts";
import { explainModbusReply, explainModbusRequest } from "./modbus.ts";

test.each([
  ["tM-C8", "$012", "!01400600", "9600 N81, checksum off"],
  ["tM-AD5", "$022", "!0208CA42", "115200 O81, checksum on, type 08 (±10 V), data in hex"],
  ["tM-AD4P2C2", "$028C3", "!02C3R0D", "AI3 has type 0D (±20 mA)"],
  ["tM-DA1P1R1", "$0190", "!0110", "Output type 1 (4 to 20 mA), slew code 0"],
  ["tM-TH8", "$00P", "!0233", "Stored protocol Modbus ASCII"],
  ["tM-AD2", "#01", ">       -9999.9", "AI0 disabled, AI1 under range"],
  ["tM-P4C4", "@01", ">0502", "On: DO0, DO2, DI1"],
  ["tM-P8", "$016", "!810000", "On: DI0, DI7"],
  ["tM-C8", "~010", "!0104", "Watchdog off, timed out"],
  ["tM-C8", "#010005", "!", "Ignored: the host watchdog has timed out"],
  ["tM-C8", "$012", "!01XYZ", "Unexpected data: XYZ"],
  ["I-7521", "@01", ">010502", "On: DO1, DO3; high: DI2"],
  ["I-7522", "$01T1", "!012", "End mode: LF"],
  ["tM-7522", "$01T1", "!012", "End mode: LF+CR"],
  [null, "$01M", "!01tC8", "Name tC8"],
  [null, "$01I", "!010", "Accepted; model not known, so not decoded"],
])("a %s answers %s with %s", (model, request, reply, meaning) => {
  expect(explainDconReply(request, reply, findModel(model))).toBe(meaning);
});

test("the same letters are read by the model", () => {
  expect(["tM-P4C4", "I-7523", "tM-AD5", null].map((name) => explainDconRequest("$0AC", findModel(name)))).toEqual([
    "Address 10: Clear the latches",
    "Address 10: Read the delimiter",
    "Address 10: not a known command of the tM-AD5",
    "Address 10: model not known, so not decoded",
  ]);
});

test("every command is taken for itself, not for another one of its model", () => {
  for (const model of models) {
    const commands = dconCommands(model);
    for (const command of commands) {
      const pattern = new RegExp(command.pattern.source.replaceAll("[0-9A-Fa-f]", "[0-9]"));
      for (const text of fc.sample(fc.stringMatching(pattern), { numRuns: 1, seed: 1 })) {
        expect(commands.find((other) => other.pattern.test(text))?.title, `${model.name} ${text}`).toBe(command.title);
      }
    }
  }
});

test.each([
  ["tM-C8", "0F 00 03 00 02 01 01", "0F 00 03 00 02", "Write DO3 = 1, DO4 = 0", "Written"],
  ["tM-TH8", "10 01 C0 00 01 02 00 0A", "90 04", "Write AI0 offset (0.1 °C) = 10", "Refused: it failed"],
  ["tM-P8", "02 00 20 00 02", "02 01 02", "Read 2 discrete inputs from 10033 (DI0)", "DI0 = 0, DI1 = 1"],
  [null, "03 00 00 00 01", "03 02 01 00", "Read holding register 40001", "40001 = 256"],
  [null, "03 00 00", "04 00", "Function 0x03 with the wrong length", "Does not fit"],
])("Modbus to a %s: %s", (name, request, reply, asked, answered) => {
  const [pdu, model] = [hexToBytes(request), findModel(name)];
  expect(explainModbusRequest({ address: 2, pdu }, model)).toBe(`Address 2: ${asked}`);
  expect(explainModbusReply(pdu, hexToBytes(reply), model)).toContain(answered);
});

test("no reply to any command comes out as a programming slip", () => {
  const replies = fc.stringMatching(/^[!>?][0-9A-F +.CR-]{0,16}$/);
  fc.assert(
    fc.property(fc.constantFrom(...models), fc.nat(), replies, (model, index, reply) => {
      const commands = dconCommands(model);
      const request = commands[index % commands.length]?.template.replace("AA", "01").replace(/‹.*?›/g, "0") ?? "";
      expect(explainDconReply(request, reply, model)).toMatch(/^(?!.*(undefined|NaN))./);
    }),
    { numRuns: 3000 },
  );
});

test("nor does any Modbus frame", () => {
  const data = fc.array(fc.oneof(fc.nat(3), fc.nat(255)), { maxLength: 9 });
  fc.assert(
    fc.property(fc.constantFrom(...models), fc.nat(17), data, data, (model, code, request, reply) => {
      const pdu = Uint8Array.of(code, ...request);
      const words = explainModbusRequest({ address: 1, pdu }, model);
      expect(words + explainModbusReply(pdu, Uint8Array.of(code, ...reply), model)).not.toMatch(/undefined|NaN/);
    }),
    { numRuns: 2000 },
  );
});
