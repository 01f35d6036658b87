import { expect, test } from "vitest";
import { hasFailed } from "../../../shared/project/results.ts";
import { SimulatedConverter } from "../../../shared/simulator/converters/converter.ts";
import { powerCycle } from "../../../shared/simulator/device.ts";
import { SimulatedTm } from "../../../shared/simulator/tm/module.ts";
import { projectJob } from "../../../shared/testing/project-job.ts";
import { createRig } from "../../../shared/testing/rig.ts";
import { createHost } from "../host.ts";

const SCENARIOS = [
  {
    name: "a factory-new module gets its address, baud rate and protocol over Modbus",
    device: () => new SimulatedTm({ model: "tM-C8" }),
    table: ["model,address,baud,protocol,do.safe", "tM-C8,40,19200,ascii,5"],
    end: { address: 40, baud: 19200, protocol: "ascii" },
  },
  {
    name: "a module in INIT mode is set up over DCON",
    device: () => new SimulatedTm({ model: "tM-C8", init: true }),
    table: ["model,address,baud,protocol,checksum,do.safe", "tM-C8,40,19200,dcon,on,5"],
    end: { address: 40, baud: 19200, protocol: "dcon", checksum: true },
  },
  {
    name: "a converter moves with every line setting",
    device: () => new SimulatedConverter({ model: "I-7521" }),
    table: ["model,address,baud,format,checksum", "I-7521,40,19200,E71,on"],
    end: { address: 40, baud: 19200, format: "E71", checksum: true },
  },
];

/** Lets `frames` frames of the write pass, in either direction, and no more. False if the write needed no more. */
async function cutAndFinish(scenario, frames: number): Promise<boolean> {
  const device = scenario.device();
  const rig = createRig({ devices: [device], latencyMs: 1 });
  const job = projectJob(...scenario.table);
  let host = createHost({ clock: rig.clock, world: rig.world });
  const call = (name, argument) => rig.run(host.api.call(name, argument));

  const plan = await call("project.plan", job);
  let seen = 0;
  rig.bus.fault = () => {
    // Every third cut pulls the adapter instead of the bus cable.
    if (seen === frames && frames % 3 === 0) rig.clock.after(0, () => rig.bus.unplug());
    return seen++ < frames ? undefined : { drop: true };
  };
  const [first] = await call("project.write", { plan: plan.id, moveOutputs: true });
  rig.bus.fault = undefined;
  rig.bus.replug();
  const wasCut = seen > frames;
  expect(hasFailed(first), `the first run, cut after ${frames} frames`).toBe(wasCut);

  // A request and its reply are cut in turn. Of such pairs, every other one also loses the power and the snapshot.
  if (frames % 4 >= 2) {
    powerCycle(device);
    await rig.run(host.close());
    host = createHost({ clock: rig.clock, world: rig.world });
  }
  const second = await call("project.write", { plan: (await call("project.plan", job)).id, moveOutputs: true });
  expect(second.filter(hasFailed), `the second run, after ${frames} frames`).toEqual([]);

  device.setInitSwitch(false);
  powerCycle(device);
  expect(device.describe().connection, `after ${frames} frames`).toMatchObject(scenario.end);
  expect(await call("project.compare", job), `after ${frames} frames`).toMatchObject([{ status: "match" }]);
  await rig.run(host.close());
  return wasCut;
}

test.each(SCENARIOS)("the line is cut at every frame, and a second run finishes: $name", async (scenario) => {
  let frames = 0;
  while (await cutAndFinish(scenario, frames)) frames++;
  expect(frames).toBeGreaterThan(40);
});
