import { describe, expect, test } from "vitest";
import type { Api } from "../../../shared/api.ts";
import type { TrafficEntry } from "../../../shared/bus/traffic.ts";
import { bytesToHex, bytesToText, concatBytes, hexToBytes, textToBytes } from "../../../shared/bytes.ts";
import type { Values } from "../../../shared/devices/setting.ts";
import { T2_MODEL } from "../../../shared/devices/t2/models.ts";
import { AT_ONLY_KEYS } from "../../../shared/devices/t2/settings.ts";
import type { Target } from "../../../shared/devices/target.ts";
import { factoryValues } from "../../../shared/devices/validation.ts";
import { createDemoWorld } from "../../../shared/simulator/demo.ts";
import { SimulatedLan } from "../../../shared/simulator/lan/simulated-lan.ts";
import { T2Console } from "../../../shared/simulator/lan/t2-console.ts";
import { copyMemory, type T2Memory } from "../../../shared/simulator/lan/t2-memory.ts";
import { SimulatedT2, type T2Options } from "../../../shared/simulator/lan/t2-module.ts";
import { T2Node } from "../../../shared/simulator/lan/t2-node.ts";
import { VirtualClock } from "../../../shared/testing/virtual-clock.ts";
import { createHost } from "../host.ts";

const MAC = "d8:b0:4c:00:00:01";
const LAN = { kind: "lan", network: "demo", mac: MAC } as const;
const SERIAL = { kind: "console", port: "demo-t2", baud: 115200, format: "N81" } as const;
/** The blocks do not show these. */
const {
  "socket.dropOldest": _1,
  "options.clearBuffer": _2,
  "options.idleRestartS": _3,
  ...FACTORY
} = factoryValues(T2_MODEL);

/** A T2 beside a second one on the same address, which nothing may touch. */
function rig(options: Partial<T2Options> = {}) {
  const clock = new VirtualClock();
  const lan = new SimulatedLan(clock);
  const module = new SimulatedT2(clock, { mac: MAC, ...options });
  const twin = new SimulatedT2(clock, { mac: "d8:b0:4c:00:00:02", name: "Twin" });
  lan.nodes.push(new T2Node(lan, twin), new T2Node(lan, module));
  const port = new T2Console(module, false);
  const host = createHost({ clock, world: { ...createDemoWorld(clock), lan, link: () => port.open } });
  const traffic: TrafficEntry[] = [];
  host.api.on("traffic", ({ entries }) => traffic.push(...entries));
  const call: Api["call"] = (name, argument) => clock.run(host.api.call(name, argument));
  const set = async (changes: Values, target: Target = LAN) => {
    const result = await call("settings.apply", { target, changes });
    return { ...result, statuses: [...new Set(result.changes.map(({ status }) => status))] };
  };
  return { clock, lan, module, twin, port, host, traffic, call, set };
}

function differences(before: T2Memory, after: T2Memory): string[] {
  return (Object.keys(before) as (keyof T2Memory)[]).flatMap((name) =>
    [...before[name]].flatMap((byte, index) => {
      const flipped = byte ^ (after[name][index] ?? 0);
      return flipped ? [`${name} ${index}^${bytesToHex([flipped])}`] : [];
    }),
  );
}

function losesFirst(count: number, matches: (bytes: Uint8Array) => boolean) {
  let left = count;
  return (bytes: Uint8Array) => matches(bytes) && left-- > 0;
}

describe("discovery", () => {
  test("the demo LAN shows each device once, with what is wrong, in a second", async () => {
    const clock = new VirtualClock();
    const { api } = createHost({ clock });
    const { devices } = await clock.run(api.call("network.discover", { network: "demo" }));
    expect(devices.map(({ ip, family, duplicateIp, reachable }) => [ip, family, duplicateIp, reachable])).toEqual([
      ["10.1.4.30", "t2", false, false],
      ["192.168.0.7", "t2", true, true],
      ["192.168.0.7", "t2", true, true],
      ["192.168.0.20", "t2", false, true],
      ["192.168.0.24", "t24", false, true],
      ["192.168.255.1", "tm-752n", false, false],
    ]);
    expect(clock.now()).toBe(1000);
    expect(await api.call("modules.list", {})).toHaveLength(5);
  });

  test("lost searches are repeated, and junk is ignored", async () => {
    const { lan, call } = rig();
    lan.loses = losesFirst(2, (bytes) => bytes.length === 4);
    const junk = [0, 1, 35, 36, 130].map((length) => ({ bytes: new Uint8Array(length).fill(0xff), port: 1500 }));
    lan.nodes.push({ ip: "192.168.0.99", hear: () => junk });
    const { devices } = await call("network.discover", { network: "demo" });
    expect(devices.map(({ family, name }) => `${family} ${name}`)).toEqual(["t2 USR-TCP232-T2", "t2 Twin"]);
  });

  test("moving one of two duplicates clears the notice on both", async () => {
    const { call, set, twin } = rig();
    await call("network.discover", { network: "demo" });
    await set({ "network.ip": "192.168.0.8" });
    expect((await call("modules.list", {})).map(({ ip, notices }) => [ip, notices])).toEqual([
      ["192.168.0.8", []],
      ["192.168.0.7", []],
    ]);
    expect(twin.restarts).toBe(0);
  });
});

