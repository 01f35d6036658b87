import { describe, expect, it } from "vitest";
import { hexToBytes, textToBytes } from "../bytes.ts";
import { openModule } from "../devices/identify.ts";
import { readSnapshot } from "../devices/snapshot.ts";
import { isLostReply } from "../errors.ts";
import { encodeRtu } from "../protocols/modbus-rtu.ts";
import { once } from "../simulator/faults.ts";
import { createRig } from "../testing/rig.ts";
import { VirtualClock } from "../testing/virtual-clock.ts";
import { queryIdentity } from "./identity.ts";
import { createClient } from "./module-client.ts";
import { identityProbe } from "./probe.ts";
import { createLine } from "./queued-line.ts";

const RTU = { address: 1, baud: 9600, format: "N81", protocol: "rtu", checksum: false };

function rigWithLog(options) {
  const sent = [];
  const rig = createRig({ ...options, onTraffic: (entry) => entry.direction === "sent" && sent.push(entry) });
  return Object.assign(rig, { sent, fences: () => sent.filter(({ note }) => /step|Checks/.test(note ?? "")).length });
}

/** A Modbus RTU device that is a function: from the request's PDU and the quiet before it, to the reply's. */
function deviceLine(answer, delayMs = 20) {
  const clock = new VirtualClock();
  const asked = [];
  let repliedAt = Number.NEGATIVE_INFINITY;
  const open = async (_settings, { onData }) => ({
    latencyMs: 1,
    configure: async () => {},
    close: async () => {},
    async write(frame) {
      asked.push(frame.slice(1, -2));
      const reply = answer(frame.slice(1, -2), clock.now() - repliedAt, frame[0]);
      if (!reply) return;
      repliedAt = clock.now() + delayMs;
      clock.after(delayMs, () => onData(encodeRtu(frame[0], Uint8Array.from(reply))));
    },
  });
  const line = createLine({ port: "test", clock, open });
  const client = (address = 1, options = undefined) => createClient(line, { ...RTU, address }, options);
  return { clock, line, asked, client };
}

/** Register N holds N. */
const registers = (pdu) =>
  pdu[0] > 4 ? pdu : [pdu[0], pdu[4] * 2, ...Array.from({ length: pdu[4] }, (_, at) => [0, pdu[2] + at]).flat()];

describe.each(["dcon", "rtu", "ascii"])("reading all settings of a tM-AD5 over %s", (protocol) => {
  const modules = [{ model: "tM-AD5", protocol, responseDelayMs: 7 }];
  const read = async (rig) => (await readSnapshot(await openModule(rig.client()))).settings;

  it.each([
    ["held for 1.65 s", { stallMs: 1650 }],
    ["held for 0.4 s", { stallMs: 400 }],
    ["held for 10 s", { stallMs: 10_000 }],
    ["repeated at once", { repeatAfterMs: 0 }],
    ["repeated 30 ms later", { repeatAfterMs: 30 }],
  ])("gives true values or none, whichever reply is %s", async (_name, fault) => {
    const clean = rigWithLog({ modules });
    const truth = await clean.run(read(clean));
    expect(truth).toMatchObject({ responseDelayMs: 7, address: 1 });
    let whole = 0;
    for (let faulty = 0; faulty < clean.sent.length; faulty++) {
      const rig = createRig({ modules });
      let replies = 0;
      rig.bus.fault = once(fault, ({ from }) => from === "device" && replies++ === faulty);
      const settings = await rig.run(read(rig)).catch((error) => (isLostReply(error) ? {} : Promise.reject(error)));
      expect(truth, `reply ${faulty}`).toMatchObject(settings);
      if (Object.keys(settings).length === Object.keys(truth).length) whole++;
      await rig.clock.advance(fault.stallMs ?? 0);
      expect(await rig.run(read(rig)), `after reply ${faulty}`).toEqual(truth);
    }
    if ((fault.stallMs ?? 0) < 500) expect(whole).toBe(clean.sent.length);
  });
});

