import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { models } from "../../../shared/devices/catalogue.ts";
import { type BatchState, hasFailed } from "../../../shared/project/results.ts";
import { SimulatedConverter } from "../../../shared/simulator/converters/converter.ts";
import { createDemoWorld } from "../../../shared/simulator/demo.ts";
import { powerCycle } from "../../../shared/simulator/device.ts";
import { SimulatedTm } from "../../../shared/simulator/tm/module.ts";
import { projectJob } from "../../../shared/testing/project-job.ts";
import { createRig } from "../../../shared/testing/rig.ts";
import { createHost } from "../host.ts";

function bench(modules = [], { demo = false } = {}) {
  const rig = createRig({ modules, latencyMs: 1 });
  const host = createHost({ clock: rig.clock, world: demo ? createDemoWorld(rig.clock) : rig.world });
  const call = (name, argument) => rig.run(host.api.call(name, argument));
  const write = async (job, planner = "project.plan", moveOutputs = false) =>
    call("project.write", { plan: (await call(planner, job)).id, moveOutputs });
  const statuses = async (job) => (await call("project.compare", job)).map(({ status }) => status);
  return { rig, host, call, write, statuses };
}

const changed = (step) => step.changes.map(({ key, status }) => `${key} ${status}`);

describe("compare", () => {
  test("tells the five outcomes apart", async () => {
    const { call } = bench([
      { model: "tM-C8", address: 2 },
      { model: "tM-C8", address: 3, responseDelayMs: 2 },
      { model: "tM-P8", address: 4 },
    ]);
    const rows = ["tM-C8,2,", "tM-C8,3,", "tM-C8,4,", "tM-C8,5,", "tM-C8,6,Attic"];
    expect(await call("project.compare", projectJob("model,address,port", ...rows))).toMatchObject([
      { status: "match", differences: [] },
      { status: "differs", differences: [{ key: "responseDelayMs", expected: 0, actual: 2 }] },
      { status: "wrong-model", actualModel: "tM-P8" },
      { status: "not-found" },
      { status: "no-port" },
    ]);
  });

  test("a port that is unplugged is missing for all its modules", async () => {
    const { rig, statuses } = bench([{ model: "tM-C8" }]);
    rig.bus.unplug();
    expect(await statuses(projectJob("model,address", "tM-C8,1", "tM-C8,2"))).toEqual(["no-port", "no-port"]);
  });

  test("settings that wait for a restart are no match until it", async () => {
    const { rig, call, write, statuses } = bench([{ model: "tM-C8", address: 5 }]);
    const job = projectJob("model,address,baud", "tM-C8,5,19200");
    expect((await write(job)).map(changed)).toEqual([["baud waiting-for-restart"]]);
    const [{ differences }] = await call("project.compare", job);
    expect(differences).toEqual([{ key: "baud", expected: 19200, actual: 9600, waitingForRestart: true }]);
    expect(await write(job)).toMatchObject([
      { changes: [], notes: expect.arrayContaining([expect.stringMatching(/^Restart/)]) },
    ]);
    powerCycle(rig.module);
    expect(await statuses(job)).toEqual(["match"]);
  });
});

test("a module in INIT mode is compared by what it has stored, and marked", async () => {
  const { call } = bench([{ model: "tM-C8", address: 9, init: true }]);
  const job = projectJob("model,address", "tM-C8,9");
  expect(await call("project.compare", job)).toMatchObject([{ status: "match", init: true }]);
});

test("a module that gives its twin's Modbus name serves an entry at its place, but is not taken as a new one", async () => {
  const { write, statuses } = bench([{ model: "tM-P4C4", address: 5 }, { model: "tM-P8" }]);
  const job = projectJob("model,address,responseDelayMs", "tM-P4A4,5,3", "tM-PDW8,6,3");
  expect(await write(job)).toMatchObject([{ changes: [{ status: "verified" }] }, { changes: [], offers: [{}] }]);
  expect(await statuses(job)).toEqual(["match", "not-found"]);
});

test("a restore that is limited to one port leaves the others alone", async () => {
  const { call, write } = bench([2, 3].map((address) => ({ model: "tM-C8", address })));
  const job = projectJob("model,address,responseDelayMs,port,path", "tM-C8,2,4,A,demo", "tM-C8,3,4,B,demo");
  await write(job);
  expect((await call("project.planRestore", { ...job, ids: ["1"] })).steps).toMatchObject([{ address: 3 }]);
});