// Offsets are counted from the manual's tables; after ^ come the bits that differ from a factory-new module.
const ONE_CHANGE: [string, Values[string], string][] = [
  ["network.dhcp", true, "basic 3^80"],
  ["options.reloadPin", true, "basic 3^40"],
  ["network.httpPort", 8080, "basic 6^C0,basic 7^1F"],
  ["network.ip", "192.168.0.8", "basic 9^0F"],
  ["network.gateway", "192.168.0.3", "basic 13^02"],
  ["network.mask", "255.255.0.0", "basic 18^FF"],
  ["name", "USR-TCP232-T3!", "basic 33^01,basic 34^21"],
  ["user", "admi", "basic 41^6E"],
  ["password", "Admin", "basic 43^20"],
  ["deviceId", 257, "basic 51^01"],
  ["options.idOnConnect", true, "basic 52^01"],
  ["options.idWithData", true, "basic 52^02"],
  ["options.rs485", false, "basic 52^04"],
  ["options.restartOnFailure", true, "basic 52^10"],
  ["options.linkPin", true, "basic 52^20"],
  ["options.index", true, "basic 52^40"],
  ["options.rfc2217", false, "basic 52^80"],
  ["serial.baud", 9600, "port 0^80,port 1^E7,port 2^01"],
  ["serial.format", "E72", "port 4^0F,port 5^02,port 6^03"],
  ["socket.localPort", 20109, "port 12^01"],
  ["socket.remotePort", 8235, "port 14^01"],
  ["socket.remoteHost", "192.168.0.20", "port 28^31"],
  ["cloud.enabled", true, "port 50^10"],
  ["socket.mode", "http-client", "port 51^05"],
  ["socket.httpMethod", "post", "port 52^01"],
  ["socket.maxClients", 16, "port 53^14"],
  ["serial.packTime", 10, "port 56^0A"],
  ["cloud.id", "1", "cloud 0^31"],
  ["cloud.password", "2", "cloud 20^32"],
  ["heartbeat.toNetwork", true, "packets 0^01"],
  ["heartbeat.toSerial", true, "packets 0^02"],
  ["registration.onConnect", true, "packets 0^04"],
  ["registration.withData", true, "packets 0^08"],
  ["socket.stripHttpHeader", true, "packets 0^10"],
  ["options.serialSetup", true, "packets 0^20"],
  ["heartbeat.intervalS", 61, "packets 1^01"],
  ["heartbeat.packet", "hex:00 FF", "packets 0^40,packets 2^02,packets 5^FF"],
  ["registration.packet", "A", "packets 3^01,packets 44^41"],
];