describe("a clean bus", () => {
  it.each(["dcon", "rtu"])(
    "is polled over %s with no frame added, even where all values are alike",
    async (protocol) => {
      const rig = rigWithLog({ modules: [1, 2].map((address) => ({ model: "tM-P4C4", protocol, address })) });
      const open = (module) => rig.run(openModule(rig.client(module.connection, { priority: "poll" })));
      const devices = [await open(rig.modules[0]), await open(rig.modules[1])];
      const cycle = () => rig.run(Promise.all(devices.map((device) => device.io.read(["di", "do"]))));
      await cycle();
      const before = rig.fences();
      for (let count = 0; count < 30; count++) await cycle();
      expect(rig.fences()).toBe(before);
    },
  );

  it("is searched and read without a doubt at every address, whatever bytes the CRCs end with", async () => {
    for (let address = 1; address <= 247; address++) {
      const notes = [];
      const onTraffic = ({ note }) => note && !/Opened|Checks/.test(note) && notes.push(note);
      const rig = createRig({ modules: [{ model: "tM-C8", address }], latencyMs: address % 3, onTraffic });
      const probe = { ...identityProbe(rig.module.connection), priority: "search", waitOut: true, timeoutMs: 1000 };
      await rig.run(rig.line.exchange({ ...probe, framer: { take: () => undefined, finish: () => true } }));
      await rig.run(openModule(rig.client()).then(readSnapshot));
      expect(notes, `address ${address}`).toEqual([]);
    }
  });

  it("takes a reply whose CRC ends in 00 for a reply, and not for another master's request", async () => {
    const { clock, line, client } = deviceLine(() => [3, 4, 0, 0, 0, 0x44]);
    expect(encodeRtu(1, Uint8Array.of(3, 4, 0, 0, 0, 0x44)).at(-1)).toBe(0);
    expect(await clock.run(client().readHoldingRegisters(0, 2))).toEqual([0, 0x44]);
    expect(line.otherMaster).toBeUndefined();
  });
});

describe("a reply that carries no address", () => {
  const modules = [1, 2].map((address) => ({ model: "tM-C8", protocol: "dcon", address }));

  it.each([200, 700, 3000])("is not given to the neighbour when its module is %i ms slow", async (delayMs) => {
    const rig = createRig({ modules });
    const [slow, quick] = rig.modules.map(({ connection }) =>
      rig.client(connection, { priority: "poll", attempts: 1 }),
    );
    await rig.run(Promise.all([queryIdentity(slow), queryIdentity(quick), slow.dcon("@AA55"), quick.dcon("@AA0F")]));
    rig.bus.fault = once({ delayMs });
    await expect(rig.run(slow.dcon("@AA"))).rejects.toMatchObject({ code: "no-reply" });
    const values = new Set();
    while (rig.clock.now() < 4500) values.add(await rig.run(quick.dcon("@AA")).catch(() => ">0F00"));
    expect([...values]).toEqual([">0F00"]);
  });

  it("is still taken from the living while a neighbour stays dead", async () => {
    const rig = createRig({ modules });
    const [dead, living] = rig.modules.map(({ connection }) => rig.client(connection, { priority: "poll" }));
    await rig.run(Promise.all([queryIdentity(dead), queryIdentity(living)]));
    rig.module.setPower(false);
    for (let round = 0; round < 20; round++) {
      await expect(rig.run(dead.dcon("@AA"))).rejects.toMatchObject({ code: "no-reply" });
      expect(await rig.run(living.dcon("@AA"))).toBe(">0000");
    }
    rig.module.setPower(true);
    await rig.clock.advance(1000);
    expect(await rig.run(dead.dcon("@AA"))).toBe(">0000");
  });

  it.each(["Alive!\r\n", "id>17\r\n", "www.usr.cn"])(
    "is not mixed up by a server that sends %j just before it",
    async (text) => {
      const rig = createRig({ modules, latencyMs: 1 });
      const clients = rig.modules.map(({ connection }) => rig.client(connection, { priority: "poll" }));
      await rig.run(Promise.all([...clients.map(queryIdentity), clients[0].dcon("@AA55")]));
      rig.bus.fault = once({ leading: textToBytes(text) });
      for (const index of [0, 1, 0]) expect(await rig.run(clients[index].dcon("@AA"))).toBe(index ? ">0000" : ">5500");
    },
  );

  it("is not used when a second one follows it", async () => {
    const rig = createRig({ modules: modules.slice(0, 1), latencyMs: 30 });
    rig.bus.fault = once({ leading: textToBytes(">FF00\r") });
    expect(await rig.run(rig.client().dcon("@AA"))).toBe(">0000");
  });
});

