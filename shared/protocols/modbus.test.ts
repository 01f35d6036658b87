import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { bytesToHex, bytesToText, concatBytes, hexToBytes } from "../bytes.ts";
import { MultidropError } from "../errors.ts";
import * as modbus from "./modbus.ts";
import { asciiFramer, decodeAscii, encodeAscii } from "./modbus-ascii.ts";
import { decodeRtu, encodeRtu, rtuFramer } from "./modbus-rtu.ts";

describe("Modbus requests", () => {
  it("match the examples of the tM manual", () => {
    expect(bytesToHex(modbus.writeCoilsRequest(3, [true, true, true, true, true]))).toBe("0F 00 03 00 05 01 1F");
    expect(bytesToHex(modbus.writeRegistersRequest(0x1c0, [10, 10]))).toBe("10 01 C0 00 02 04 00 0A 00 0A");
  });

  it("carry the check bytes that pymodbus computes", () => {
    const request = modbus.readRequest(3, 0x6b, 3);
    expect(bytesToHex(encodeRtu(0x11, request))).toBe("11 03 00 6B 00 03 76 87");
    expect(bytesToText(encodeAscii(0x11, request))).toBe(":1103006B00037E\r\n");
  });

  it("send negative values in two's complement, and refuse what does not fit", () => {
    expect(bytesToHex(modbus.writeRegisterRequest(1, -2))).toBe("06 00 01 FF FE");
    expect(() => modbus.writeRegisterRequest(1, 65536)).toThrow(/register value/);
    expect(() => modbus.writeRegisterRequest(1, 1.5)).toThrow(/whole number/);
    expect(() => modbus.readRequest(3, 0, 126)).toThrow(/count/);
    expect(() => modbus.readRequest(3, 65535, 2)).toThrow(/offset/);
  });

  it("pack bits as replies unpack them", () => {
    fc.assert(
      fc.property(fc.array(fc.boolean(), { minLength: 1, maxLength: 40 }), (bits) => {
        expect(modbus.decodeBits(modbus.writeCoilsRequest(0, bits).subarray(4), bits.length)).toEqual(bits);
      }),
    );
  });
});

describe.each([
  { name: "RTU", encode: encodeRtu, framerOf: rtuFramer, check: /wrong CRC/ },
  { name: "ASCII", encode: encodeAscii, framerOf: asciiFramer, check: /wrong LRC/ },
])("the $name framer", ({ encode, framerOf, check }) => {
  const reads = fc.tuple(fc.integer({ min: 1, max: 247 }), fc.array(fc.nat(0xffff), { minLength: 1, maxLength: 20 }));
  const exchangeOf = ([address, values]) => {
    const pdu = Uint8Array.of(3, values.length * 2, ...values.flatMap((value) => [value >> 8, value & 0xff]));
    return { pdu, frame: encode(address, pdu), framer: framerOf(address, modbus.readRequest(3, 0, values.length)) };
  };
  const oneRegister = framerOf(1, modbus.readRequest(3, 0, 1));

  it("finds a reply after stray bytes, and not before its last byte", () => {
    fc.assert(
      fc.property(reads, fc.uint8Array({ maxLength: 6 }), (read, stray) => {
        const { frame, framer } = exchangeOf(read);
        const bytes = concatBytes(stray, frame);
        expect(modbus.decodeRegisters(framer.take(bytes))).toEqual(read[1]);
        expect(framer.take(bytes.subarray(0, -1))).toBeUndefined();
      }),
    );
  });

  it("never accepts a reply with one bit changed as another value", () => {
    fc.assert(
      fc.property(reads, fc.nat(), fc.nat(7), (read, position, bit) => {
        const { pdu, frame, framer } = exchangeOf(read);
        frame[position % frame.length] ^= 1 << bit;
        expect(framer.take(frame) ?? pdu).toEqual(pdu);
      }),
      { numRuns: 1000 },
    );
  });

  it("passes on an exception, which has words", () => {
    const code = modbus.exceptionCode(oneRegister.take(encode(1, hexToBytes("83 02"))));
    expect(modbus.describeException(code)).toBe("it has no such register or coil (Modbus exception 02)");
  });

  it("takes neither the request itself nor a reply to something else", () => {
    for (const [address, pdu] of [
      [1, "03 00 00 00 01"],
      [2, "03 02 00 07"],
      [1, "04 02 00 07"],
    ]) {
      expect(oneRegister.take(encode(address, hexToBytes(pdu)))).toBeUndefined();
    }
    expect(() => oneRegister.finish(encode(2, hexToBytes("03 02 00 07")))).toThrow(
      /from address 2, and address 1 was asked/,
    );
  });

  it("tells a cut reply from a damaged one", () => {
    const frame = encode(1, hexToBytes("03 02 00 00"));
    expect(() => oneRegister.finish(frame.subarray(0, 5))).toThrow(/broke off/);
    frame[frame.length - 5] ^= 1;
    expect(() => oneRegister.finish(frame)).toThrow(check);
  });

  it("finds the reply to a function whose length it cannot know", () => {
    const reply = hexToBytes("46 00 07 08 00 00");
    expect(framerOf(1, hexToBytes("46 00")).finish(encode(1, reply))).toEqual(reply);
  });

  it("meets any bytes with a fitting reply or a clear error", () => {
    const byte = fc.oneof(fc.nat(255), fc.constantFrom(1, 2, 3, 0x83, 0x3a, 0x30, 0x31, 0x0d, 0x0a));
    const bytes = fc.array(byte, { maxLength: 40 }).map((list) => Uint8Array.from(list));
    fc.assert(
      fc.property(bytes, bytes, fc.boolean(), (request, noise, framed) => {
        const received = framed ? encode(1, noise) : noise;
        decodeRtu(received);
        decodeAscii(received);
        const framer = framerOf(1, request);
        let reply: Uint8Array;
        try {
          reply = framer.take(received) ?? framer.finish(received);
        } catch (error) {
          expect(error).toBeInstanceOf(MultidropError);
          return;
        }
        expect(modbus.answers(request, reply)).toBe(true);
      }),
      { numRuns: 2000 },
    );
  });
});
