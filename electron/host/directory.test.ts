import { describe, expect, test } from "vitest";
import { createDemoWorld } from "../../shared/simulator/demo.ts";
import { SimulatedTm } from "../../shared/simulator/tm/module.ts";
import { VirtualClock } from "../../shared/testing/virtual-clock.ts";
import { createDirectory } from "./directory.ts";
import { createHost } from "./host.ts";
import { createStorage } from "./storage.ts";

const DCON = { port: "demo", baud: 9600, format: "N81", protocol: "dcon", checksum: false };
const RTU = { ...DCON, protocol: "rtu" };
const at = (line, address) => ({ kind: "bus", ...line, address });

function rig() {
  const clock = new VirtualClock();
  const world = createDemoWorld(clock);
  const host = createHost({ clock, world });
  const call = (name, argument = {}) => clock.run(host.api.call(name, argument));
  const targetOf = async ({ id }) => (await call("modules.list")).find((module) => module.id === id)?.target;
  return { clock, world, host, call, targetOf };
}

describe("an address that is changed by hand", () => {
  test.each([
    ["a DCON command", DCON, 5, { text: "%0528000600" }, 40],
    ["a converter's command, into its own block", DCON, 20, { text: "$14A13" }, 19],
    ["a Modbus frame", RTU, 1, { text: "01 06 01 E4 00 28" }, 40],
    ["a write of several registers", RTU, 1, { text: "01 10 01 E4 00 01 02 00 28" }, 40],
    ["raw bytes", DCON, 5, { text: "25 30 35 32 38 30 30 30 36 30 30 0D", raw: true }, 40],
    ["nothing, when the module refuses", DCON, 5, { text: "%0528000A00" }, 5],
    ["nothing, in INIT mode", DCON, 0, { text: "%0005400600" }, 0],
  ])("moves the entry with %s", async (_name, line, from, frame, to) => {
    const { call, targetOf } = rig();
    const module = await call("modules.locate", { target: at(line, from) });
    await call("terminal.send", { line, ...frame });
    expect(await targetOf(module)).toMatchObject({ address: to });
  });

  test("moves the entry from Registers", async () => {
    const { call, targetOf } = rig();
    const module = await call("modules.locate", { target: at(RTU, 4) });
    await call("registers.write", { target: at(RTU, 4), table: "holding", offset: 484, values: [44] });
    expect(await targetOf(module)).toMatchObject({ address: 44, model: "tM-AD5" });
  });
});

test("two modules in INIT mode are named as the cause, and not the wiring", async () => {
  const { call, world } = rig();
  world.buses.get("demo").add(new SimulatedTm({ model: "tM-C8", address: 30, init: true }));
  await expect(call("settings.read", { target: at(DCON, 0) })).rejects.toMatchObject({
    message: expect.stringContaining("More than one module seems to be in INIT mode"),
    hint: expect.not.stringMatching(/wiring|termination|D\+/),
  });
});

test("a bus and its polling follow their serial server to a new address and socket", async () => {
  const { call, targetOf, host, clock } = rig();
  const server = { kind: "lan", network: "demo", mac: "d8:b0:4c:00:10:01" };
  const { id } = await call("modules.locate", { target: server });
  const socket = (await call("settings.read", { target: server })).settings["socket.localPort"];
  const module = await call("modules.locate", {
    target: at({ ...DCON, port: `tcp://192.168.0.20.demo.invalid:${socket}?latency=30` }, 1),
  });
  expect(module.behind).toBe(id);
  await call("io.watch", { id: "watch", target: module.target, parts: ["do"], intervalMs: 1000 });

  await call("settings.apply", { target: server, changes: { "network.ip": "192.168.0.40", "socket.localPort": 5000 } });
  expect(await targetOf(module)).toMatchObject({ port: "tcp://192.168.0.40.demo.invalid:5000?latency=30" });
  expect(await call("modules.list")).toHaveLength(2);
  await clock.run(new Promise((resolve) => host.api.on("io.sample", ({ sample }) => sample.ok && resolve(sample))));
});

describe("the list", () => {
  const found = (target, model, more = {}) => ({
    target,
    model,
    candidates: [],
    identity: model,
    init: false,
    ...more,
  });
  const server = (last, ip) => found({ kind: "lan", mac: `00:00:00:00:00:0${last}` }, "USR-TCP232-T2", { ip });
  const behind = (ip, model) => found(at({ ...RTU, port: `tcp://${ip}:20108` }, 1), model);
  const ports = (directory) =>
    directory.list().flatMap(({ target, model }) => (target.port ? [[model, target.port]] : []));

  test("keeps each bus with its own server when two swap addresses, or share one", () => {
    const directory = createDirectory(createStorage(), () => {});
    for (const module of [server(1, "10.0.0.1"), server(2, "10.0.0.2")]) directory.add(module);
    for (const module of [behind("10.0.0.1", "tM-C8"), behind("10.0.0.2", "tM-P8")]) directory.add(module);
    for (const module of [server(1, "10.0.0.2"), server(2, "10.0.0.1")]) directory.add(module);
    for (const module of [server(3, "10.0.0.1"), server(3, "10.0.0.3")]) directory.add(module);
    expect(ports(directory)).toEqual([
      ["tM-C8", "tcp://10.0.0.2:20108"],
      ["tM-P8", "tcp://10.0.0.1:20108"],
    ]);
  });

  test("does not hand one module's entry to another model at its place", () => {
    const directory = createDirectory(createStorage(), () => {});
    const first = directory.add(found(at(DCON, 0), "tM-R5"));
    expect(directory.add(found(at(DCON, 0), "tM-R5")).id).toBe(first.id);
    expect(directory.add(found(at(DCON, 0), "tM-C8")).id).not.toBe(first.id);
    expect(directory.list()).toHaveLength(1);
  });

  test("keeps a register map through a move, a search and a restart, and leaves none behind", () => {
    const storage = createStorage();
    const directory = createDirectory(storage, () => {});
    const map = {
      name: "Meter",
      values: [{ name: "power", table: "holding", offset: 0, type: "uint16", access: "r" }],
    };
    directory.setMap(directory.add(found(at(RTU, 1), "tM-C8")).id, map);
    directory.move(at(RTU, 1), at(RTU, 2));
    expect(directory.add(found(at(RTU, 2), "tM-C8")).target.map).toEqual(map);
    expect(directory.lastSeen().filter((target) => target.map)).toEqual([]);
    const restarted = createDirectory(storage, () => {});
    expect([1, 2].map((address) => restarted.add(found(at(RTU, address), "tM-C8")).target.map?.name)).toEqual([
      undefined,
      "Meter",
    ]);
  });
});
