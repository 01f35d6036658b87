import { expect, test } from "vitest";
import { searchOptionsSchema } from "../../shared/search/options.ts";
import { checkSearchForm, covers, DEFAULT_SEARCH } from "./search-form.ts";

const form = { ...DEFAULT_SEARCH, ports: ["COM3"] };

test("a filled form gives options that the host accepts", () => {
  const { options } = checkSearchForm({ ...form, addresses: "1-3, 0x10", timeout: " 250 " });
  expect(searchOptionsSchema.parse(options)).toMatchObject({ addresses: [1, 2, 3, 16], timeoutMs: 250 });
});

test.each([
  ["ports", []],
  ["bauds", []],
  ["formats", []],
  ["protocols", []],
  ["checksums", []],
  ["endChars", []],
  ["addresses", "9-1"],
  ["timeout", "0"],
  ["timeout", "soon"],
])("%s = %j is a problem of that field", (field, value) => {
  const { options, problems } = checkSearchForm({ ...form, [field]: value });
  expect(options).toBeUndefined();
  expect(Object.keys(problems)).toEqual([field]);
});

test("the DCON choices do not matter to a Modbus search", () => {
  const { options } = checkSearchForm({ ...form, protocols: ["rtu"], checksums: [], endChars: [] });
  expect(searchOptionsSchema.safeParse(options).success).toBe(true);
});

test("a search covers only the places where it asks", () => {
  const { options } = checkSearchForm({ ...form, addresses: "1-8", checksums: [true] });
  const target = { kind: "bus", port: "COM3", address: 8, baud: 9600, format: "N81", protocol: "rtu", checksum: false };
  expect(covers(options, target)).toBe(true);
  for (const change of [{ port: "COM4" }, { address: 9 }, { baud: 19200 }, { format: "E81" }, { protocol: "dcon" }]) {
    expect(covers(options, { ...target, ...change })).toBe(false);
  }
});