describe("which module is written", () => {
  const two = projectJob("model,address", "tM-C8,5", "tM-C8,6");

  test("a new module that two entries could mean goes to neither, until one is named", async () => {
    const { rig, write } = bench([{ model: "tM-C8" }]);
    expect((await write(two)).map(({ error }) => error.message)).toEqual(
      Array(2).fill(expect.stringContaining("2 entries could be meant")),
    );
    expect(rig.module.connection.address).toBe(1);
    expect(await write({ ...two, ids: ["1"] })).toMatchObject([
      { notes: [expect.stringContaining("Takes the tM-C8 at address 1")] },
    ]);
    expect(rig.module.connection.address).toBe(6);
  });

  test("of two new modules, only a chosen one is taken", async () => {
    const { rig, call, write } = bench([{ model: "tM-C8" }, { model: "tM-C8", init: true }]);
    const job = { ...two, ids: ["0"] };
    const [{ offers, changes }] = (await call("project.plan", job)).steps;
    expect([offers.length, changes]).toEqual([2, []]);
    await write({ ...job, take: { 0: offers.find(({ description }) => description.includes("INIT")).target } });
    rig.modules[1].setInitSwitch(false);
    powerCycle(rig.modules[1]);
    expect(rig.modules.map(({ connection }) => connection.address)).toEqual([1, 5]);
  });

  test("the module of an entry at the factory address is not taken for a new one", async () => {
    const { rig, write } = bench([{ model: "tM-C8" }]);
    const job = projectJob("model,address", "tM-C8,1", "tM-C8,6");
    expect(await write({ ...job, ids: ["1"] })).toMatchObject([{ absence: "not-found" }]);
    expect(rig.module.connection.address).toBe(1);
  });

  test("a module still in INIT mode belongs to the entry that it was given", async () => {
    const { write } = bench([{ model: "tM-C8", init: true }]);
    await write({ ...two, ids: ["0"] });
    expect(await write({ ...two, ids: ["1"] })).toMatchObject([{ absence: "not-found", changes: [] }]);
    expect(await write(two)).toMatchObject([{ changes: [], target: { address: 0 } }, { absence: "not-found" }]);
  });

  test("so does one that keeps the factory address until its restart", async () => {
    const { write } = bench([{ model: "tM-C8", quirks: { modbusAddressAfterRestart: true } }]);
    await write({ ...two, ids: ["1"] });
    const job = projectJob("model,address", "tM-C8,1", "tM-C8,6");
    expect(await write(job)).toMatchObject([{ absence: "not-found" }, { changes: [], target: { address: 1 } }]);
  });

  test("a used spare may have the address of a module that is alive", async () => {
    const { write } = bench([
      { model: "tM-C8", address: 5 },
      { model: "tM-C8", address: 5, init: true },
    ]);
    expect((await write(two)).map(changed)).toEqual([[], ["address waiting-for-restart"]]);
  });

  test("a new module that fits several models is offered, not taken", async () => {
    const { call } = bench([{ model: "tM-PD3R3" }]);
    const { steps } = await call("project.plan", projectJob("model,address", "tM-P3R3,5"));
    expect(steps).toMatchObject([{ absence: "not-found", offers: [{}] }]);
  });

  test("a module that changed after the plan was shown is left alone", async () => {
    const { rig, call } = bench([{ model: "tM-C8" }]);
    const plan = await call("project.plan", { ...two, ids: ["0"] });
    rig.bus.remove(rig.module);
    const other = rig.bus.add(new SimulatedTm({ model: "tM-C8", responseDelayMs: 9 }));
    expect(await call("project.write", { plan: plan.id })).toMatchObject([{ error: { code: "check-failed" } }]);
    expect(other.connection.address).toBe(1);
  });
});

describe("before the first write", () => {
  const modules = [2, 3].map((address) => ({ model: "tM-C8", address, protocol: "dcon" }));
  const header = "model,address,protocol,responseDelayMs,do.safe";
  const untouched = projectJob(header, "tM-C8,2,dcon", "tM-C8,3,dcon");

  test("a plan that drives outputs of the last module stops the first too", async () => {
    const { rig, write, statuses } = bench(modules);
    const job = projectJob(header, "tM-C8,2,dcon,5,", "tM-C8,3,dcon,,1");
    await expect(write(job)).rejects.toMatchObject({ code: "moves-outputs" });
    expect(await statuses(untouched)).toEqual(["match", "match"]);
    expect(rig.modules[1].movements.filter(({ cause }) => cause === "request")).toEqual([]);
    await write(job, "project.plan", true);
    expect(await statuses(job)).toEqual(["match", "match"]);
  });

  test("so does an invalid value", async () => {
    const { write, statuses } = bench(modules);
    await expect(write(projectJob(header, "tM-C8,2,dcon,5,", "tM-C8,3,dcon,99,"))).rejects.toMatchObject({
      code: "invalid-value",
    });
    expect(await statuses(untouched)).toEqual(["match", "match"]);
  });
});

