import { expect, it } from "vitest";
import { hexToBytes } from "../bytes.ts";
import { holdsOtherReply, likelySenders } from "./fragments.ts";

const RTU = { baud: 9600, format: "N81", protocol: "rtu", checksum: false };
/** A tM-P8 at 120, whose whole reply is 78 03 06 00 00 07 80 00 78 2E 59. */
const BLOCK = [0, 0x0a02, 0, 0x0780, 120, 6];

it.each([
  ["78 03 06", [120]],
  ["78 59", [120]],
  ["2E 59", [120]],
  ["07 80 00 78", [120]],
  ["00 00 07 80", [118, 119, 120, 121, 122]],
  ["12 34", []],
  ["79 83", [121]],
])("%s points to %j", (heard, addresses) => {
  expect(likelySenders(hexToBytes(heard), [118, 119, 120, 121, 122], RTU)).toEqual(addresses);
});

it.each([
  ["78 03 06 00 00 07 80 00 78 2E 59", "no"],
  ["78 2E 59", "no"],
  ["78 59", "no"],
  ["59", "perhaps"],
  ["78 03 06 00", "perhaps"],
  ["78 58", "yes"],
  ["2E 59 79 03", "yes"],
])("does %s hold another reply? %s", (heard, answer) => {
  expect(holdsOtherReply(hexToBytes(heard), { ...RTU, address: 120 }, BLOCK)).toBe(answer);
});
