import { describe, expect, test } from "vitest";
import { hex } from "../../bytes.ts";
import { type SearchOptions, searchOptionsSchema } from "../../search/options.ts";
import { searchBus } from "../../search/search.ts";
import type { ConverterOptions } from "../../simulator/converters/converter.ts";
import { LoopbackPlug } from "../../simulator/converters/instruments.ts";
import { createConverterRig } from "../../testing/converter-rig.ts";
import { type Script, scriptedModule } from "../../testing/scripted-module.ts";
import { findModel } from "../catalogue.ts";
import { identifyModule, recognizeModule } from "../identify.ts";

const range = (from: number, to: number) => Array.from({ length: to - from + 1 }, (_, index) => from + index);

async function search(
  [first, ...others]: [ConverterOptions, ...ConverterOptions[]],
  options: Partial<SearchOptions> = {},
) {
  const rig = createConverterRig(first, ...others);
  const usual = { ports: ["demo"], bauds: [9600], formats: ["N81"], protocols: ["dcon"], checksums: [false] };
  const result = await rig.run(
    searchBus(searchOptionsSchema.parse({ ...usual, addresses: range(0, 12), ...options }), {
      clock: rig.clock,
      lineOf: () => rig.line,
      recognize: recognizeModule,
      findModel,
    }),
  );
  const found = result.modules.map(
    ({ model, target, init }) => `${model} ${"address" in target && target.address}${init ? " INIT" : ""}`,
  );
  return { ...result, found, codes: result.warnings.map(({ code }) => code) };
}

describe.each(["careful", "fast"] as const)("a %s search", (pace) => {
  test.each(["A3.08", "A4.01"])(
    "lists converters of one model once each, side by side, firmware %s",
    async (firmware) => {
      const at = (address: number) => ({ model: "I-7523", firmware, address }) as const;
      const { found, warnings } = await search([at(1), at(4), at(7)], { pace });
      expect([found, warnings]).toEqual([["I-7523 1", "I-7523 4", "I-7523 7"], []]);
    },
  );

  test("tells the series apart", async () => {
    const tiny = { baud: 9600, endChar: "cr" } as const;
    const { found } = await search(
      [
        { model: "I-7522", address: 1 },
        { model: "tM-7522", address: 3, ...tiny },
        { model: "tM-7521", address: 5, ...tiny },
        { model: "I-7521", address: 6, firmware: "A2.0" },
        { model: "I-7522A", address: 7 },
      ],
      { pace },
    );
    expect(found).toEqual(["I-7522 1", "tM-7522 3", "tM-7521 5", "I-7521 6", "I-7522A 7"]);
  });

  test.each<[string, Partial<ConverterOptions>, Partial<SearchOptions>]>([
    ["LF", { firmware: "A3.08", endChar: "lf" }, { endChars: ["cr", "lf"] }],
    ["LF+CR", { firmware: "A3.08", endChar: "lfcr" }, { endChars: ["cr", "crlf", "lf", "lfcr"] }],
    ["CR+LF", { firmware: "A3.08", endChar: "crlf" }, { endChars: ["cr", "crlf"] }],
    ["no end character", { firmware: "A3.08", endChar: "none" }, { endChars: ["cr", "none"] }],
    ["any end character", {}, { endChars: ["cr", "crlf", "lf", "lfcr", "none"] }],
    ["7 bits", { format: "E71" }, { formats: ["N81", "E71"] }],
    ["1200 baud", { baud: 1200 }, { bauds: [1200] }],
    ["300 baud", { baud: 300 }, { bauds: [300] }],
    ["600 baud and a checksum", { baud: 600, checksum: true }, { bauds: [600], checksums: [false, true] }],
    ["Modbus RTU", { endChar: "modbus-rtu" }, { protocols: ["dcon", "rtu", "ascii"] }],
    ["Modbus ASCII", { endChar: "modbus-ascii" }, { protocols: ["dcon", "rtu", "ascii"] }],
  ])("finds a converter with %s", async (_name, settings, options) => {
    const { found, warnings } = await search([{ model: "I-7522", address: 4, ...settings }], {
      pace,
      addresses: range(2, 7),
      ...options,
    });
    expect([found, warnings]).toEqual([["I-7522 4"], []]);
  });

  test("finds a factory-new tM-752N", async () => {
    const { found, modules } = await search([{ model: "tM-7522" }], {
      pace,
      bauds: [9600, 115200],
      addresses: range(0, 20),
    });
    expect([found, modules[0]?.target]).toMatchObject([["tM-7522 0"], { baud: 115200, endChar: "none" }]);
  });

  test.each<[string, Partial<ConverterOptions>]>([
    ["at once", {}],
    ["after a second", { timeoutMs: 1000 }],
    ["also a command that ends with CR", { quirks: { overlooksEndChar: true } }],
  ])("finds a new I-752N with firmware 3 and no end character, which answers %s", async (_name, variant) => {
    const { found, modules, warnings } = await search(
      [{ model: "I-7522", firmware: "A3.08", endChar: "none", ...variant }],
      {
        pace,
        bauds: [9600, 115200],
        protocols: ["dcon", "rtu", "ascii"],
        checksums: [false, true],
        addresses: range(0, 20),
      },
    );
    expect([found, warnings, modules[0]?.target]).toMatchObject([["I-7522 1"], [], { baud: 9600, endChar: "none" }]);
  });

  test("sees nobody in a converter's refusal of the address after its block", async () => {
    const { found, warnings } = await search([{ model: "I-7522", quirks: { refusesPastBlock: true } }], { pace });
    expect([found, warnings]).toEqual([["I-7522 1"], []]);
  });

  test("warns of blocks that overlap", async () => {
    const { codes } = await search([{ model: "I-7523" }, { model: "I-7522", address: 3 }], { pace });
    expect(codes).toContain("overlapping-addresses");
  });
});