test("a setting that INIT mode cannot reach is left for the run after the restart", async () => {
  const { rig, write, statuses } = bench([{ model: "tM-C8", init: true }]);
  const job = projectJob("model,address,watchdog.outputAfterTimeout", "tM-C8,5,on");
  const [first] = await write(job);
  expect(changed(first)).toEqual(["watchdog.outputAfterTimeout refused", "address waiting-for-restart"]);
  rig.module.setInitSwitch(false);
  powerCycle(rig.module);
  expect((await write(job)).map(changed)).toEqual([["watchdog.outputAfterTimeout verified"]]);
  expect(await statuses(job)).toEqual(["match"]);
});

test("the snapshot outlives an interrupted run and the run that finishes it", async () => {
  const { rig, call, write, statuses } = bench([{ model: "tM-C8", address: 9, responseDelayMs: 2 }]);
  const job = projectJob("model,address,responseDelayMs,do.safe", "tM-C8,5,7,3");
  const target = { kind: "bus", port: "demo", ...rig.module.connection };
  const plan = await call("project.plan", { ...job, take: { 0: target } });
  let writes = 0;
  rig.bus.fault = ({ from, bytes }) => {
    if (from === "host" && bytes[1] > 4) writes++;
    return writes > 1 ? { drop: true } : undefined;
  };
  expect((await call("project.write", { plan: plan.id })).some(hasFailed)).toBe(true);
  expect(await call("project.snapshot", job)).toMatchObject({ interrupted: true });
  rig.bus.fault = undefined;

  expect((await write(job)).some(hasFailed)).toBe(false);
  expect(await statuses(job)).toEqual(["match"]);
  await write(job, "project.planRestore");
  expect(await statuses(projectJob("model,address,responseDelayMs", "tM-C8,9,2"))).toEqual(["match"]);
  expect(await call("project.snapshot", job)).toBeNull();
});

describe("serial servers", () => {
  const server = (mac) => projectJob("model,mac,network,name,network.ip", `T2,${mac},demo,Gate,192.168.0.77`);

  test("are written by MAC, with a password that is not in the project", async () => {
    const { write, statuses } = bench([], { demo: true });
    const job = server("d8:b0:4c:00:10:04");
    expect(await statuses(job)).toEqual(["unreadable"]);
    expect((await write({ ...job, login: { password: "demo" } })).some(hasFailed)).toBe(false);
    expect(await statuses(job)).toEqual(["match"]);
  });

  test("a dead one is replaced only by one that is chosen", async () => {
    const { call, write, statuses } = bench([], { demo: true });
    const job = { ...server("d8:b0:4c:00:99:99"), ids: ["0"] };
    const [{ offers, changes }] = (await call("project.plan", job)).steps;
    expect(changes).toEqual([]);
    await write({ ...job, take: { 0: offers.find(({ target }) => target.mac.endsWith("10:03")).target } });
    expect(await statuses(server("d8:b0:4c:00:10:03"))).toEqual(["match"]);
  });
});