describe("by MAC", () => {
  test("a factory-new module reads as the model's factory values, and is left alone", async () => {
    const { call, module } = rig();
    const snapshot = await call("settings.read", { target: LAN });
    expect(snapshot.settings).toEqual(FACTORY);
    expect(module.restarts).toBe(0);
    expect(ONE_CHANGE).toHaveLength(T2_MODEL.settings.length - AT_ONLY_KEYS.length);
  });

  test.each(ONE_CHANGE)("%s = %s alters only its own bytes", async (key, value, expected) => {
    const { module, set } = rig();
    const before = copyMemory(module.stored);
    expect((await set({ [key]: value })).statuses).toEqual(["verified"]);
    expect(differences(before, module.running).join()).toBe(expected);
  });

  test("every setting at once takes one restart", async () => {
    const { module, set } = rig();
    expect((await set(Object.fromEntries(ONE_CHANGE))).statuses).toEqual(["verified"]);
    expect(module.restarts).toBe(1);
  });

  test.each<Values>([
    { user: "" },
    { password: "" },
    { password: "sixsix" },
    { "network.mask": "255.0.255.0" },
    { "network.ip": "192.168.0.255" },
    { "network.ip": "224.0.0.1" },
    { "network.ip": "192.168.0.256" },
    { "socket.mode": "tcp-server", "socket.localPort": 0 },
    { "socket.mode": "tcp-server", "socket.localPort": 80 },
  ])("%j is refused before any write", async (changes) => {
    const { module, set } = rig();
    const before = copyMemory(module.stored);
    await expect(set({ name: "x", ...changes })).rejects.toMatchObject({ code: "invalid-value" });
    expect(module.stored).toEqual(before);
  });

  test("the plan warns of a new address that another device or this computer has", async () => {
    const { call, set, lan } = rig();
    const warning = async (changes: Values) => {
      const plan = await call("settings.plan", { target: LAN, changes });
      return plan.addressTaken ? plan.warnings[0] : undefined;
    };
    // The twin shares its address already, which is no reason to hold up another change.
    expect(await warning({ name: "Gate" })).toBeUndefined();
    await set({ "network.ip": "192.168.0.8" });
    expect(await warning({ "network.ip": "192.168.0.7" })).toMatch("taken by the USR T2 d8:b0:4c:00:00:02");
    expect(await warning({ "network.ip": lan.cards()[0].address })).toMatch("taken by this computer");
    expect(await warning({ "network.ip": "192.168.0.9" })).toBeUndefined();
    expect(await warning({ "network.ip": "192.168.0.7", "network.dhcp": true })).toBeUndefined();
  });

  test("a wrong password is named, and a right one is kept for the run", async () => {
    const { call } = rig({ password: "other" });
    await expect(call("settings.read", { target: LAN })).rejects.toMatchObject({ code: "wrong-password" });
    await call("network.login", { target: { ...LAN, password: "other" } });
    await expect(call("network.login", { target: { ...LAN, password: "wrong" } })).rejects.toThrow(/password/);
    expect((await call("settings.read", { target: LAN })).settings.user).toBe("admin");
  });

  test("an absent module is no reply, not a wrong password", async () => {
    const target = { ...LAN, mac: "d8:b0:4c:00:00:99" };
    await expect(rig().call("settings.read", { target })).rejects.toMatchObject({ code: "no-reply" });
  });

  test("silence while another program holds port 1500 names that", async () => {
    const { lan, call } = rig();
    const open = lan.broadcaster.bind(lan);
    lan.broadcaster = (_port, onDatagram) => open(40000, onDatagram);
    lan.loses = () => true;
    await expect(call("settings.read", { target: LAN })).rejects.toMatchObject({
      hint: expect.stringContaining("UDP port 1500"),
    });
  });

  test("a module that takes a new password at once is followed", async () => {
    const { module, set } = rig();
    module.running = module.stored;
    expect((await set({ password: "new", "cloud.id": "7" })).statuses).toEqual(["verified"]);
  });

  test("a module that ignores a wrong password has it named, and is followed to a new one", async () => {
    const { lan, module, call, set } = rig({ password: "other" });
    lan.loses = (bytes) => bytes.length === 4 && bytes[3] === 0x50;
    await expect(call("settings.read", { target: LAN })).rejects.toMatchObject({ code: "wrong-password" });
    module.running = module.stored;
    const result = await set({ user: "new", password: "new", "cloud.id": "7" }, { ...LAN, password: "other" });
    expect([result.statuses, module.restarts]).toEqual([["verified"], 1]);
    module.running = module.stored;
    expect([(await set({ password: "newer" })).statuses, module.restarts]).toEqual([["verified"], 2]);
  });

  test("a new login is followed when every second request is lost", async () => {
    const { lan, module, set } = rig();
    let requests = 0;
    lan.loses = (bytes) => bytes.length === 22 && requests++ % 2 === 0;
    module.running = module.stored;
    expect((await set({ password: "new" })).statuses).toEqual(["verified"]);
  });

  test("another model's settings are not put down to the password", async () => {
    const { module, call } = rig();
    const answer = module.answer.bind(module);
    module.answer = (request) => answer(request).map((reply) => reply.slice(0, 67));
    await expect(call("settings.read", { target: LAN })).rejects.toMatchObject({ code: "unsupported" });
  });

  test("a lost restart is not hidden by a lost search", async () => {
    const { lan, module, set } = rig();
    let restarts = 0;
    const losesSearch = losesFirst(1, (bytes) => restarts > 0 && bytes.length === 4);
    lan.loses = (bytes) => (bytes.length === 22 && bytes[2] === 2 ? restarts++ === 0 : losesSearch(bytes));
    expect((await set({ name: "Used" })).statuses).toEqual(["verified"]);
    expect(module.settings.name).toBe("Used");
  });

  test("a module that is away for seconds after each write is waited for", async () => {
    const { clock, lan, module, set } = rig();
    let awayUntil = 0;
    lan.loses = (bytes) => {
      if (clock.now() < awayUntil) return true;
      if (bytes.length === 4 && bytes[2] > 3 && bytes[3] === 0x4b) awayUntil = clock.now() + 6000;
      return false;
    };
    expect((await set({ name: "Slow", "serial.baud": 9600 })).statuses).toEqual(["verified"]);
    expect(module.stored.port[1]).toBe(0x25);
  });

  test("lost acknowledgements cause no second write and no second restart", async () => {
    const { lan, module, set } = rig();
    let writes = 0;
    lan.loses = (bytes) => {
      if (bytes.length === 89) writes++;
      return bytes.length === 4 && bytes[3] === 0x4b;
    };
    expect((await set({ name: "Once" })).statuses).toEqual(["verified"]);
    expect([writes, module.restarts]).toEqual([1, 1]);
  });

  test("a lost write, restart or block is made up for", async () => {
    const { lan, module, set } = rig();
    const losses = [
      losesFirst(1, (bytes) => bytes.length === 106),
      losesFirst(1, (bytes) => bytes.length === 22 && bytes[2] === 2),
      losesFirst(1, (bytes) => bytes.length === 84),
    ];
    lan.loses = (bytes) => losses.some((loses) => loses(bytes));
    expect((await set({ "heartbeat.intervalS": 5 })).statuses).toEqual(["verified"]);
    expect(module.running.packets[1]).toBe(5);
  });

  test("a module that does not come back leaves the change unconfirmed", async () => {
    const { lan, module, set } = rig();
    module.onPower(() => lan.nodes.splice(0));
    expect(await set({ "network.dhcp": true })).toMatchObject({
      statuses: ["unconfirmed"],
      error: { code: "no-reply", hint: expect.stringContaining("DHCP") },
    });
  });

  test("firmware without the later blocks offers the rest", async () => {
    const result = await rig({ mainBlocksOnly: true }).set({ name: "Old", "heartbeat.intervalS": 5 });
    expect(result.statuses).toEqual(["verified", "refused"]);
  });

  test("a factory reset follows the login back to admin", async () => {
    const { call } = rig({ password: "other", ip: "10.0.0.5" });
    await call("modules.factoryReset", { target: { ...LAN, password: "other" } });
    expect((await call("settings.read", { target: LAN })).settings).toEqual(FACTORY);
  });

  test("reads of two modules at once do not mix", async () => {
    const { clock, host, twin } = rig();
    twin.stored.packets[1] = 9;
    const reads = [MAC, twin.mac].map((mac) => host.api.call("settings.read", { target: { ...LAN, mac } }));
    const snapshots = await clock.run(Promise.all(reads));
    expect(snapshots.map(({ settings }) => settings["heartbeat.intervalS"])).toEqual([60, 9]);
  });
});

