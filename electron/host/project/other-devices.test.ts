import { describe, expect, test } from "vitest";
import { DEMO_METER_MAP } from "../../../shared/devices/mapped/demo-map.ts";
import { mergeCaptured } from "../../../shared/project/capture.ts";
import { emptyProject } from "../../../shared/project/project.ts";
import { hasFailed } from "../../../shared/project/results.ts";
import { powerCycle } from "../../../shared/simulator/device.ts";
import { SimulatedMeter } from "../../../shared/simulator/meter/meter.ts";
import { createModule } from "../../../shared/simulator/mixed-bus.ts";
import { projectJobWith } from "../../../shared/testing/project-job.ts";
import { createRig } from "../../../shared/testing/rig.ts";
import { createHost } from "../host.ts";

function bench(devices, modules = []) {
  const rig = createRig({ devices, modules, latencyMs: 1 });
  const host = createHost({ clock: rig.clock, world: rig.world });
  const call = (name, argument) => rig.run(host.api.call(name, argument));
  const write = async (job, planner = "project.plan", ids = undefined) =>
    call("project.write", { plan: (await call(planner, job)).id, ids });
  const statuses = async (job) => (await call("project.compare", job)).map(({ status }) => status);
  return { rig, host, call, write, statuses };
}

const changed = (step) => step.changes.map(({ key, status }) => `${key} ${status}`);

describe("a device with a register map", () => {
  const meters = (...addresses) => addresses.map((address) => new SimulatedMeter({ address }));
  const job = (...rows) =>
    projectJobWith({ maps: [DEMO_METER_MAP] }, "model,map,address,value.Demand period,value.Location", ...rows);

  test("has only its listed settings compared, written and restored", async () => {
    const { call, write, statuses, host } = bench(meters(7, 8));
    const two = job("modbus,Demo meter,7,30,Hall B", ",demo meter,8,15");
    expect(await statuses(two)).toEqual(["differs", "match"]);
    expect(host.context.directory.list().map(({ target }) => target.map?.name)).toEqual(["Demo meter", "Demo meter"]);
    const steps = await write(two);
    expect(steps.map(changed)).toEqual([["value.Demand period verified", "value.Location verified"], []]);
    expect(steps[0].comparison).toMatchObject({ status: "match", actual: { "value.Current limit": 40 } });
    await write(two, "project.planRestore");
    const [{ actual }] = await call("project.compare", two);
    expect(actual).toMatchObject({ "value.Demand period": 15, "value.Location": "Pump house" });
  });

  test("is never taken from another place, and has no place in a batch", async () => {
    const { call, write } = bench(meters(1));
    const one = job("modbus,Demo meter,7,30");
    expect(await write(one)).toMatchObject([{ absence: "not-found", changes: [], offers: [] }]);
    expect(await call("project.batchProgress", one)).toMatchObject({ pending: [] });
  });

  test("that refuses a value fails, and one that withholds a setting is no match", async () => {
    const { write, statuses } = bench(meters(7));
    expect((await write(job("modbus,Demo meter,7,61"))).map(changed)).toEqual([["value.Demand period refused"]]);
    const values = [{ name: "Gain", table: "holding", offset: 500, type: "uint16", access: "setting" }];
    const wrong = projectJobWith({ maps: [{ name: "Drive", values }] }, "model,map,address,value.Gain", ",Drive,7,0");
    expect(await statuses(wrong)).toEqual(["unreadable"]);
    expect((await write(wrong)).map(changed)).toEqual([["value.Gain refused"]]);
  });

  test("is read into a project with its settings, and the map is held once", async () => {
    const { call } = bench(meters(7, 8));
    const place = { kind: "bus", port: "demo", baud: 9600, format: "N81", protocol: "rtu", checksum: false };
    const targets = [7, 8].map((address) => ({ ...place, address, map: DEMO_METER_MAP }));
    const { project } = mergeCaptured(emptyProject(), (await call("project.capture", { targets })).modules);
    expect(project.maps).toEqual([DEMO_METER_MAP]);
    expect(project.modules.map(({ map }) => map === project.maps[0])).toEqual([true, true]);
    expect(Object.keys(project.modules[0].settings).filter((key) => key.startsWith("value."))).toEqual([
      "value.Current limit",
      "value.Demand period",
      "value.Location",
    ]);
  });
});

