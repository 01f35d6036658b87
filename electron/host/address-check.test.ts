import { expect, it } from "vitest";
import { identifyModule, openModule } from "../../shared/devices/identify.ts";
import { planChanges } from "../../shared/devices/plan.ts";
import { SimulatedStranger } from "../../shared/simulator/strangers/stranger.ts";
import { createRig } from "../../shared/testing/rig.ts";
import { checkNewAddress } from "./address-check.ts";

/** Plans to move a module from address 1 to 5, with a stranger that joins the bus once the module is read. */
async function move(stranger) {
  const rig = createRig({ modules: [{ model: "tM-C8" }] });
  const device = await rig.run(openModule(rig.client()));
  const plan = await rig.run(planChanges(device, { address: 5 }));
  rig.bus.add(new SimulatedStranger(stranger));
  const context = {
    lines: { get: () => rig.line },
    directory: { list: () => [] },
    devices: { identify: (target) => identifyModule(rig.client(target)) },
  };
  return rig.run(checkNewAddress(context, device, plan));
}

it.each([0, 100, 300, 450])("an address is free when a gateway says so after %i ms", async (timeoutMs) => {
  const { addressTaken, warnings } = await move({ address: 9, gateway: { exception: 0x0b, timeoutMs } });
  expect([addressTaken, warnings]).toEqual([undefined, []]);
});

it.each([{ delayMs: 100 }, { delayMs: 300 }, { quietMs: 40 }])("it is taken by a device with %j", async (habits) => {
  expect((await move({ address: 5, ...habits })).addressTaken).toBe(true);
});

it("a device that answers every address is named as such", async () => {
  expect((await move({ answersAll: "as-asked" })).warnings).toEqual([expect.stringContaining("answers every address")]);
});
