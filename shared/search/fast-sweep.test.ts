import fc from "fast-check";
import { expect, it } from "vitest";
import { parseAddressList } from "../bus/address-list.ts";
import { createRig } from "../testing/rig.ts";
import { placesOf, searchRig } from "../testing/search.ts";

const buses = fc.record({
  dialect: fc.constantFrom(
    { protocol: "dcon" },
    { protocol: "dcon", checksum: true },
    { protocol: "rtu" },
    { protocol: "ascii" },
  ),
  baud: fc.constantFrom(1200, 9600, 38400, 115200),
  latencyMs: fc.integer({ min: 0, max: 16 }),
  echo: fc.boolean(),
  // So few addresses that neighbours are common, and their replies collide.
  modules: fc.uniqueArray(
    fc.record({
      address: fc.integer({ min: 1, max: 30 }),
      model: fc.constantFrom("tM-C8", "tM-P4C4", "tM-AD5"),
      responseDelayMs: fc.integer({ min: 0, max: 30 }),
    }),
    { selector: (module) => module.address, maxLength: 10 },
  ),
});

it("finds exactly what the careful pace finds, on any bus", async () => {
  await fc.assert(
    fc.asyncProperty(buses, async ({ dialect, baud, latencyMs, echo, modules }) => {
      const search = (pace) =>
        searchRig(createRig({ modules: modules.map((module) => ({ ...module, ...dialect, baud })), latencyMs, echo }), {
          pace,
          bauds: [baud],
          protocols: [dialect.protocol],
          checksums: [dialect.checksum ?? false],
          addresses: parseAddressList("1-30"),
        });
      const [careful, fast] = [await search("careful"), await search("fast")];
      expect(careful.modules).toHaveLength(modules.length);
      expect(placesOf(fast)).toEqual(placesOf(careful));
      expect([careful.warnings, fast.warnings]).toEqual([[], []]);
    }),
    { numRuns: Number(process.env.MULTIDROP_RUNS ?? 200), endOnFailure: true },
  );
});

it.each([
  ["careful", 4.5],
  ["fast", 17.5],
])("at the %s pace needs under 1/%d of the wire time of a 300 ms sweep", async (pace, ratio) => {
  const modules = [
    [3, 0],
    [120, 30],
    [247, 11],
  ].map(([address, responseDelayMs]) => ({ model: "tM-C8", address, responseDelayMs }));
  const result = await searchRig(createRig({ modules }), {
    pace,
    protocols: ["rtu"],
    addresses: parseAddressList("1-247"),
  });
  expect(result.modules).toHaveLength(3);
  expect(result.elapsedMs).toBeLessThan((244 * 300) / ratio);
});
