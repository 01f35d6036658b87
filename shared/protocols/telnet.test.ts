import fc from "fast-check";
import { expect, test } from "vitest";
import { bytesToHex, concatBytes } from "../bytes.ts";
import { COM_PORT, CONFIRMATION, comPortCommand, escapeData, negotiation, TelnetReader, VERBS } from "./telnet.ts";

test("a baud rate goes out as RFC 2217 has it", () => {
  expect(bytesToHex(comPortCommand(COM_PORT.baud, 115200))).toBe("FF FA 2C 01 00 01 C2 00 FF F0");
  expect(bytesToHex(comPortCommand(COM_PORT.baud, 0xff))).toBe("FF FA 2C 01 00 00 00 FF FF FF F0");
});

test("data and commands are told apart, wherever the stream is cut", () => {
  const data = fc.array(fc.constantFrom(0xff, 0xfa, 0xfb, 0xf0, 0, 0x0d, 0x41));
  fc.assert(
    fc.property(data, data, fc.nat(0xffffff), fc.integer({ min: 1, max: 9 }), (before, after, baud, size) => {
      const confirmation = comPortCommand(CONFIRMATION + COM_PORT.baud, baud);
      const stream = concatBytes(escapeData(before), negotiation(VERBS.do, 44), confirmation, escapeData(after));
      const commands = [];
      const record = (...command) => commands.push(command);
      const reader = new TelnetReader({ onNegotiation: record, onComPort: record });
      const received = [];
      for (let at = 0; at < stream.length; at += size) received.push(...reader.push(stream.subarray(at, at + size)));
      expect([received, commands]).toEqual([
        [...before, ...after],
        [
          [VERBS.do, 44],
          [101, baud],
        ],
      ]);
    }),
  );
});
