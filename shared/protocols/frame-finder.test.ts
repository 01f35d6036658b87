import fc from "fast-check";
import { expect, test } from "vitest";
import { concatBytes, hexToBytes, textToBytes } from "../bytes.ts";
import { FrameFinder, findFrames } from "./frame-finder.ts";
import { readRequest, writeRegistersRequest } from "./modbus.ts";
import { encodeAscii } from "./modbus-ascii.ts";
import { encodeRtu } from "./modbus-rtu.ts";

test("the frames of three protocols are found in one stream, however it is cut", () => {
  const frames = [
    ["rtu request", encodeRtu(3, readRequest(3, 100, 2))],
    ["rtu reply", encodeRtu(3, Uint8Array.of(3, 4, 0x3e, 0x0d, 0x21, 0x0d))],
    ["dcon request", textToBytes("#05\r")],
    ["dcon reply", textToBytes(">+01.250\r")],
    ["rtu request", encodeRtu(7, writeRegistersRequest(0, [1, 2]))],
    ["rtu reply", encodeRtu(7, Uint8Array.of(0x90, 2))],
    ["ascii either", encodeAscii(1, Uint8Array.of(5, 0, 1, 0xff, 0))],
  ];
  const stream = concatBytes(...frames.map(([, bytes]) => bytes));
  for (let size = 1; size <= stream.length; size++) {
    const finder = new FrameFinder();
    const found = [];
    for (let at = 0; at < stream.length; at += size) found.push(...finder.push(stream.subarray(at, at + size)));
    expect(found.map(({ protocol, role, bytes }) => [`${protocol} ${role}`, bytes])).toEqual(frames);
  }
});

test("no reply to a read of registers is taken for a request", () => {
  fc.assert(
    fc.property(
      fc.array(fc.constantFrom(0, 0, 1, 2, 0x44, 0x85), { minLength: 4, maxLength: 4 }),
      fc.nat(247),
      (data, address) => {
        expect(findFrames(encodeRtu(address, Uint8Array.of(3, 4, ...data)))).toMatchObject([{ role: "reply" }]);
      },
    ),
    { numRuns: 2000 },
  );
});

test.each([
  ["an exception", "03041010DF12D51B151C4A1ABE17ED14F51337590B"],
  ["a write's reply", "0304101021185E1F6E11E61A9A1535140800F0127D"],
])("data of the awaited reply that passes for %s is not taken for one, however it is chunked", (_, text) => {
  const reply = hexToBytes(text);
  for (let cut = 1; cut < reply.length; cut++) {
    const finder = new FrameFinder();
    finder.asked = encodeRtu(3, readRequest(4, 0, 8));
    const frames = [reply.subarray(0, cut), reply.subarray(cut)].flatMap((chunk) => finder.push(chunk));
    expect(frames.map(({ bytes }) => bytes)).toEqual([reply]);
  }
});
