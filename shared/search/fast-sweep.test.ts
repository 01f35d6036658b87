import fc from "fast-check";
import { expect, it } from "vitest";
import { parseAddressList } from "../bus/address-list.ts";
import { SimulatedStranger } from "../simulator/strangers/stranger.ts";
import { createRig } from "../testing/rig.ts";
import { searchRig } from "../testing/search.ts";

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

const modulesOf = (...modules) =>
  modules.map(([address, model, responseDelayMs]) => ({ address, model: `tM-${model}`, responseDelayMs }));
const HARD_BUSES = [
  // A reply damages an echo so that it spells another master's command.
  {
    dialect: { protocol: "dcon", checksum: true },
    baud: 38400,
    latencyMs: 5,
    echo: true,
    modules: modulesOf(
      [16, "AD5", 5],
      [12, "AD5", 18],
      [25, "P4C4", 0],
      [1, "C8", 13],
      [9, "C8", 7],
      [21, "AD5", 7],
      [17, "AD5", 16],
      [20, "P4C4", 20],
    ),
  },
  // Five replies in a row, which are no flood.
  {
    dialect: { protocol: "ascii" },
    baud: 115200,
    latencyMs: 8,
    echo: false,
    modules: modulesOf(
      [6, "AD5", 27],
      [2, "C8", 3],
      [5, "AD5", 11],
      [7, "AD5", 17],
      [9, "C8", 30],
      [1, "C8", 22],
      [4, "AD5", 20],
    ),
  },
].map((bus) => [bus]);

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
      expect(fast.modules).toEqual(careful.modules);
      expect([careful.warnings, fast.warnings]).toEqual([[], []]);
    }),
    { numRuns: Number(process.env.MULTIDROP_RUNS ?? 200), endOnFailure: true, examples: HARD_BUSES },
  );
});

it.each([
  ["careful", 4.5],
  ["fast", 18.5],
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

const searchFast = (rig, addresses) =>
  searchRig(rig, { pace: "fast", protocols: ["rtu"], addresses: parseAddressList(addresses) });

it.each([0, 11, 30])(
  "a module that answers after %i ms takes one request besides its probe",
  async (responseDelayMs) => {
    const rig = createRig({ modules: [{ model: "tM-P8", address: 20, responseDelayMs }] });
    const counts = [];
    rig.bus.fault = ({ from, bytes }) => void (from === "host" && bytes[0] === 20 && counts.push(bytes[5]));
    const { modules } = await searchFast(rig, "1-40");
    expect([counts, modules]).toMatchObject([[3, 6], [{ model: "tM-P8", firmware: "0A02.0000" }]]);
  },
);

it("warns of two modules on one address, whatever their delays", async () => {
  for (const first of [0, 4, 19, 30]) {
    for (let second = 0; second <= 30; second += 2) {
      const modules = [
        { model: "tM-C8", address: 20, responseDelayMs: first },
        { model: "tM-P8", address: 20, responseDelayMs: second },
      ];
      const { warnings } = await searchFast(createRig({ modules }), "15-30");
      expect(
        warnings.map(({ code }) => code),
        `${first} and ${second} ms`,
      ).toContain("duplicate-address");
    }
  }
});

it.each([20, 30])(
  "finds a slow device just before a module at %i, under whose reply its own may fall",
  async (address) => {
    for (const delayMs of [60, 100]) {
      for (let slow = address - 7; slow < address; slow++) {
        const devices = [new SimulatedStranger({ address: slow, delayMs, table: { code: 3, offset: 480 } })];
        const { modules } = await searchFast(createRig({ modules: [{ model: "tM-C8", address }], devices }), "5-30");
        expect(
          modules.map(({ target }) => target.address),
          `${delayMs} ms`,
        ).toEqual([slow, address]);
      }
    }
  },
);
