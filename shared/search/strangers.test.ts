import { describe, expect, it } from "vitest";
import { parseAddressList } from "../bus/address-list.ts";
import { textToBytes } from "../bytes.ts";
import { readRequest } from "../protocols/modbus.ts";
import { encodeRtu } from "../protocols/modbus-rtu.ts";
import { SimulatedPlc } from "../simulator/plc.ts";
import { SimulatedStranger } from "../simulator/strangers/stranger.ts";
import { createRig } from "../testing/rig.ts";
import { placesOf, searchRig } from "../testing/search.ts";
import { parseProbeReads } from "./probe-reads.ts";

const c8 = (address, settings = {}) => ({ model: "tM-C8", address, ...settings });
const addressesOf = ({ modules }) => modules.map(({ target }) => target.address);
const codesOf = ({ warnings }) => warnings.map(({ code }) => code);

function search(strangers, addresses, options = {}, bus = {}) {
  const rig = createRig({ ...bus, devices: strangers.map((stranger) => new SimulatedStranger(stranger)) });
  return searchRig(rig, { protocols: ["rtu"], addresses: parseAddressList(addresses), ...options });
}

it("a device that signs with an empty address is not also called a slow device there", async () => {
  const rig = createRig({ modules: [c8(3)] });
  const replace = encodeRtu(1, Uint8Array.of(3, 4, 0, 0, 7, 8));
  rig.bus.fault = ({ from }) => (from === "device" ? { replace } : undefined);
  const result = await searchRig(rig, { protocols: ["rtu"], addresses: parseAddressList("1-4") });
  expect([addressesOf(result), codesOf(result)]).toEqual([[], ["other-address"]]);
});

it("a server's heartbeat is quoted, and the wiring is not blamed for it", async () => {
  const rig = createRig({ modules: [c8(3)] });
  for (let beat = 1; beat <= 40; beat++)
    rig.clock.after(beat * 1500, () => rig.bus.inject(textToBytes("www.usr.cn"), { baud: 9600, format: "N81" }));
  const result = await searchRig(rig, { protocols: ["rtu"], bauds: [9600], addresses: parseAddressList("1-200") });
  expect([addressesOf(result), result.warnings]).toMatchObject([
    [3],
    [{ code: "noise", message: expect.stringContaining('The text "www.usr.cn" keeps arriving') }],
  ]);
});