it("another module's signed reply is passed over, whatever the command", async () => {
  const rig = createRig({ modules: [{ model: "tM-C8", protocol: "dcon" }] });
  rig.bus.fault = ({ from }) => (from === "device" ? { leading: textToBytes("!05400A00\r?05\r") } : undefined);
  for (const [command, reply] of [
    ["$AA2", "!01400600"],
    ["$AAP", "!0130"],
    ["@AA", ">0000"],
  ]) {
    expect(await rig.run(rig.client().dcon(command))).toBe(reply);
  }
});

it("a write goes out even while the device is out of step", async () => {
  const rig = createRig({ modules: [{ model: "tM-C8", protocol: "dcon" }] });
  await rig.run(queryIdentity(rig.client()));
  rig.bus.fault = once({ stallMs: 8000 });
  await expect(rig.run(rig.client().dcon("@AA"))).rejects.toMatchObject({ code: "no-reply" });
  await expect(rig.run(rig.client().dcon("@AA81", { once: true }))).rejects.toMatchObject({ code: "no-reply" });
  await rig.clock.advance(8000);
  expect(await rig.run(rig.client().dcon("@AA"))).toBe(">8100");
});

it("a device that ignores registers it lacks is brought back in step by a read that it has answered", async () => {
  const { clock, client } = deviceLine((pdu) =>
    pdu[0] === 3 && pdu[1] === 0 && pdu[2] < 50 ? registers(pdu) : undefined,
  );
  expect(await clock.run(client().readHoldingRegisters(10, 2))).toEqual([10, 11]);
  for (let round = 0; round < 3; round++) {
    await expect(clock.run(client().readHoldingRegisters(60, 2))).rejects.toMatchObject({ code: "no-reply" });
    expect(await clock.run(client().readHoldingRegisters(20, 2))).toEqual([20, 21]);
  }
});

it("such a device with nothing but single registers gives true values too, and is soon read at full speed", async () => {
  const { clock, client, asked } = deviceLine((pdu) =>
    pdu[0] === 3 && pdu[2] < 50 && pdu[4] === 1 ? registers(pdu) : undefined,
  );
  const read = (offset) => clock.run(client(1, { priority: "poll" }).readHoldingRegisters(offset, 1));
  await read(1);
  await expect(read(60)).rejects.toMatchObject({ code: "no-reply" });
  for (let index = 0; clock.now() < 30_000; index++) expect(await read(index % 5)).toEqual([index % 5]);
  asked.length = 0;
  for (let index = 0; index < 5; index++) await read(index);
  expect(asked).toHaveLength(5);
});

it.each([200, 350])("a device that takes %i ms is asked twice only the first time", async (delayMs) => {
  const { clock, client, asked } = deviceLine(registers, delayMs);
  await clock.run(client().readHoldingRegisters(20, 2));
  await clock.advance(1000);
  asked.length = 0;
  for (let index = 0; index < 10; index++)
    expect(await clock.run(client().readInputRegisters(index, 1))).toEqual([index]);
  expect(asked.filter((pdu) => pdu[1] === 0)).toHaveLength(10);
});

describe("after a patch of lost requests", () => {
  async function afterPatch(seed) {
    let state = seed;
    let lossy = false;
    const isLost = () => {
      state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
      return lossy && state / 2 ** 32 < 0.6;
    };
    const bench = deviceLine((pdu) => (isLost() ? undefined : registers(pdu)));
    const client = bench.client(1, { priority: "poll" });
    const poll = async (forMs) => {
      let good = 0;
      for (let index = 0, end = bench.clock.now() + forMs; bench.clock.now() < end; index++) {
        const values = await client.readHoldingRegisters(index % 3, 1).catch(() => undefined);
        expect(values ?? [index % 3]).toEqual([index % 3]);
        if (values) good++;
      }
      return good;
    };
    await bench.clock.run(queryIdentity(client));
    lossy = true;
    await bench.clock.run(poll(60_000));
    lossy = false;
    bench.asked.length = 0;
    return { asked: bench.asked, poll: (forMs) => bench.clock.run(poll(forMs)) };
  }

  it("no fence is repeated for each one that was lost", async () => {
    for (let seed = 1; seed <= 20; seed++) {
      const { asked, poll } = await afterPatch(seed);
      await poll(1);
      expect(asked.length, `seed ${seed}`).toBeLessThan(10);
    }
  });

  it("the quiet that the losses seemed to ask for is given up again", async () => {
    for (let seed = 1; seed <= 3; seed++) {
      const { poll } = await afterPatch(seed);
      await poll(40_000);
      expect(await poll(1000), `seed ${seed}`).toBeGreaterThan(15);
    }
  });
});