describe("batch", () => {
  function batchBench(job) {
    const { rig, host, call } = bench();
    let state: BatchState;
    let running: Promise<BatchState>;
    host.api.on("project.batch", (next) => {
      state = next;
    });
    return {
      rig,
      start(options = {}) {
        running = host.api.call("project.batch", { ...job, port: "demo", ...options });
      },
      async stop() {
        await call("project.stop", {});
        return rig.run(running);
      },
      /** Leaves the module on the line for a while, then takes it off and starts it normally. */
      async plug(module, init = true) {
        await rig.clock.advance(4000);
        rig.bus.add(module);
        module.setInitSwitch(init);
        powerCycle(module);
        await rig.clock.advance(8000);
        module.setInitSwitch(false);
        powerCycle(module);
        rig.bus.remove(module);
        return state;
      },
    };
  }
  const fresh = (model = "tM-C8") => new SimulatedTm({ model });
  const job = projectJob("model,address", "tM-C8,1", "tM-C8,2", "tM-C8,3");

  test("no module is taken twice, also after a restart, and the all-factory entry comes last", async () => {
    const { start, stop, plug } = batchBench(job);
    const box = [fresh(), fresh(), fresh()];
    start();
    expect(await plug(fresh("tM-P8"))).toMatchObject({ phase: "rejected", done: [] });
    expect(await plug(box[0])).toMatchObject({ phase: "swap", done: ["1"] });
    expect((await plug(box[0])).message).toContain("done already: it is tM-C8 at address 2");
    await stop();
    start();
    expect(await plug(box[0])).toMatchObject({ phase: "rejected", done: ["1"] });
    await plug(box[1]);
    await plug(box[2]);
    expect(await stop()).toMatchObject({ phase: "finished", pending: [] });
    expect(box.map(({ connection }) => connection.address)).toEqual([2, 3, 1]);
  });

  test("a swap with no silence in between is noticed too", async () => {
    const { rig, start, stop } = batchBench(projectJob("model,address", "tM-C8,2", "tM-C8,3"));
    start();
    for (const model of ["tM-P8", "tM-C8", "tM-C8"]) {
      const module = rig.bus.add(new SimulatedTm({ model, init: true }));
      await rig.clock.advance(8000);
      rig.bus.remove(module);
    }
    expect(await stop()).toMatchObject({ phase: "finished" });
  });

  test("a module pulled during its write gets the same entry when it is back", async () => {
    const { rig, start, stop, plug } = batchBench(projectJob("model,address,baud", "tM-C8,2,19200", "tM-C8,3,19200"));
    const module = fresh();
    let cut = false;
    rig.bus.fault = ({ bytes }) => {
      const fault = cut ? { drop: true } : undefined;
      cut ||= bytes[0] === "%".charCodeAt(0);
      return fault;
    };
    start();
    expect(await plug(module)).toMatchObject({ done: [] });
    rig.bus.fault = undefined;
    expect(await plug(module)).toMatchObject({ done: ["0"] });
    expect(module.connection).toMatchObject({ address: 2, baud: 19200 });
    await stop();
  });

  test("a module outside INIT mode is taken only when that is asked for", async () => {
    const { start, stop, plug } = batchBench(job);
    const module = fresh();
    start();
    expect(await plug(module, false)).toMatchObject({ phase: "waiting" });
    await stop();
    start({ factoryNew: true });
    expect(await plug(module, false)).toMatchObject({ done: ["1"] });
    expect(module.connection.address).toBe(2);
    await stop();
  });
});

test.each(models.filter(({ family }) => ["tm", "i-752n", "tm-752n"].includes(family)))(
  "a factory-new $name takes an entry made offline",
  async ({ name, family }) => {
    const { rig, call, write, statuses } = bench();
    const device = rig.bus.add(
      family === "tm" ? new SimulatedTm({ model: name }) : new SimulatedConverter({ model: name }),
    );
    const job = projectJob("model,address,baud", `${name},40,19200`);
    const [offer] = (await call("project.plan", job)).steps[0].offers;
    const steps = await write({ ...job, take: offer && { 0: offer.target } });
    expect(steps.flatMap(({ changes }) => changes.map(({ key }) => key))).toEqual(["address", "baud"]);
    powerCycle(device);
    expect(await statuses(job)).toEqual(["match"]);
  },
);

test("a converter with firmware 3 keeps its end characters unless the entry names one, and is found with it", async () => {
  const { rig, write, statuses } = bench();
  rig.bus.add(new SimulatedConverter({ model: "I-7522", firmware: "A3.08" }));
  expect((await write(projectJob("model,address", "I-7522,16"))).map(changed)).toEqual([["address verified"]]);
  const job = projectJob("model,address,endChar", "I-7522,16,none");
  expect((await write(job)).map(changed)).toEqual([["endChar verified"]]);
  expect(await statuses(job)).toEqual(["match"]);
});

test("Save As carries the snapshot and the batch progress, and the first file keeps its own", async () => {
  const folder = mkdtempSync(join(tmpdir(), "multidrop-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const { host, call, write } = bench([
    { model: "tM-C8", init: true },
    { model: "tM-P8", address: 6 },
  ]);
  const [first, second] = ["a.json", "b.json"].map((name) => host.context.files.grant(join(folder, name)).id);
  const job = { ...projectJob("model,address,responseDelayMs", "tM-C8,5,3", "tM-P8,6,3"), file: first };
  await call("project.batch", { ...job, ids: ["0"], port: "demo" });
  await write({ ...job, ids: ["1"] });
  await call("project.adopt", { file: second, from: first });
  for (const file of [first, second]) {
    expect(await call("project.snapshot", { file })).toMatchObject({ modules: 1 });
    expect(await call("project.batchProgress", { ...job, file })).toMatchObject({ done: ["0"] });
  }
});
