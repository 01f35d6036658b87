import { writeFileSync } from "node:fs";
import { join } from "node:path";
import fastCheck from "fast-check";
import { describe, expect, it } from "vitest";
import { z } from "zod";
import { temporaryFolder } from "../../e2e/support/command.ts";
import { nothing } from "../../shared/api/define.ts";
import { calls } from "../../shared/api.ts";
import { createRig } from "../../shared/testing/rig.ts";
import { createHost } from "./host.ts";

const at = (address, more) => ({
  kind: "bus",
  port: "demo",
  address,
  baud: 9600,
  format: "N81",
  protocol: "rtu",
  checksum: false,
  ...more,
});

function hostWith(modules, options) {
  const rig = createRig({ modules });
  const host = createHost({ clock: rig.clock, world: rig.world, ...options });
  return { rig, host, call: (name, argument = {}) => rig.run(host.api.call(name, argument)) };
}

describe("a new address", () => {
  const modules = [
    { model: "tM-C8", address: 1 },
    { model: "tM-P8", address: 2 },
    { model: "tM-P8", address: 3, protocol: "dcon", checksum: true },
    { model: "tM-P8", address: 4, baud: 57600 },
  ];

  it.each([
    [2, true],
    [3, true],
    [5, false],
  ])("%i is reported as taken: %s", async (address, taken) => {
    const plan = await hostWith(modules).call("settings.plan", { target: at(1), changes: { address } });
    expect(plan.addressTaken ?? false).toBe(taken);
    expect(plan.warnings).toEqual(taken ? [expect.stringContaining("taken by tM-P8")] : []);
  });

  it("is reported as taken by a listed module at another baud rate", async () => {
    const { call } = hostWith(modules);
    await call("modules.locate", { target: at(4, { baud: 57600 }) });
    expect((await call("settings.plan", { target: at(1), changes: { address: 4 } })).warnings[0]).toContain("57600");
  });

  it("is also what a listed module has at the new baud rate", async () => {
    const { call } = hostWith([...modules, { model: "tM-P8", address: 1, baud: 57600 }]);
    await call("modules.locate", { target: at(1, { baud: 57600 }) });
    const isTaken = async (baud) => (await call("settings.plan", { target: at(1), changes: { baud } })).addressTaken;
    expect([await isTaken(57600), await isTaken(19200)]).toEqual([true, undefined]);
  });

  it("is not written when it was taken after the review", async () => {
    const { call } = hostWith(modules);
    const reviewed = await call("settings.plan", { target: at(1), changes: { address: 9 } });
    await call("settings.apply", { target: at(2), changes: { address: 9 } });
    await expect(call("settings.apply", { target: at(1), changes: { address: 9 }, reviewed })).rejects.toThrow(
      /taken by tM-P8.*Nothing was written/,
    );
  });

  it("replaces the entry of a module that has left it", async () => {
    const { host, call } = hostWith(modules);
    const gone = await call("modules.locate", { target: at(2) });
    host.context.directory.move(gone.target, at(9));
    const { id } = await call("modules.locate", { target: at(1) });
    await call("settings.apply", { target: at(1), changes: { address: 9 } });
    expect(await call("modules.list")).toMatchObject([{ id, model: "tM-C8" }]);
  });

  it("moves the module's entry, which keeps its id", async () => {
    const { call } = hostWith(modules);
    const { id } = await call("modules.locate", { target: at(1) });
    await call("settings.apply", { target: at(1), changes: { address: 9 } });
    expect(await call("modules.list")).toMatchObject([{ id, target: { address: 9 } }]);
  });
});

describe("a module that does not name itself", () => {
  const modules = [{ model: "tM-PD3R3" }];

  it("is never guessed", async () => {
    await expect(hostWith(modules).call("settings.read", { target: at(1) })).rejects.toMatchObject({
      code: "unknown-model",
      message: expect.stringContaining("tM-PD3R3"),
    });
  });

  it("does not leave its chosen model to the next module at its old address", async () => {
    const { host, call } = hostWith(modules);
    const found = await call("modules.locate", { target: at(1) });
    const { target } = await call("modules.setModel", { id: found.id, model: "tM-PD3R3" });
    await call("settings.apply", { target, changes: { address: 9 } });
    expect(host.context.directory.add(found).model).toBeNull();
  });

  it("does not inherit the model of a recognized module that was looked for there", async () => {
    const { call } = hostWith([...modules, { model: "tM-C8", address: 2 }]);
    const { id } = await call("modules.locate", { target: at(2) });
    expect(await call("modules.locate", { target: at(1), replaces: id })).toMatchObject({ model: null });
  });

  it("keeps the model that the user named, also in the next run", async () => {
    const storageFolder = temporaryFolder();
    const first = hostWith(modules, { storageFolder });
    const { id, model } = await first.call("modules.locate", { target: at(1) });
    expect(model).toBeNull();
    await first.call("modules.setModel", { id, model: "tm-pd3r3" });
    await first.rig.clock.advance(10_000);
    await first.host.close();
    expect(await hostWith(modules, { storageFolder }).call("modules.locate", { target: at(1) })).toMatchObject({
      model: "tM-PD3R3",
      modelChosen: true,
    });
  });
});

