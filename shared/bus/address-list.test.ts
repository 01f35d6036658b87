import fc from "fast-check";
import { expect, it } from "vitest";
import { MultidropError } from "../errors.ts";
import { parseAddressList } from "./address-list.ts";

it("reads ranges, hex and all", () => {
  expect(parseAddressList("40, 1 - 3,0x1F 2")).toEqual([1, 2, 3, 31, 40]);
  expect(parseAddressList(" ALL ")).toHaveLength(256);
});

it.each([
  ["", /No address/],
  ["256", /above 255/],
  ["9-3", /backwards/],
  ["-1", /not an address/],
  ["1-2-3", /not an address/],
  ["1F", /not an address/],
  ["1.5", /not an address/],
])("refuses %j", (text, message) => {
  expect(() => parseAddressList(text)).toThrow(message);
});

it("meets any text with addresses or a clear error", () => {
  fc.assert(
    fc.property(fc.oneof(fc.string(), fc.stringMatching(/^[0-9x, -]{1,12}$/)), (text) => {
      let addresses: number[];
      try {
        addresses = parseAddressList(text);
      } catch (error) {
        expect(error).toBeInstanceOf(MultidropError);
        return;
      }
      expect(addresses.length).toBeGreaterThan(0);
      expect(addresses.every((address) => Number.isInteger(address) && address >= 0 && address <= 255)).toBe(true);
    }),
    { numRuns: 1000 },
  );
});
