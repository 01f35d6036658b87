import { describe, expect, it } from "vitest";
import { bytesToText, textToBytes } from "../bytes.ts";
import { isLostReply } from "../errors.ts";
import { readRequest } from "../protocols/modbus.ts";
import { encodeAscii } from "../protocols/modbus-ascii.ts";
import { encodeRtu } from "../protocols/modbus-rtu.ts";
import { once } from "../simulator/faults.ts";
import { SimulatedPlc } from "../simulator/plc.ts";
import { createRig } from "../testing/rig.ts";
import { queryIdentity } from "./identity.ts";

const N81 = { baud: 9600, format: "N81" };
/** The PLC and we ask the same modules for replies of the same shape, with other values. */
const POLLS = {
  rtu: (address) => encodeRtu(address, readRequest(3, 484, 1)),
  ascii: (address) => encodeAscii(address, readRequest(3, 484, 1)),
  dcon: (address) => textToBytes(`~0${address}RD\r`),
};
const OURS = {
  rtu: async (client) => (await client.readHoldingRegisters(483, 1))[0] === 0x0708,
  dcon: async (client) => (await client.ask("$AAP")) === "30",
};

function sharedBus(protocol, plcOptions, addresses = [1, 2, 3]) {
  const warnings = [];
  const ours = [];
  const plc = new SimulatedPlc({
    polls: addresses.map((address) => ({ request: POLLS[protocol](address) })),
    ...plcOptions,
  });
  const modules = [1, 2, 3].map((address) => ({ model: "tM-C8", protocol, address }));
  const rig = createRig({ modules, devices: [plc], onWarning: (warning) => warnings.push(warning) });
  rig.bus.fault = ({ from, bytes }) => void (from === "host" && ours.push({ time: rig.clock.now(), bytes }));
  return Object.assign(rig, { plc, warnings, ours, read: () => (OURS[protocol] ?? OURS.rtu)(rig.client()) });
}

it("a quiet bus is listened to for no more than 60 ms, once", async () => {
  const rig = sharedBus("rtu", {});
  rig.plc.setPower(false);
  await rig.run(rig.read());
  expect(rig.ours[0].time).toBeGreaterThan(30);
  expect(rig.ours[0].time).toBeLessThanOrEqual(60);
  expect([rig.line.otherMaster, rig.warnings]).toEqual([undefined, []]);
});

describe.each(["rtu", "ascii", "dcon"])("beside a master that speaks %s", (protocol) => {
  it.each([0, 7, 19, 33])("and never pauses, nothing is sent, from %i ms into its cycle", async (phase) => {
    const rig = sharedBus(protocol, {});
    await rig.clock.advance(phase);
    await expect(rig.run(rig.read())).rejects.toMatchObject({
      code: "other-master",
      message: expect.stringMatching(/no gap.*not sent/),
    });
    expect(rig.ours).toEqual([]);
    expect(rig.line.otherMaster.heard).toHaveLength(3);
    expect(rig.line.otherMaster.heard[0]).toMatchObject({ protocol, ...N81, checksum: false });
  });

  it("and rests between cycles, reads go into the gaps, with one warning and no harm to it", async () => {
    const rig = sharedBus(protocol, { pauseMs: 300 });
    for (let count = 0; count < 40; count++) expect(await rig.run(rig.read())).toBe(true);
    expect(rig.warnings).toMatchObject([{ port: "demo", code: "other-master" }]);
    expect(rig.plc.counts.timeouts).toBe(0);
  });

  it("its reply is never taken for ours, wherever in its cycle we open the port", async () => {
    let answered = 0;
    for (let phase = 0; phase < 400; phase += 7) {
      const rig = sharedBus(protocol, { pauseMs: 250 }, [1, 1, 9]);
      await rig.clock.advance(phase);
      const right = await rig
        .run(rig.read())
        .catch((error) => (isLostReply(error) ? undefined : Promise.reject(error)));
      expect(right, `at ${phase} ms`).not.toBe(false);
      if (right) answered++;
    }
    expect(answered).toBeGreaterThan(50);
  });
});