it("does not let the user overrule a module that names itself", async () => {
  const { call } = hostWith([{ model: "tM-C8" }]);
  await expect(call("settings.read", { target: at(1, { model: "tM-P8" }) })).rejects.toMatchObject({
    code: "wrong-model",
  });
});

it("frees the port when the window goes, but lets a write finish first", async () => {
  const { rig, host, call } = hostWith([{ model: "tM-C8" }]);
  await call("settings.read", { target: at(1) });
  expect(rig.bus.isOpen).toBe(true);
  await rig.run(host.endSession());
  expect(rig.bus.isOpen).toBe(false);

  const writeFunction = 6;
  rig.bus.fault = ({ from, bytes }) => void (from === "host" && bytes[1] === writeFunction && host.endSession());
  const { changes } = await call("settings.apply", { target: at(1), changes: { responseDelayMs: 3, address: 8 } });
  expect(changes.map((change) => change.status)).toEqual(["verified", "verified"]);
});

it("writes a reviewed plan only while the module is as it was shown", async () => {
  const { call } = hostWith([{ model: "tM-C8" }]);
  const write = { target: at(1), changes: { responseDelayMs: 3 } };
  const stale = await call("settings.plan", write);
  await call("settings.apply", { target: at(1), changes: { responseDelayMs: 7 } });
  await expect(call("settings.apply", { ...write, reviewed: stale })).rejects.toMatchObject({ code: "check-failed" });
  const reviewed = await call("settings.plan", write);
  expect((await call("settings.apply", { ...write, reviewed })).changes).toMatchObject([
    { from: 7, status: "verified" },
  ]);
});

it("refuses a plan that another write has overtaken, or is still overtaking", async () => {
  const { rig, host } = hostWith([{ model: "tM-C8" }]);
  const { devices } = host.context;
  const planned = async (responseDelayMs) => {
    const device = await devices.open(at(1));
    const plan = await devices.plan(device, { responseDelayMs });
    return () => devices.apply(device, plan, { moveOutputs: false });
  };
  const [first, during, after] = await rig.run(Promise.all([1, 2, 3].map(planned)));
  const writing = first();
  await expect(during()).rejects.toThrow("Another write");
  expect((await rig.run(writing)).after.settings.responseDelayMs).toBe(1);
  await expect(after()).rejects.toThrow("Another write");

  const tooLate = await rig.run(planned(4));
  await rig.run(host.close());
  await expect(tooLate()).rejects.toMatchObject({ code: "stopped" });
});

it("starts with damaged preferences", async () => {
  const storageFolder = temporaryFolder();
  writeFileSync(join(storageFolder, "preferences.json"), '{"theme":');
  expect(await createHost({ storageFolder }).api.call("preferences.get", {})).toEqual({});
});

/** Arguments with the right field names and arbitrary values get past the first check, which pure noise does not. */
function nearMisses(schema) {
  const fields = schema instanceof z.ZodObject ? Object.keys(schema.shape) : [];
  const plausible = fastCheck.constantFrom(
    at(1),
    "module-1",
    "demo",
    1,
    0,
    -1,
    true,
    "",
    [],
    {},
    { address: 2 },
    "__proto__",
  );
  const value = (field) => {
    // Ports stay on the simulator: nothing here may open a real one.
    if (/^(ports?|target)$/.test(field)) return fastCheck.constantFrom(at(1), at(300), "demo", ["demo"], null, -7);
    return fastCheck.oneof(plausible, fastCheck.jsonValue({ maxDepth: 2 }));
  };
  return fastCheck.record(Object.fromEntries(fields.map((field) => [field, value(field)])));
}

it.each(Object.keys(calls))("%s answers any argument with a result or a named error", async (name) => {
  const { rig, host } = hostWith([{ model: "tM-C8" }]);
  const argument = fastCheck.oneof(fastCheck.anything({ maxDepth: 2 }), nearMisses(calls[name].argument));
  await fastCheck.assert(
    fastCheck.asyncProperty(argument, async (given) => {
      const outcome = host.call(name, given);
      await rig.clock.advance(2000);
      await rig.run(host.endSession());
      await rig.clock.advance(20_000);
      expect((await outcome).error?.code).not.toBe("internal");
    }),
    // Nearly every argument passes for a call that takes none, and listing the ports is slow.
    { numRuns: calls[name].argument === nothing ? 3 : 60 },
  );
  await rig.run(host.close());
});

it.each(["constructor", "__proto__", "nothing", 5, null])("refuses the call name %j", async (name) => {
  expect(await createHost().call(name, {})).toMatchObject({ ok: false, error: { code: "usage" } });
});

it("never shows a reading decoded with the old range while a new one is being written", async () => {
  const { rig, host, call } = hostWith([{ model: "tM-AD5" }]);
  rig.module.setInput("ai.0", 0.5);
  const values = [];
  host.api.on("io.sample", ({ sample }) => values.push(sample.reading.ai[0].value));
  await call("io.watch", { id: "watch", target: at(1), parts: ["ai"], intervalMs: 0 });
  await rig.clock.advance(1000);
  await call("settings.apply", { target: at(1), changes: { "ai.type": "0A", responseDelayMs: 4 } });
  await rig.clock.advance(1000);
  expect(new Set(values.map((value) => value.toFixed(2)))).toEqual(new Set(["0.50"]));
});