test.each<Target>([
  { ...LAN, password: "oldpw" },
  { ...SERIAL, route: "cfg" },
  { ...SERIAL, route: "at" },
])("no password reaches traffic, results or the tree by $kind $route", async (target) => {
  const { clock, call, set, port, traffic, module } = rig({ password: "oldpw", atCommands: "later" });
  port.cfgLow = target.route === "cfg";
  await call("modules.locate", { target });
  const result = await set({ password: "newpw", ...(target.kind === "lan" && { "cloud.password": "skypw" }) }, target);
  await clock.advance(1000);
  expect([result.statuses, module.settings.password]).toEqual([["verified"], "newpw"]);
  expect(traffic.length).toBeGreaterThan(6);
  const everything = JSON.stringify([traffic, result, await call("modules.list", {})]);
  for (const secret of ["oldpw", "newpw", "skypw"]) {
    expect(everything).not.toContain(secret);
    expect(everything).not.toContain(bytesToHex(textToBytes(secret), ""));
  }
});

describe("T24", () => {
  test("its version is two nibbles, on the network and on the serial port", async () => {
    const { call, port } = rig({ t24Only: true });
    port.cfgLow = true;
    for (const target of [LAN, { ...SERIAL, route: "t24" } as const]) {
      expect((await call("settings.read", { target })).firmware).toBe("5.8");
    }
  });

  test("a module that speaks only T24 is found by its MAC and written", async () => {
    const { module, set } = rig({ t24Only: true });
    const result = await set({ "network.ip": "192.168.0.9", "serial.format": "E71", deviceId: 258 });
    expect(result).toMatchObject({ model: "USR-TCP232-T24", statuses: ["verified"] });
    expect(module.settings).toMatchObject({ ip: "192.168.0.9", format: "E71", deviceId: 258 });
  });

  test("a write that is ignored is put down to the password", async () => {
    const result = await rig({ t24Only: true }).set({ deviceId: 5 }, { ...LAN, password: "123456" });
    expect(result.error?.code).toBe("wrong-password");
  });

  test("on the serial port, the change waits for a restart", async () => {
    const { module, port, set } = rig();
    port.cfgLow = true;
    const before = copyMemory(module.stored);
    const result = await set({ "socket.localPort": 20109 }, { ...SERIAL, route: "t24" });
    expect(result.statuses).toEqual(["waiting-for-restart"]);
    expect(differences(before, module.stored)).toEqual(["port 12^01"]);
  });
});