describe.each(["careful", "fast"])("at the %s pace", (pace) => {
  it.each([
    [0x0a, 0],
    [0x0b, 20],
    [0x0b, 100],
    [0x0b, 250],
    [0x0b, 1000],
  ])("a gateway's exception %i after %i ms is nobody", async (exception, timeoutMs) => {
    const result = await search(
      [{ address: 7, gateway: { exception, timeoutMs } }],
      pace === "fast" ? "1-120" : "1-30",
      { pace },
    );
    expect([addressesOf(result), result.warnings]).toEqual([[7], []]);
  });

  it.each(["rtu", "ascii"])("one device that answers every %s address is listed once, and named", async (protocol) => {
    for (const addresses of ["1-40", "5-6"]) {
      const result = await search([{ answersAll: "as-asked", protocol }], addresses, { pace, protocols: [protocol] });
      expect([result.modules.length, codesOf(result)]).toEqual([1, ["answers-every-address"]]);
    }
  });

  it.each([{ delayMs: 60 }, { delayMs: 100 }, { quietMs: 20 }])("so is one with %j", async (habit) => {
    const result = await search([{ answersAll: "as-asked", table: { code: 3, offset: 480 }, ...habit }], "1-12", {
      pace,
    });
    expect([result.modules.length, codesOf(result)]).toEqual([1, ["answers-every-address"]]);
  });

  it("a row of like modules is not taken for one device", async () => {
    const modules = [1, 2, 3, 173, 211, 246].map((address) => c8(address));
    const result = await search([], "1-3", { pace }, { modules });
    expect([addressesOf(result), result.warnings]).toEqual([[1, 2, 3], []]);
  });

  it.each([10, 40])("finds all of six devices that need %i ms of quiet", async (quietMs) => {
    const row = [1, 2, 3, 4, 5, 6];
    for (const latencyMs of [0, 16]) {
      const result = await search(
        row.map((address) => ({ address, quietMs, table: { code: 3, offset: 480 } })),
        "1-10",
        { pace },
        { latencyMs },
      );
      expect([addressesOf(result), result.warnings]).toEqual([row, []]);
    }
  });

  it.each([
    ["1-10", 3],
    ["1-3", 3],
    ["3", 3],
    ["3-9", 3],
    ["1-20", 1],
    ["1-20", 16],
    ["1-20", 20],
  ])("a search of %s finds a slow device at %i", async (addresses, address) => {
    for (const delayMs of pace === "fast" ? [100] : [100, 160, 250, 350]) {
      for (const options of [{}, { bauds: [9600, 115200] }]) {
        const result = await search([{ address, delayMs, table: { code: 3, offset: 480 } }], addresses, {
          pace,
          ...options,
        });
        expect([delayMs, addressesOf(result), result.warnings]).toEqual([delayMs, [address], []]);
      }
    }
  });

  it("a device that ignores unknown registers is found by the probe for it", async () => {
    const shy = [
      { address: 2, ignoresUnknown: true },
      { address: 4, ignoresUnknown: true, table: { code: 4, offset: 0 } },
      { address: 6, ignoresUnknown: true, table: { code: 3, offset: 100 }, delayMs: 100 },
    ];
    const found = async (probes) =>
      placesOf(await search(shy, "1-6", { pace, reads: parseProbeReads(probes) }, { modules: [c8(3)] }));
    expect(await found("")).toEqual(["3 tM-C8 rtu 9600 N81"]);
    expect(await found("common")).toEqual(["2 null rtu 9600 N81", "3 tM-C8 rtu 9600 N81", "4 null rtu 9600 N81"]);
    expect(await found("40101")).toEqual(["3 tM-C8 rtu 9600 N81", "6 null rtu 9600 N81"]);
  });

  it.each([
    [{ answersAll: "as-itself" }, [1], "other-address", /reply from address 1 .* when address 2/],
    [{ address: 3, swapsCrc: true }, [], "swapped-crc", /address 3 .* CRC swapped/],
  ])("names the true cause for %j", async (stranger, found, code, message) => {
    const result = await search([{ table: { code: 3, offset: 480 }, ...stranger }], "1-10", { pace });
    expect([addressesOf(result), result.warnings]).toMatchObject([
      found,
      [{ code, message: expect.stringMatching(message) }],
    ]);
  });

  it("lists a device whose sound reply is not the one asked for", async () => {
    const rig = createRig({ modules: [c8(3)] });
    rig.bus.fault = ({ from }) =>
      from === "device" ? { replace: encodeRtu(3, Uint8Array.of(3, 8, 1, 2, 3, 4, 5, 6, 7, 8)) } : undefined;
    const result = await searchRig(rig, { pace, protocols: ["rtu"] });
    expect([placesOf(result), codesOf(result)]).toEqual([["3 null rtu 9600 N81"], ["unexpected-reply"]]);
  });

  describe.each([
    ["rtu", (address) => encodeRtu(address, readRequest(3, 484, 2))],
    ["dcon", (address) => textToBytes(`$0${address}2\r`)],
  ])("beside a %s master", (protocol, requestTo) => {
    function beside(pauseMs) {
      const rig = createRig({ modules: [1, 2, 3, 9].map((address) => c8(address, { protocol })) });
      rig.bus.add(
        new SimulatedPlc({ polls: [1, 2, 3, 4].map((address) => ({ request: requestTo(address) })), pauseMs }),
      );
      const sent = [];
      rig.bus.fault = (frame) => void (frame.from === "host" && sent.push(rig.clock.now()));
      return { rig, sent };
    }

    it.each([0, 500])("stops within a few probes, and says who is heard (pause %i ms)", async (pauseMs) => {
      const { rig, sent } = beside(pauseMs);
      await rig.clock.advance(333);
      const result = await searchRig(rig, { pace, addresses: parseAddressList("1-40") });
      expect(sent.length).toBeLessThan(pauseMs === 0 ? 6 : 20);
      expect(result.warnings).toMatchObject([
        { code: "other-master", message: expect.stringMatching(/answer it: 1, 2, 3\./) },
      ]);
      expect(result.heard.map(({ address, replies }) => [address, replies > 0]).sort()).toEqual([
        [1, true],
        [2, true],
        [3, true],
        [4, false],
      ]);
      expect(result.modules.filter(({ model }) => model !== "tM-C8")).toEqual([]);
    });

    it.each([2400, 19200, 115200])("gives way also when it polls at %i baud, which sounds like noise", async (baud) => {
      const rig = createRig({ modules: [c8(1, { protocol, baud })], noise: true });
      rig.bus.add(
        new SimulatedPlc({ polls: [{ request: requestTo(1) }], settings: { baud, format: "N81" }, pauseMs: 30 }),
      );
      let sent = 0;
      rig.bus.fault = (frame) => void (frame.from === "host" && sent++);
      const result = await searchRig(rig, { pace });
      expect([codesOf(result), result.heard]).toMatchObject([["other-master"], [{ address: 1, baud }]]);
      expect(sent).toBeLessThan(20);
    });

    it("searches on when forced, and takes none of its replies for a name", async () => {
      const { rig } = beside(300);
      const result = await searchRig(rig, { pace, force: true, protocols: [protocol], checksums: [false] });
      expect(codesOf(result)).toEqual(["other-master"]);
      expect(result.modules.map(({ target, model }) => [target.address, model])).toEqual(
        [1, 2, 3, 9].map((address) => [address, "tM-C8"]),
      );
    });
  });
});

it("the careful pace finds devices that need a tenth of a second of quiet", async () => {
  const result = await search(
    [1, 2, 3, 4].map((address) => ({ address, quietMs: 100 })),
    "1-4",
  );
  expect(addressesOf(result)).toEqual([1, 2, 3, 4]);
});

it.each(["4001", "50001", "40000", "all"])("%j is no probe", (text) => {
  expect(() => parseProbeReads(text)).toThrow(/is not a probe/);
});
