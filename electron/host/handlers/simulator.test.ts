import { expect, onTestFinished, test } from "vitest";
import { createRig } from "../../../shared/testing/rig.ts";
import { createHost } from "../host.ts";

function start(modules = []) {
  const { clock, world } = createRig({ modules });
  const host = createHost({ clock, world });
  onTestFinished(() => host.close());
  return host.api;
}

test("every listed model can be added, started in INIT and removed", async () => {
  const api = start();
  const models = await api.call("simulator.models", {});
  expect(models).toHaveLength(71);
  for (const model of models) {
    const { id, ...added } = await api.call("simulator.add", { model });
    expect(added).toMatchObject({ model, bus: "demo", powered: true, startedInInit: false });
    await api.call("simulator.setInit", { id, on: true });
    expect(await api.call("simulator.powerCycle", { id })).toMatchObject({ startedInInit: true });
    await api.call("simulator.remove", { id });
    await expect(api.call("simulator.powerCycle", { id })).rejects.toThrow(/no longer on the bus/);
  }
  expect(await api.call("simulator.list", {})).toEqual([]);
});

test("a wrong input or value is refused by name", async () => {
  const api = start([{ model: "tM-AD4P2C2" }]);
  const [{ id }] = await api.call("simulator.list", {});
  const set = (input, value) => api.call("simulator.setInput", { id, input, value });
  await expect(set("ai.4", 1)).rejects.toThrow(/no input "ai.4"/);
  await expect(set("ai.0", true)).rejects.toThrow("AI0 takes a number.");
  await expect(set("di.0", 1)).rejects.toThrow("DI0 takes on or off.");
  expect((await set("ai.0", 4.5)).inputs[0]).toMatchObject({ value: 4.5, unit: "V" });
});