describe("CFG pin", () => {
  const target = { ...SERIAL, route: "cfg" } as const;

  test("it reaches both main blocks with no login, and alters only their bytes", async () => {
    const { module, port, set } = rig({ password: "lost" });
    port.cfgLow = true;
    const before = copyMemory(module.stored);
    const rows = ONE_CHANGE.filter(([key]) => key === "network.ip" || key === "serial.baud");
    expect((await set(Object.fromEntries(rows), target)).statuses).toEqual(["verified"]);
    expect(differences(before, module.running).join()).toBe(rows.map(([, , bytes]) => bytes).join());
  });

  test("a byte damaged on the way is not written back", async () => {
    const { module, port, set } = rig();
    port.cfgLow = true;
    const [receive, isDamaged] = [port.receive.bind(port), losesFirst(1, (bytes) => bytes.length === 137)];
    port.receive = (bytes) => {
      const reply = receive(bytes);
      return isDamaged(reply) ? reply.with(11, 99) : reply;
    };
    await set({ name: "x" }, target);
    expect(module.settings).toMatchObject({ name: "x", ip: "192.168.0.7" });
  });

  test("with the pin open, the error gives the steps", async () => {
    await expect(rig().call("settings.read", { target })).rejects.toMatchObject({
      code: "no-reply",
      hint: expect.stringContaining("CFG (Reload) pin at ground"),
    });
  });

  test("the write-only block is checked, then written whole", async () => {
    const { module, port, call } = rig();
    port.cfgLow = true;
    const write = (values: Values) => call("network.writeExtended", { target, values });
    await expect(write({ "heartbeat.packet": "hex:0" })).rejects.toMatchObject({ code: "invalid-value" });
    await write({ "cloud.id": "42", "heartbeat.toNetwork": "on", "heartbeat.packet": "hi" });
    expect(bytesToText(module.running.cloud.subarray(0, 3))).toBe("42\0");
    expect(bytesToHex(module.running.packets.subarray(0, 6))).toBe("01 3C 02 00 68 69");
  });
});