it("a search's frames are refused unless forced, and the master is forgotten once it stops", async () => {
  const rig = sharedBus("rtu", { pauseMs: 300 }, [1, 9]);
  const search = (force) => rig.run(queryIdentity(rig.client(undefined, { priority: "search", force })));
  await expect(search(false)).rejects.toMatchObject({ code: "other-master" });
  expect([rig.ours, rig.warnings]).toEqual([[], []]);
  await rig.clock.advance(1000);
  expect(rig.line.otherMaster.heard.map(({ address, replies }) => [address, replies > 0]).sort()).toEqual([
    [1, true],
    [9, false],
  ]);
  await search(true);
  rig.plc.setPower(false);
  await rig.clock.advance(11_000);
  expect(rig.line.otherMaster).toBeUndefined();
  await search(false);
});

it("a slow device's reply to a request from before the port was open is not taken", async () => {
  const rig = createRig({ modules: [{ model: "tM-C8" }] });
  rig.bus.fault = ({ from }) => (from === "device" ? { delayMs: 110 } : undefined);
  rig.bus.inject(POLLS.rtu(1), N81);
  await rig.clock.advance(30);
  expect(await rig.run(OURS.rtu(rig.client()))).toBe(true);
});

it("a write whose reply is lost is not said to be unsent when no gap comes for its second try", async () => {
  const rig = sharedBus("dcon", {}, [2]);
  rig.plc.setPower(false);
  rig.bus.fault = once({ drop: true }, ({ from }) => from === "device");
  rig.clock.after(100, () => rig.plc.setPower(true));
  await expect(rig.run(rig.client().dcon("@AA81"))).rejects.toMatchObject({
    code: "other-master",
    message: expect.stringMatching(/may have been carried out/),
  });
});

it("the host-OK goes on while a request waits for a gap that never comes", async () => {
  const rig = sharedBus("dcon", {});
  const waiting = rig.read().catch((error) => error.code);
  for (let beat = 0; beat < 10; beat++) {
    await rig.clock.advance(200);
    const start = rig.clock.now();
    await rig.run(rig.client(undefined, { priority: "heartbeat" }).broadcast("~**"));
    expect(rig.clock.now() - start).toBeLessThan(200);
  }
  expect(rig.ours.filter(({ bytes }) => bytesToText(bytes) === "~**\r")).toHaveLength(10);
  expect(await rig.run(waiting)).toBe("other-master");
});

it("Stop ends the wait for a gap", async () => {
  const rig = sharedBus("rtu", {});
  const stop = new AbortController();
  rig.clock.after(500, () => stop.abort());
  await expect(
    rig.run(queryIdentity(rig.client(undefined, { priority: "user", signal: stop.signal }))),
  ).rejects.toMatchObject({ code: "stopped" });
  rig.plc.setPower(false);
  await rig.clock.advance(5000);
  expect(rig.ours).toEqual([]);
});

describe("a line that only listens", () => {
  it("hears every byte at each baud rate, sends none, and is given back", async () => {
    const rig = sharedBus("dcon", {}, [1]);
    let heard = "";
    const tap = await rig.run(rig.line.listenOnly({ ...N81, baud: 19200 }, (bytes) => (heard += bytesToText(bytes))));
    await rig.clock.advance(200);
    expect(heard).toBe("");
    await rig.run(tap.configure(N81));
    await rig.clock.advance(20_000);
    expect(heard).toContain("~01RD\r!0100\r~01RD\r");
    for (const attempt of [rig.read, () => rig.client().broadcast("~**"), () => rig.line.listenOnly(N81, () => {})]) {
      await expect(rig.run(attempt())).rejects.toMatchObject({
        code: "port-busy",
        message: expect.stringMatching(/Monitor/),
      });
    }
    expect(rig.ours).toEqual([]);
    await rig.run(tap.close());
    expect(rig.bus.isOpen).toBe(false);
    rig.plc.setPower(false);
    await rig.clock.advance(100);
    expect(await rig.run(rig.read())).toBe(true);
  });

  it("does not silence a heartbeat, and tells of an unplug", async () => {
    const rig = createRig({ modules: [{ model: "tM-C8", protocol: "dcon" }] });
    await rig.run(rig.client(undefined, { priority: "heartbeat" }).broadcast("~**"));
    await expect(rig.run(rig.line.listenOnly(N81, () => {}))).rejects.toThrow(/host-OK/);
    await rig.clock.advance(2000);
    const ends = [];
    await rig.run(
      rig.line.listenOnly(
        N81,
        () => {},
        (error) => ends.push(error.code),
      ),
    );
    rig.bus.unplug();
    expect(ends).toEqual(["port-lost"]);
  });
});
