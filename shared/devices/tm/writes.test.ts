import { describe, expect, it } from "vitest";
import { scriptedModule } from "../../testing/scripted-module.ts";
import { requireModel } from "../catalogue.ts";
import { checkChanges, factoryValues } from "../validation.ts";
import { tmFamily } from "./family.ts";

async function open(model, script, connection = {}, options = undefined) {
  const module = scriptedModule({ $01I: "!011", "~010": "!0100", ...script }, connection, options);
  const recognition = { model, candidates: [], firmware: null, init: connection.address === 0 };
  const device = await module.clock.run(tmFamily.open(module.client, requireModel(model), recognition));
  module.sent.length = 0;
  const write = (key, value) => module.clock.run(device.access(key).write(value, { [key]: value }));
  return Object.assign(module, { device, write });
}

describe("line settings", () => {
  it("follows a DCON module to its new address, also when the reply is lost", async () => {
    const { device, write } = await open("tM-C8", {
      $012: ["!01400600", null],
      "%0102400600": null,
      $022: "!02400600",
    });
    await expect(write("address", 2)).rejects.toMatchObject({ code: "no-reply" });
    expect(device.target().address).toBe(2);
    expect(device.access("address").needsRestart).toBe(false);
  });

  it("does not take the module at the new Modbus address for one that waits for a restart", async () => {
    const { device, write } = await open(
      "tM-C8",
      {
        "01 03 01 E2 00 02": "01 03 04 00 00 07 08",
        "01 06 01 E4 00 02": "01 06 01 E4 00 02",
        "01 03 01 E4 00 01": "01 03 02 00 02",
        "02 03 01 E4 00 01": "02 03 02 00 02",
      },
      { protocol: "rtu" },
    );
    await write("address", 2);
    expect(device.target().address).toBe(1);
    expect(device.access("address").needsRestart).toBe(true);
  });

  it.each([[{ $002: "!2A400601" }], [{ $002: "!00400601", $00P: "!2A31" }]])(
    "keeps the stored address when INIT changes the baud rate: %j",
    async (script) => {
      const { sent, write } = await open("tM-P4C4", { ...script, "%002A400A01": "!2A" }, { address: 0 });
      await write("baud", 115200);
      expect(sent.at(-1)).toBe("%002A400A01");
    },
  );

  it("keeps the address that it has just stored, when every reply in INIT carries 00", async () => {
    const script = { $002: "!00400600", $00P: "!0030", "%0005400600": "!05", "%0005400700": "!05" };
    const { sent, write } = await open("tM-C8", script, { address: 0 });
    await write("address", 5);
    await write("baud", 19200);
    expect(sent.at(-1)).toBe("%0005400700");
  });

  it("is blocked while the switch is at Run, and not once it is at INIT", async () => {
    expect((await open("tM-C8", {})).device.access("baud").blocked).toMatch(/switch on the module to INIT/);
    expect((await open("tM-C8", { $01I: "!010" })).device.access("baud").blocked).toBeUndefined();
  });

  it("unlocks a tM-TH8 by soft INIT, and locks it again after a refusal too", async () => {
    const script = { $012: "!01000600", "~01T0A": "!01", "~01I": "!01", "%0101000700": "?01", "~01T00": "!01" };
    const { sent, write } = await open("tM-TH8", script);
    await expect(write("baud", 19200)).rejects.toMatchObject({ code: "needs-init" });
    expect(sent).toEqual(Object.keys(script));
  });
});

describe("storing a value by driving the outputs", () => {
  const script = { "@01": ">8100", "#01000F": ">", "~015S": "!01", "#010081": ">" };
  const driven = (sent) => sent.filter((frame) => frame.startsWith("#"));

  it.each([
    ["the module refuses", { "~015S": "?01" }, "refused"],
    ["the reply to the store is lost", { "~015S": null }, "no-reply"],
    ["the reply to the output command is lost", { "#01000F": null }, "no-reply"],
  ])("puts them back when %s", async (_case, fault, code) => {
    const { sent, write } = await open("tM-C8", { ...script, ...fault });
    await expect(write("do.safe", 0x0f)).rejects.toMatchObject({ code });
    expect(driven(sent)).toEqual(["#01000F", "#010081"]);
  });

  it("puts them back when the user stops the work halfway", async () => {
    const stop = new AbortController();
    const module = await open("tM-C8", script, {}, { priority: "user", signal: stop.signal });
    module.onRequest = (request) => request === "#01000F" && stop.abort();
    await expect(module.write("do.safe", 0x0f)).rejects.toMatchObject({ code: "stopped" });
    expect(driven(module.sent)).toEqual(["#01000F", "#010081"]);
  });

  it("keeps trying to put them back, and says so if it cannot", async () => {
    await (await open("tM-C8", { ...script, "#010081": [null, ">"] })).write("do.safe", 0x0f);
    const { write } = await open("tM-C8", { ...script, "#010081": null });
    await expect(write("do.safe", 0x0f)).rejects.toThrow(/could not be put back/);
  });

  it("drives nothing during a watchdog timeout, or when they are right already", async () => {
    const { sent, write } = await open("tM-C8", { ...script, "~010": "!0104" });
    await expect(write("do.safe", 0x0f)).rejects.toMatchObject({ code: "watchdog-timeout" });
    await write("do.safe", 0x81);
    expect(driven(sent)).toEqual([]);
  });

  it("lets a slewing analog output carry on from where it was", async () => {
    const reads = { $0190: "!0125", $012: "!01000600", $0180: "!01+02.000", $0160: "!01+08.000" };
    const steps = {
      $019020: "!01",
      "#010+03.500": ">",
      "~0150": "!01",
      "#010+02.000": ">",
      $019025: "!01",
      "#010+08.000": ">",
    };
    const { sent, write } = await open("tM-DA1P1R1", { ...reads, ...steps });
    await write("ao.0.safe", 3.5);
    expect(sent.slice(-6)).toEqual(Object.keys(steps));
  });
});