describe("Modbus exceptions", () => {
  it.each([0x0a, 0x0b])("%i from a gateway means that nobody is there", async (code) => {
    const { clock, client } = deviceLine((pdu) => [pdu[0] | 0x80, code]);
    await expect(clock.run(queryIdentity(client(5)))).rejects.toMatchObject({
      code: "no-reply",
      message: expect.stringMatching(/^Address 5 .*gateway answered that no device replies/),
    });
  });

  it("busy is tried again, for a write too, but not for ever", async () => {
    let busy = 0;
    const { clock, client } = deviceLine((pdu) => (busy-- > 0 ? [pdu[0] | 0x80, 6] : registers(pdu)));
    busy = 2;
    expect(await clock.run(client().readHoldingRegisters(7, 1))).toEqual([7]);
    busy = 2;
    await clock.run(client().writeRegister(7, 1));
    busy = 100;
    await expect(clock.run(client().readHoldingRegisters(7, 1))).rejects.toMatchObject({
      code: "refused",
      exception: 6,
    });
  });
});

describe("a device that is deaf after a reply", () => {
  const deafFor = (milliseconds) =>
    deviceLine((pdu, quietMs) => (quietMs >= milliseconds ? registers(pdu) : undefined));

  it("gets a write that follows the very first read", async () => {
    const { clock, client, asked } = deafFor(40);
    await clock.run(client().writeCoil(1, true));
    expect(asked.map((pdu) => pdu[0])).toEqual([3, 5]);
  });

  it.each([10, 40, 120])("for %i ms teaches the line its gap", async (milliseconds) => {
    const { clock, client, asked } = deafFor(milliseconds);
    for (let index = 0; index < 300; index++) {
      const device = client(1 + (index % 3), { priority: "poll" });
      // A gap beyond the first guess takes a few lost requests to learn.
      const learning = milliseconds > 50 && index < 30;
      const read = device.readHoldingRegisters(index % 7, 1);
      expect(await clock.run(learning ? read.catch(() => [index % 7]) : read)).toEqual([index % 7]);
    }
    expect(asked.length).toBeLessThan(milliseconds > 50 ? 620 : 600);
    await clock.run(
      client(3)
        .readHoldingRegisters(1, 1)
        .then(() => client(3).readHoldingRegisters(2, 1)),
    );
    await clock.run(client(3).writeCoil(1, true));
  });

  it("loses nothing with the user's gap", async () => {
    const { clock, line, client, asked } = deafFor(120);
    line.setGap(121);
    for (let index = 0; index < 10; index++) await clock.run(client().readHoldingRegisters(index, 1));
    await clock.run(client().writeCoil(1, true));
    expect(asked).toHaveLength(11);
  });

  it("is not assumed for one lost reply", async () => {
    let count = 0;
    const { clock, client } = deviceLine((pdu) => (++count === 5 ? undefined : registers(pdu)));
    for (let index = 0; index < 6; index++) await clock.run(client().readInputRegisters(0, 1));
    await clock.advance(15_000);
    const start = clock.now();
    for (let index = 0; index < 10; index++) await clock.run(client(1, { priority: "poll" }).readInputRegisters(0, 1));
    expect(clock.now() - start).toBeLessThan(350);
  });
});

it.each([
  [encodeRtu(1, hexToBytes("03 02 00 07")), /comes from address 1, and address 3 was asked/],
  [Uint8Array.of(0, ...encodeRtu(1, hexToBytes("83 02"))), /comes from address 1, and address 3 was asked/],
  [encodeRtu(3, hexToBytes("04 02 00 07")), /to function 04, and function 03 was asked/],
  [encodeRtu(3, hexToBytes("03 04 00 07 00 08")), /holds 4 bytes of data, and 2 were asked for/],
  [encodeRtu(3, hexToBytes("03 01 00 07")), /counts 1 bytes of data, and holds 2/],
  [hexToBytes("03 03 02 00 07 46 80"), /CRC bytes in the wrong order/],
])("the true cause is named for a reply that is not damaged: %#", async (replace, cause) => {
  const rig = createRig({ modules: [{ model: "tM-C8", address: 3 }] });
  rig.bus.fault = ({ from }) => (from === "device" ? { replace } : undefined);
  const error = await rig.run(rig.client().readHoldingRegisters(484, 1)).catch((thrown) => thrown);
  expect(error.message).toMatch(cause);
  expect(error.hint).not.toMatch(/check the wiring|second module|D\+/i);
});