describe("a table that keeps what it does not list", () => {
  test("finds modules in use at any line settings, and writes only its own columns", async () => {
    const { rig, write, statuses } = bench(
      [],
      [
        { model: "tM-C8", address: 5, baud: 19200, protocol: "dcon", checksum: true, responseDelayMs: 7 },
        { model: "tM-P8", address: 6, baud: 38400, protocol: "ascii", responseDelayMs: 7 },
      ],
    );
    const before = rig.modules.map(({ connection }) => connection);
    const job = projectJobWith({ keepUnlisted: true }, "model,address,responseDelayMs", "tM-C8,5,", "tM-P8,6,3");
    expect((await write(job)).map(changed)).toEqual([[], ["responseDelayMs verified"]]);
    expect(await statuses(job)).toEqual(["match", "match"]);
    expect(rig.modules.map(({ connection }) => connection)).toEqual(before);
  });
});

test("a write leaves the modules alone that are not ticked", async () => {
  const { write, statuses } = bench(
    [],
    [2, 3].map((address) => ({ model: "tM-C8", address })),
  );
  const job = projectJobWith({}, "model,address,responseDelayMs", "tM-C8,2,4", "tM-C8,3,4");
  expect(await write(job, "project.plan", ["1"])).toMatchObject([{ id: "1", comparison: { status: "match" } }]);
  expect(await statuses(job)).toEqual(["differs", "match"]);
});

describe("the other families", () => {
  const job = (...rows) => projectJobWith({}, "model,address,baud", ...rows);

  test.each(["dcon", "I-7017Z", "I-7024", "I-7060", "I-7080", "ADAM-4017+", "ADAM-4055", "M-7018"])(
    "a new %s takes an entry made offline, and is read back into an equal one",
    async (model) => {
      const device = createModule({ model, init: model !== "M-7018" });
      const { call, write, statuses } = bench([device]);
      const one = job(`${model},40,19200`);
      const [offer] = (await call("project.plan", one)).steps[0].offers;
      // Only a module that names itself is taken unasked.
      expect(offer !== undefined).toBe(model === "dcon" || model === "M-7018");
      const steps = await write({ ...one, take: offer && { 0: offer.target } });
      expect(steps.filter(hasFailed)).toEqual([]);
      device.setInitSwitch(false);
      powerCycle(device);
      const [{ status, target }] = await call("project.compare", one);
      expect([status, target.address, target.baud]).toEqual(["match", 40, 19200]);
      const { project, warnings } = mergeCaptured(
        emptyProject(),
        (await call("project.capture", { targets: [target] })).modules,
      );
      expect([warnings, await statuses({ file: null, project })]).toEqual([[], ["match"]]);
    },
  );

  test("a renamed module serves its entry, and one that gives another number does not", async () => {
    const { statuses } = bench([
      createModule({ model: "I-7017", address: 2, name: "TANKS" }),
      createModule({ model: "dcon", address: 3, name: "7016" }),
      createModule({ model: "I-7060", address: 4 }),
    ]);
    expect(await statuses(job("I-7017,2", "I-7017,3", "dcon,4"))).toEqual(["match", "wrong-model", "match"]);
  });

  test("another maker's device is neither taken for an M-7000 nor offered as one", async () => {
    const { write } = bench([new SimulatedMeter({ address: 1 }), new SimulatedMeter({ address: 6 })]);
    expect(await write(job("M-7018,5", "M-7018,6"))).toMatchObject([
      { absence: "not-found", offers: [] },
      { absence: "wrong-model" },
    ]);
  });

  test.each(["dcon", "I-7017", "ADAM-4017+", "M-7018"])(
    "a batch of %s goes from one module to the next",
    async (model) => {
      const factoryNew = model === "M-7018";
      const box = [0, 1].map(() => createModule({ model, init: !factoryNew }));
      const { rig, host, call, statuses } = bench([box[0]]);
      host.api.on("project.batch", ({ phase, done, pending }) => {
        if (phase === "swap") rig.bus.remove(box[done.length - 1]);
        if (phase === "waiting" && pending.length === 1) rig.bus.add(box[1]);
        if (phase === "rejected") void host.api.call("project.stop", {});
      });
      const two = job(`${model},20,19200`, `${model},21,19200`);
      expect(await call("project.batch", { ...two, port: "demo", factoryNew })).toMatchObject({ phase: "finished" });
      for (const device of box) {
        rig.bus.add(device).setInitSwitch(false);
        powerCycle(device);
      }
      expect(await statuses(two)).toEqual(["match", "match"]);
    },
  );
});
