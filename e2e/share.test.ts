import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { readdirSync, renameSync, rmSync, symlinkSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { answerModbus } from "../shared/simulator/common/modbus.ts";
import { SimulatedModbusDevice } from "../shared/simulator/meter/modbus-device.ts";
import { COMMAND, multidrop, startCommand, temporaryFolder, testEnvironment, watchProcess } from "./support/command.ts";
import { opcua, visit } from "./support/opcua.ts";
import { writeProject } from "./support/project-file.ts";
import { missingTools, startPty } from "./support/pty.ts";

const eventually = (look) => expect.poll(look, { timeout: 40_000 });
const URL = /opc\.tcp:[^"\s]+/;
const PATIENT = "--listen 0 --timeout 1000 --json";
const entry = (label, model, address, protocol = "dcon", more = {}) => ({
  label,
  model,
  port: "Cabinet",
  settings: { address, protocol, baud: 9600, ...(protocol === "dcon" && { checksum: false }) },
  ...more,
});

async function bus(options) {
  const pty = await startPty(options);
  onTestFinished(() => pty.close());
  return pty;
}

async function share(words, command = startCommand(`share ${words} ${PATIENT}`)) {
  onTestFinished(() => command.stop());
  const [url] = await command.waitFor(URL);
  return { ...command, url };
}

async function client(...values) {
  const opened = await visit(...values);
  onTestFinished(() => opened.close());
  return opened;
}

class Registers extends SimulatedModbusDevice {
  words = [0xffff, 0xffff, 0xffff, 0xfffe, 0xff9c, 0, 0x7fc0, 0, 0x4869, 0, 0];

  answer(request) {
    const cell = (offset) => ({ read: () => this.words[offset], write: (word) => this.words.splice(offset, 1, word) });
    return answerModbus(new Map(this.words.map((_, offset) => [40001 + offset, cell(offset)])), 0, request);
  }
}

describe.skipIf(missingTools("socat"))("share", () => {
  test("serves values, units and bad statuses, read-only, and outlives its modules and its port", async () => {
    const modules = [
      { model: "tM-AD5", address: 1, protocol: "dcon" },
      { model: "tM-P4C4", address: 2, protocol: "rtu" },
      { model: "tM-C8", address: 3, protocol: "dcon" },
    ];
    const first = await bus({ modules });
    const [levels, pumps, valves] = first.modules;
    const link = join(temporaryFolder(), "ttyUSB");
    symlinkSync(first.path, link);
    const at = `--port ${link} --protocol dcon --timeout 1000`;
    expect((await multidrop(`set ${at} --address 1 ai.enabled=0x0F`)).stderr).toBe("");
    expect((await multidrop(`set ${at} --address 3 watchdog.timeoutS=25 watchdog.enabled=on`)).status).toBe(0);
    levels.setInput("ai.0", 2.5);
    const project = writeProject({ Cabinet: "COM9", Spare: undefined }, [
      entry("Tank 1/2", "tM-AD5", 1),
      entry("1:Pumps", "tM-P4C4", 2, "rtu"),
      entry("", "tM-C8", 3),
      entry("Mistaken", "tM-AD8", 2, "rtu", { port: "Spare" }),
    ]);
    const server = await share(`${project} --port Cabinet=${link} --trace`);
    const scada = await client(server.url);
    const tank = "Cabinet/Tank 1&/2";

    expect(server.url).toMatch(/^opc.tcp:\/\/127.0.0.1:\d+$/);
    expect(await scada.children("ObjectsFolder")).toEqual(["Cabinet", "Spare"]);
    expect(await scada.children("ns=1;s=Cabinet")).toEqual(["Tank 1/2", "1:Pumps", "tM-C8 #3"]);
    expect(await scada.children(`ns=1;s=${tank}`)).toEqual(["AI0", "AI1", "AI2", "AI3", "AI4"]);
    await eventually(() => scada.value(`${tank}/AI0`)).toBe(2.5);
    expect(await scada.value(`${tank}/AI0/EURange`)).toMatchObject({ low: -10, high: 10 });
    expect(await scada.value(`${tank}/AI0/EngineeringUnits`)).toMatchObject({
      displayName: { text: "V" },
      unitId: opcua.standardUnits.volt.unitId,
    });
    expect(await scada.value(`${tank}/AI4`)).toBe("BadOutOfService");
    expect(await scada.value("Spare/Mistaken/AI0")).toBe("BadConfigurationError");
    const { sourceTimestamp } = await scada.read(`${tank}/AI0`);
    await eventually(async () => +(await scada.read(`${tank}/AI0`)).sourceTimestamp).toBeGreaterThan(+sourceTimestamp);
    expect(await scada.write("Cabinet/1:Pumps/DO0", "Boolean", true)).toBe("BadNotWritable");
    const range = new opcua.Range({ low: 0, high: 1 });
    expect(await scada.write(`${tank}/AI0/EURange`, "ExtensionObject", range)).toBe("BadNotWritable");
    await server.waitFor(/watchdog of Cabinet\/tM-C8 #3 is on \(25 s\)/);

    const seen = [];
    const subscription = await scada.session.createSubscription2({
      requestedPublishingInterval: 50,
      requestedLifetimeCount: 10_000,
      publishingEnabled: true,
    });
    const item = await subscription.monitor({ nodeId: "ns=1;s=Cabinet/1:Pumps/DI1" }, { queueSize: 10 }, 2);
    item.on("changed", ({ statusCode, value }) => seen.push([statusCode.name, value.value]));
    await eventually(() => seen.at(-1)).toEqual(["Good", false]);
    pumps.setInput("di.1", true);
    await eventually(() => seen.at(-1)).toEqual(["Good", true]);
    pumps.setPower(false);
    await eventually(() => seen.at(-1)).toEqual(["BadNoCommunication", null]);
    levels.setInput("ai.0", -4);
    await eventually(() => scada.value(`${tank}/AI0`)).toBe(-4);

    await first.close();
    await eventually(() => scada.value(`${tank}/AI0`)).toBe("BadNotConnected");
    const second = await bus({ modules: modules.with(2, { ...modules[2], model: "tM-R5" }) });
    rmSync(link);
    symlinkSync(second.path, link);
    await eventually(() => scada.value(`${tank}/AI0`)).toBe(0);
    await eventually(() => seen.at(-1)).toEqual(["Good", false]);
    await eventually(() => scada.value("Cabinet/tM-C8 #3/DO0")).toBe("BadConfigurationError");

    await scada.close();
    const result = await server.stop();
    expect([result.status, result.json.url]).toEqual([0, server.url]);
    expect(result.stderr).not.toContain("~**");
    expect([...pumps.movements, ...valves.movements]).toEqual([]);
  });

  test("takes checked writes, keeps every digit of a map, and feeds a watchdog when asked", async () => {
    const device = new Registers({ address: 9 });
    const modules = [
      { model: "tM-DA1P1R1", address: 1, protocol: "dcon" },
      { model: "tM-P8", address: 2, protocol: "dcon" },
    ];
    const pty = await bus({ modules, devices: [device] });
    const [valve] = pty.modules;
    const at = `--port ${pty.path} --protocol dcon --timeout 1000 --address 1`;
    expect((await multidrop(`set ${at} watchdog.timeoutS=25 watchdog.enabled=on`)).status).toBe(0);
    const value = (name, offset, type, more) => ({ name, table: "holding", offset, type, access: "rw", ...more });
    const values = [
      value("Total", 0, "int64"),
      value("Setpoint", 4, "int16", { scale: 0.001, unit: "bar" }),
      value("__proto__", 5, "bool", { bit: 0 }),
      value("nodeId", 5, "bool", { bit: 1 }),
      value("Flow", 6, "float32", { access: "r" }),
      value("Name", 8, "string", { length: 2 }),
      value("Command", 10, "uint16", { access: "w" }),
      value("Absent", 500, "uint16"),
    ];
    const project = writeProject(
      { Cabinet: pty.path },
      [
        entry("Valve", "tM-DA1P1R1", 1),
        entry("Doors", "tM-P8", 2, "dcon", { settings: { address: 2 } }),
        entry("Drive", "Modbus device", 9, "rtu", { registerMap: "Drive" }),
      ],
      { registerMaps: [{ name: "Drive", values }] },
    );
    const server = await share(`${project} --allow-writes --host-ok --trace`);
    const scada = await client(server.url);
    const drive = (name) => `Cabinet/Drive/${name}`;
    await eventually(() => scada.value("Cabinet/Valve/DO0")).toBe(false);
    await eventually(() => scada.value("Cabinet/Doors/DI7")).toBe(false);
    await eventually(() => scada.value(drive("Name"))).toBe("Hi");

    expect(await scada.write("Cabinet/Valve/AO0", "Double", 99)).toBe("BadOutOfRange");
    expect(await scada.write("Cabinet/Valve/AO0", "Double", Number.NaN)).toBe("BadOutOfRange");
    expect(await scada.write("Cabinet/Valve/AO0", "String", "5")).toBe("BadTypeMismatch");
    expect(await scada.write("Cabinet/Valve/DO0", "Int32", 1)).toBe("BadTypeMismatch");
    expect(await scada.write("Cabinet/Valve/DI0", "Boolean", true)).toBe("BadNotWritable");
    expect(valve.movements).toEqual([]);
    expect(await scada.write("Cabinet/Valve/DO0", "Boolean", true)).toBe("Good");
    expect(await scada.value("Cabinet/Valve/DO0")).toBe(true);
    expect(await scada.write("Cabinet/Valve/AO0", "Float", 4.5)).toBe("Good");
    expect(await scada.value("Cabinet/Valve/AO0")).toBeCloseTo(4.5, 2);
    expect(valve.movements.map(({ output }) => output)).toEqual(["do.0", "ao.0"]);

    expect(await Promise.all(values.map(({ name }) => scada.value(drive(name))))).toEqual([
      [0xffffffff, 0xfffffffe],
      -0.1,
      false,
      false,
      "BadSensorFailure",
      "Hi",
      "BadNotReadable",
      "BadDeviceFailure",
    ]);
    expect(await scada.value(drive("Setpoint/EURange"))).toMatchObject({ low: -32.768, high: 32.767 });
    const bits = ["__proto__", "nodeId"].map((name) => scada.write(drive(name), "Boolean", true));
    expect(await Promise.all(bits)).toEqual(["Good", "Good"]);
    expect(await scada.write(drive("Total"), "Int64", [0x7fffffff, 0xfffffff1])).toBe("Good");
    expect(await scada.write(drive("Setpoint"), "Double", 1.234)).toBe("Good");
    expect(await scada.write(drive("Name"), "String", "Pump")).toBe("Good");
    expect(await scada.write(drive("Command"), "UInt16", 7)).toBe("Good");
    expect(await scada.write(drive("Setpoint"), "Double", 40)).toBe("BadOutOfRange");
    expect(await scada.write(drive("Name"), "String", "Too long")).toBe("BadOutOfRange");
    expect(await scada.write(drive("Flow"), "Double", 1)).toBe("BadNotWritable");
    expect(device.words).toEqual([0x7fff, 0xffff, 0xffff, 0xfff1, 1234, 3, 0x7fc0, 0, 0x5075, 0x6d70, 7]);
    expect(await scada.value(drive("Total"))).toEqual([0x7fffffff, 0xfffffff1]);
    await server.waitFor(/> ~\*\*/);
    await scada.close();
    expect((await server.stop()).stderr).not.toContain("sends no host-OK");
  });

  const UNSHARE = ["--map-current-user", "--keep-caps", "--net"];
  const lacksNamespaces = missingTools("nsenter", "ip") || spawnSync("unshare", [...UNSHARE, "true"]).status !== 0;

  test.skipIf(lacksNamespaces)("on another address, asks for encryption, trust and a login", async () => {
    const project = writeProject({ Cabinet: "demo" }, [entry("Pumps", "tM-P4C4", 1, "rtu")]);
    const env = testEnvironment({ MULTIDROP_SHARE_PASSWORD: "sécret" });
    const script = 'ip link set lo up && ip address add 10.9.0.1/32 dev lo && exec "$@"';
    const words = `share ${project} --host 10.9.0.1 --allow-writes --user scada --json`.split(" ");
    const child = spawn("unshare", [...UNSHARE, "sh", "-c", script, "sh", process.execPath, COMMAND, ...words], {
      env,
    });
    const server = await share("", watchProcess(child));
    expect(server.url).toBe("opc.tcp://10.9.0.1:4840");
    const inside = ["--target", String(child.pid), "--user", "--net", "--preserve-credentials"];
    const relay = createServer((socket) => {
      const socat = spawn("nsenter", [...inside, "socat", "-", "TCP:10.9.0.1:4840"]);
      socket.on("error", () => socat.kill()).pipe(socat.stdin.on("error", () => undefined));
      socat.stdout.pipe(socket);
    }).listen(0, "127.0.0.1");
    onTestFinished(() => void relay.close());
    await once(relay, "listening");
    const url = `opc.tcp://127.0.0.1:${relay.address().port}`;
    const secure = { securityMode: "SignAndEncrypt", securityPolicy: "Basic256Sha256" };
    const login = (password) => ({ type: opcua.UserTokenType.UserName, userName: "scada", password });

    await expect(visit(url, secure)).rejects.toThrow();
    await server.waitFor(/The client "Test client.*" was turned away/);
    const folder = join(env.MULTIDROP_DATA, "opcua");
    const [file] = readdirSync(join(folder, "rejected"));
    renameSync(join(folder, "rejected", file), join(folder, "trusted/certs", file));
    await eventually(() => visit(url, secure).then((opened) => opened.close().then(() => "in"), String)).toBe("in");
    await expect(visit(url)).rejects.toThrow();
    await expect(visit(url, { ...secure, securityMode: "Sign" })).rejects.toThrow();
    await expect(visit(url, secure, login("wrong"))).rejects.toThrow(/Denied|Rejected/);

    const reader = await client(url, secure);
    await eventually(() => reader.value("Cabinet/Pumps/DO2")).toBe(false);
    expect(await reader.write("Cabinet/Pumps/DO2", "Boolean", true)).toBe("BadUserAccessDenied");
    expect(await reader.value("Cabinet/Pumps/DO2")).toBe(false);
    const operator = await client(url, secure, login("sécret"));
    expect(await operator.write("Cabinet/Pumps/DO2", "Boolean", true)).toBe("Good");
    expect(await reader.value("Cabinet/Pumps/DO2")).toBe(true);
  });
});

test("share names what keeps it from starting", async () => {
  const modules = [entry("Pumps", "tM-P4C4", 1, "rtu")];
  const project = writeProject({ Cabinet: "demo" }, modules);
  const taken = createServer().listen(0, "127.0.0.1");
  onTestFinished(() => void taken.close());
  await once(taken, "listening");
  for (const [words, status, message] of [
    [`${project} --host 192.0.2.1 --allow-writes`, 2, "need a login"],
    [`${project} --host 127.0.0.1/8`, 2, "not an IP address"],
    [writeProject({}, []), 2, "no module with channels"],
    [writeProject({ Cabinet: undefined }, modules), 3, "has no path"],
    [`${project} --listen ${taken.address().port}`, 3, "Another program listens"],
  ]) {
    const result = await multidrop(`share ${words} --json`);
    expect([result.status, result.json.error.message]).toEqual([status, expect.stringContaining(message)]);
  }
});