describe("AT commands", () => {
  const target = { ...SERIAL, route: "at" } as const;

  test("a change of baud rate is followed, and the module is left passing data", async () => {
    const { module, port, set } = rig();
    const changes = { "serial.baud": 19200, "serial.format": "M72", "network.ip": "192.168.0.9" };
    const result = await set({ ...changes, "socket.mode": "tcp-server", "socket.localPort": 23 }, target);
    expect(result).toMatchObject({ statuses: ["verified"], target: { baud: 19200, format: "M72" } });
    expect(module.settings).toMatchObject({ baud: 19200, ip: "192.168.0.9", mode: "TCPS", localPort: 23 });
    expect(port.mode).toBe("data");
  });

  test("a module that was left in AT mode is read, and what AT cannot reach is refused", async () => {
    const { port, set } = rig();
    port.mode = "at";
    expect((await set({ name: "x", "network.dhcp": true }, target)).statuses).toEqual(["verified", "refused"]);
  });

  test("a command that the firmware ignores costs only its own setting", async () => {
    const { port, set } = rig();
    const receive = port.receive.bind(port);
    port.receive = (bytes) => {
      const reply = receive(bytes);
      return bytesToText(reply).includes("SOCKPORT") ? new Uint8Array() : reply;
    };
    expect((await set({ "serial.baud": 9600, "socket.localPort": 23 }, target)).statuses).toEqual([
      "verified",
      "refused",
    ]);
  });

  test.each<Partial<T2Options>>([
    { atCommands: "manual" },
    { atCommands: "manual", ignoresUnknown: true },
    { atCommands: "later" },
    { atCommands: "later", ignoresUnknown: true },
  ])("DHCP goes on and off with %j", async (firmware) => {
    const { module, set } = rig(firmware);
    expect([(await set({ "network.dhcp": true }, target)).statuses, module.settings.dhcp]).toEqual([
      ["verified"],
      true,
    ]);
    expect((await set({ "network.dhcp": false, "network.ip": "192.168.0.9" }, target)).statuses).toEqual(["verified"]);
    expect(module.settings).toMatchObject({ dhcp: false, ip: "192.168.0.9" });
  });

  test("later firmware takes the name server and more, and the network then shows the same", async () => {
    const { call, set, module } = rig({ atCommands: "later" });
    const shared = {
      "network.dns": "10.0.0.53",
      "network.httpPort": 8080,
      name: " Pump 7",
      user: "eng",
      "socket.maxClients": 9,
      "options.rfc2217": false,
      "options.linkPin": true,
      "options.restartOnFailure": true,
      "options.serialSetup": true,
    };
    const atOnly = { "socket.dropOldest": false, "options.clearBuffer": true, "options.idleRestartS": 600 };
    const { statuses, changes } = await set({ ...shared, ...atOnly }, target);
    expect([statuses, changes.length, module.restarts, module.settings.password]).toEqual([
      ["verified"],
      12,
      1,
      "admin",
    ]);
    expect((await call("settings.read", { target: { ...LAN, user: "eng" } })).settings).toMatchObject(shared);
  });

  test("what a route cannot carry is refused in the plan, and the rest is written", async () => {
    const { module, set } = rig({ atCommands: "later" });
    expect((await set({ name: "a,b", password: "c,d", user: "eng" }, target)).changes).toMatchObject([
      { key: "name", status: "refused", reason: expect.stringContaining("comma") },
      { key: "user", status: "verified" },
      { key: "password", status: "refused" },
    ]);
    const { changes } = await set({ "network.dns": "10.0.0.53" }, { ...LAN, user: "eng" });
    expect(changes).toMatchObject([{ from: "192.168.0.1", status: "refused", reason: expect.stringContaining("AT") }]);
    expect(module.restarts).toBe(1);
    await expect(set({ "options.idleRestartS": 59 }, target)).rejects.toThrow("at least 60");
  });

  test("firmware that ignores what it lacks is not asked for every later command", async () => {
    const { call, traffic, clock } = rig({ atCommands: "manual", ignoresUnknown: true });
    const { settings } = await call("settings.read", { target });
    await clock.advance(1000);
    expect(Object.keys(settings)).toHaveLength(10);
    const sent = traffic.map(({ bytes }) => bytesToText(hexToBytes(bytes))).join();
    expect([sent.includes("AT+WEBPORT"), sent.includes("AT+MID")]).toEqual([true, false]);
  });

  test.each([1, 2])("a reply that is %i commands late is not taken for another setting", async (lateBy) => {
    const { call, port } = rig({ atCommands: "later", maxClients: 7 });
    const receive = port.receive.bind(port);
    let held: Uint8Array[] | undefined;
    let hasStalled = false;
    port.receive = (bytes) => {
      const reply = receive(bytes);
      if (!hasStalled && bytesToText(bytes).includes("WEBPORT")) [held, hasStalled] = [[], true];
      if (!held) return reply;
      held.push(reply);
      if (held.length <= lateBy) return new Uint8Array();
      const all = concatBytes(...held);
      held = undefined;
      return all;
    };
    const reading = call("settings.read", { target });
    if (lateBy === 2) await expect(reading).rejects.toMatchObject({ code: "no-reply" });
    else
      expect((await reading).settings).toMatchObject({
        "network.httpPort": 80,
        name: "USR-TCP232-T2",
        "socket.maxClients": 7,
      });
  });

  test.each([{}, { atCommands: "later" }])("a factory reset follows the module to 115200 with %j", async (firmware) => {
    const { call, module } = rig({ ...firmware, baud: 4800, name: "Used" });
    expect(await call("modules.factoryReset", { target: { ...target, baud: 4800 } })).toEqual(target);
    expect(module.settings.name).toBe("USR-TCP232-T2");
  });
});
