import { describe, expect, it } from "vitest";
import { textToBytes } from "../bytes.ts";
import { once } from "../simulator/faults.ts";
import { createRig } from "../testing/rig.ts";
import { queryIdentity } from "./identity.ts";

const ONE_TRY = { priority: "user", attempts: 1 };
const everyReply = (fault) => (frame) => (frame.from === "device" ? fault : undefined);

it("a scale that streams lines holds a DCON request no longer than its own wait", async () => {
  const rig = createRig({ modules: [{ model: "tM-C8", protocol: "dcon" }] });
  rig.bus.repeat(textToBytes("1.25 kg\r\n"), rig.module.connection, 80);
  rig.module.setPower(false);
  await expect(rig.run(queryIdentity(rig.client(undefined, ONE_TRY)))).rejects.toThrow(/not a reply: .*1.25 kg/);
  expect(rig.clock.now()).toBeLessThan(300);
});

describe.each([
  { protocol: "dcon", checksum: true, check: /wrong checksum/, checkByte: -2 },
  { protocol: "rtu", checksum: false, check: /wrong CRC/, checkByte: -1 },
  { protocol: "ascii", checksum: false, check: /wrong LRC/, checkByte: 8 },
])("over $protocol", ({ protocol, checksum, check, checkByte }) => {
  const dcon = protocol === "dcon";
  const identity = dcon ? { protocol, name: "tC8" } : { protocol: "modbus", code: "07080000" };
  const rigWith = (options = {}) => createRig({ modules: [{ model: "tM-C8", protocol, checksum }], ...options });
  const identify = (rig, options = ONE_TRY) => rig.run(queryIdentity(rig.client(undefined, options)));
  const switchOn = (client) => (dcon ? client.dcon("@AA01", { once: true }) : client.writeCoil(0, true));
  const readAddress = async (client) =>
    dcon
      ? Number.parseInt((await client.dcon("$AA2")).slice(1, 3), 16)
      : (await client.readHoldingRegisters(484, 1))[0];

  it("an adapter's echo is skipped", async () => {
    const rig = rigWith({ echo: true });
    await rig.run(switchOn(rig.client()));
    expect(await identify(rig)).toEqual(identity);
    expect(rig.line.echoes).toBe(true);
  });

  it("an echo is never taken for the reply to a write", async () => {
    const rig = rigWith({ echo: true });
    rig.modules[0].setPower(false);
    await expect(rig.run(switchOn(rig.client()))).rejects.toThrow(/no reply.*only the adapter's echo/);
  });

  it("stray bytes before a reply are skipped", async () => {
    const rig = rigWith();
    rig.bus.fault = everyReply({ leading: [0x00, 0xff, 0x01, 0x21] });
    expect(await identify(rig)).toEqual(identity);
  });

  it("a corrupted first byte is named, and a read is tried again", async () => {
    const rig = rigWith();
    rig.bus.fault = once({ corrupt: 0 });
    await expect(identify(rig)).rejects.toThrow(/not a reply/);
    rig.bus.fault = once({ corrupt: 0 });
    expect(await identify(rig, { priority: "user" })).toEqual(identity);
  });

  it("a split reply is joined, and one that never ends is named", async () => {
    const rig = rigWith();
    rig.bus.fault = once({ split: { at: 3, gapMs: 80 } });
    expect(await identify(rig)).toEqual(identity);
    rig.bus.fault = once({ split: { at: 3, gapMs: 5000 } });
    await expect(identify(rig)).rejects.toThrow(/broke off/);
  });

  it.each([170, 200, 350, 600])("a reply %i ms late is not credited to the next request", async (delayMs) => {
    const rig = rigWith();
    const client = rig.client(undefined, { ...ONE_TRY, timeoutMs: 150 });
    const [first, second] = dcon
      ? [() => client.ask("$AAF"), () => client.ask("$AAM")]
      : [() => client.readHoldingRegisters(485, 1), () => client.readHoldingRegisters(483, 1)];
    rig.bus.fault = once({ delayMs });
    await expect(rig.run(first())).rejects.toMatchObject({ code: "no-reply" });
    expect(await rig.run(second())).toEqual(dcon ? "tC8" : [0x0708]);
  });

  it("a wrong checksum is named", async () => {
    const rig = rigWith();
    rig.bus.fault = everyReply({ corrupt: checkByte });
    await expect(identify(rig, { priority: "user" })).rejects.toMatchObject({
      code: "bad-checksum",
      message: expect.stringMatching(check),
    });
  });

  it("an endless stream ends the request, and the line works after it", async () => {
    const rig = rigWith();
    const stop = rig.bus.repeat(textToBytes("ST,GS,+001.25kg\r\n"), rig.modules[0].connection);
    await expect(identify(rig)).rejects.toMatchObject({
      code: "line-noise",
      message: expect.stringMatching(/keep arriving/),
    });
    expect(rig.clock.now()).toBeLessThan(2000);
    stop();
    await rig.clock.advance(100);
    expect(await identify(rig, { priority: "user" })).toEqual(identity);
  });

  it("a write whose reply is lost is not sent again", async () => {
    const rig = rigWith();
    await identify(rig);
    let requests = 0;
    rig.bus.fault = (frame) => (frame.from === "host" ? void requests++ : { drop: true });
    await expect(rig.run(switchOn(rig.client()))).rejects.toMatchObject({ code: "no-reply" });
    expect(requests).toBe(1);
  });

  it.each([
    { lost: "device", moved: true, address: 9 },
    { lost: "host", moved: false, address: 1 },
  ])("an address change is settled by reading, when the $lost's frame is lost", async ({ lost, moved, address }) => {
    const rig = rigWith();
    const client = rig.client();
    await identify(rig);
    rig.bus.fault = once({ drop: true }, (frame) => frame.from === lost);
    const write = () => (dcon ? client.dcon("%AA09400640", { once: true }) : client.writeRegister(484, 9));
    expect(await rig.run(client.follow({ address: 9 }, write, () => queryIdentity(client)))).toBe(moved);
    expect(await rig.run(readAddress(client))).toBe(address);
  });

  it("unplugging ends a write and all that waits, and the port comes back", async () => {
    const rig = rigWith();
    await identify(rig);
    const outcomes = Promise.allSettled([
      switchOn(rig.client()),
      queryIdentity(rig.client(undefined, { priority: "poll" })),
    ]);
    await rig.clock.advance(5);
    rig.bus.unplug();
    expect((await outcomes).map((outcome) => outcome.reason.code)).toEqual(["port-lost", "port-lost"]);
    await expect(identify(rig)).rejects.toMatchObject({ code: "port-missing" });
    rig.bus.replug();
    expect(await identify(rig, { priority: "user" })).toEqual(identity);
  });
});