it("puts an analog output back to the nearest end, when it reports a value of its former range", async () => {
  const reads = { $0190: "!0110", $012: "!01000600", $0180: "!01+00.000", $0160: "!01+00.000" };
  const steps = { "#010+12.000": ">", "~0150": "!01", "#010+04.000": ">" };
  const { sent, write } = await open("tM-DA1P1R1", { ...reads, ...steps });
  await write("ao.0.safe", 12);
  expect(sent.slice(-3)).toEqual(Object.keys(steps));
});

it.each(["!", "!01", "?01"])("blames a watchdog timeout when @AADO is answered %s during one", async (reply) => {
  const { clock, device } = await open("tM-DA1P1R1", { "@01DO01": reply, "~010": "!0104" });
  await expect(clock.run(device.io.writeOutputs(1))).rejects.toMatchObject({ code: "watchdog-timeout" });
});

it("waits only once for a module that ignores ~AAD", async () => {
  const { clock, device, sent } = await open("tM-C8", { $012: "!01400600" });
  const read = () => expect(clock.run(device.access("do.reverse").read())).rejects.toThrow(/ignores ~AAD/);
  await read();
  device.forget();
  sent.length = 0;
  await read();
  expect(sent).toEqual([]);
});

describe("the ohms format", () => {
  const types = Object.fromEntries([..."01234567"].map((channel) => [`$018C${channel}`, `!01C${channel}R61`]));
  const ohms = `>+002000.0${" ".repeat(9)}+999999.9${" ".repeat(45)}`;
  const script = { ...types, $012: "!01000603", "~01D": "!010", $016: "!0105", "#01": ohms };
  async function read(inHex) {
    const { clock, device } = await open("tM-TH8", { ...script, $01A: inHex });
    return (await clock.run(device.io.read(["ai"]))).ai.slice(0, 3);
  }

  it("reads as the module's own temperature, with the resistance beside it", async () => {
    expect(await read(`>1555    8000${" ".repeat(20)}`)).toEqual([
      { value: 25, unit: "°C", status: "ok", min: -50, max: 150, ohms: 2000, raw: "+002000.0" },
      { value: null, unit: "°C", status: "disabled", min: -50, max: 150 },
      { value: null, unit: "°C", status: "under-range", min: -50, max: 150, raw: "+999999.9" },
    ]);
  });

  it.each(["?01", null])("stays in ohms when $AAA is answered with %j", async (reply) => {
    expect((await read(reply))[0]).toMatchObject({ value: 2000, unit: "Ω", status: "ok" });
  });
});

describe("rules that span settings", () => {
  it.each([
    ["tM-C8", { protocol: "dcon", address: 0 }, { protocol: "rtu" }, /from 1 to 247/],
    ["tM-C8", { "watchdog.timeoutS": 0 }, { "watchdog.enabled": true }, /needs a timeout/],
    [
      "tM-AD4P2C2",
      { "ai.0.alarm.low": 5, "ai.0.alarm.high": 4 },
      { "ai.0.alarm.mode": "latched" },
      /above its high limit/,
    ],
    ["tM-DA1P1R1", {}, { "ao.0.type": "1", "ao.0.safe": 2 }, /from 4 to 20 mA/],
    ["tM-AD5", {}, { analogFormat: "percent" }, /engineering, hex/],
  ])("%s with %j refuses %j", (name, held, changes, message) => {
    const model = requireModel(name);
    const { problems } = checkChanges(model, { values: { ...factoryValues(model), ...held }, firmware: null }, changes);
    expect(problems).toEqual([expect.objectContaining({ message: expect.stringMatching(message) })]);
  });

  it.each([
    [{ "watchdog.timeoutS": 2.5 }, { "watchdog.enabled": true }, /host-OK at least every 2.5 s/],
    [{ "watchdog.enabled": true }, { "watchdog.timeoutS": 0.5 }, /host-OK at least every 0.5 s/],
    [{ "watchdog.enabled": false }, { "watchdog.timeoutS": 0.5 }, undefined],
    [{ protocol: "rtu", address: 0 }, { baud: 19200 }, /Set its address as well/],
  ])("with %j, the warning for %j is %s", (held, changes, warning) => {
    const warnings = requireModel("tM-R5").warn({ values: { ...held, ...changes }, firmware: null }, changes);
    expect(warnings).toEqual(warning ? [expect.stringMatching(warning)] : []);
  });
});