test("a search passes nothing on to the devices behind a converter", async () => {
  const instrument = new LoopbackPlug();
  const { found } = await search([{ model: "I-7523", ports: { COM3: { instrument } } }], {
    protocols: ["dcon", "rtu", "ascii"],
  });
  expect([found, instrument.heard]).toEqual([["I-7523 1"], ""]);
});

test("a converter in INIT mode is listed once, at 0", async () => {
  expect((await search([{ model: "I-7523", init: true }])).found).toEqual(["I-7523 0 INIT"]);
  expect((await search([{ model: "I-7521", address: 0, baud: 1200, init: true }])).found).toEqual(["I-7521 0 INIT"]);
});

describe("any address of a block leads to its first", () => {
  test.each([
    [1, 9],
    [1, 2],
    [2, 1],
    [20, 21],
  ])("while it answers from %i, and is stored as %i for its next start", async (first, stored) => {
    const script: Script = {};
    for (const address of range(first, first + 2)) {
      script[`$${hex(address)}M`] = `!${hex(address)}7523`;
      script[`$${hex(address)}A`] = `!${hex(stored)}`;
    }
    for (const address of range(first, first + 2)) {
      const { client, clock } = scriptedModule(script, { address });
      expect(await clock.run(identifyModule(client))).toMatchObject({ init: false, target: { address: first } });
    }
  });

  test.each([1, 2, 40])("in INIT mode, stored as %i", async (stored) => {
    const rig = createConverterRig({ model: "I-7523", address: stored, init: true });
    for (const address of [0, 1, 2]) {
      const found = await rig.run(identifyModule(rig.client({ ...rig.converter.connection, address })));
      expect(found).toMatchObject({ init: true, target: { address: 0 } });
    }
  });

  test.each<[string, (address: string, first: string) => string | null]>([
    ["the first address", (_address, first) => `!${first}`],
    ["both addresses", (address, first) => `!${address}${first}`],
    ["the address asked", (address) => `!${address}`],
    ["a reply at the first port only", (address, first) => (address === first ? `!${first}` : `?${address}`)],
  ])("when $AAA gives %s", async (_name, answer) => {
    const firstOf = (address: number) => (address < 8 ? 5 : 8);
    const script: Script = {};
    for (const address of range(5, 10)) {
      script[`$${hex(address)}M`] = `!${hex(address)}7523`;
      script[`$${hex(address)}A`] = answer(hex(address), hex(firstOf(address)));
    }
    for (const address of range(5, 10)) {
      const { client, clock } = scriptedModule(script, { address });
      expect((await clock.run(identifyModule(client))).target).toMatchObject({ address: firstOf(address) });
    }
  });
});

test.each<[string, Script, string]>([
  ["a lost reply to $AA2", { $01F: "!01A401" }, "I-7521"],
  ["a lost reply to $AAF", { $012: "!01406800", $01F: [null, "!01A3.0"] }, "I-7521"],
  ["refusals", { $012: "?01", $01F: "?01" }, "tM-7521"],
  ["a tM-752N's version", { $01F: "!01B1.1.3" }, "tM-7521"],
])("the series is told through %s", async (_name, script, model) => {
  const { client, clock } = scriptedModule({ $01M: "!017521", $01A: "!01", ...script });
  expect((await clock.run(identifyModule(client))).model).toBe(model);
});
