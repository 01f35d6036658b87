import { describe, expect, test } from "vitest";
import { DEMO_METER_MAP } from "../../../shared/devices/mapped/demo-map.ts";
import { mergeCaptured } from "../../../shared/project/capture.ts";
import { emptyProject } from "../../../shared/project/project.ts";
import { SimulatedMeter } from "../../../shared/simulator/meter/meter.ts";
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
