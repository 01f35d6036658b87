import { describe, expect, test } from "vitest";
import { createConverterRig } from "../../testing/converter-rig.ts";
import { scriptedModule } from "../../testing/scripted-module.ts";
import { openModule } from "../identify.ts";
import type { IoDriver } from "../io.ts";

test.each([
  ["7521", ">010502", [true, false], [true, false, true]],
  ["7522", ">010104", [false, true], [true]],
  ["7523", ">010005", [false], undefined],
  ["7522A", ">01081E", [false, true, true, true, true], [false, false, false, true, false]],
  ["7524", ">010101", [true], [true]],
  ["7527", ">010006", [false], [false]],
])("the I-%s maps %s to its own terminals", async (name, reply, di, outputs) => {
  const { client, clock } = scriptedModule({ $01M: `!01${name}`, $01A: "!01", $01F: "!01A3.0", "@01": reply });
  const { io } = await clock.run(openModule(client));
  expect(await clock.run((io as IoDriver).read(["di", "do", "ai"]))).toEqual({ di, do: outputs });
});

describe.each(["A2.0", "A3.08", "A4.01"])("firmware %s", (firmware) => {
  async function open() {
    const rig = createConverterRig({ model: "I-7521", firmware });
    return { rig, io: (await rig.open()).io as Required<IoDriver> };
  }

  test("sets outputs, reads inputs and samples them", async () => {
    const { rig, io } = await open();
    rig.converter.setInput("di.0", false);
    await rig.run(io.writeOutputs(0b011));
    await rig.run(io.writeOutput(0, false));
    const levels = { di: [false, true], do: [false, true, false] };
    expect(await rig.run(io.read(["di", "do"]))).toEqual(levels);
    expect(await rig.run(io.sampleSynchronized())).toEqual({ ...levels, fresh: true });
    expect([await rig.run(io.takeResetFlag()), await rig.run(io.takeResetFlag())]).toEqual([true, false]);
    await expect(io.writeOutputs(8)).rejects.toMatchObject({ code: "invalid-value" });
  });

  test("stores a safe value, puts the outputs back, and goes there when host-OK stops", async () => {
    const { rig, io } = await open();
    await rig.run(io.writeOutputs(0b001));
    const result = await rig.set({ "do.safe": 0b100, "watchdog.enabled": true, "watchdog.timeoutS": 5 });
    expect([result.movesOutputs, rig.converter.movements.at(-1)]).toEqual([true, 0b001]);
    for (let beat = 0; beat < 4; beat++) {
      await rig.run(io.sendHostOk());
      await rig.clock.advance(3000);
    }
    expect((await rig.run(io.read(["watchdog"]))).watchdog).toEqual({ enabled: true, timeoutS: 5, timedOut: false });

    await rig.clock.advance(3000);
    expect(await rig.run(io.read(["do", "watchdog"]))).toMatchObject({
      do: [false, false, true],
      watchdog: { timedOut: true },
    });
    await expect(rig.run(io.writeOutput(0, true))).rejects.toMatchObject({ code: "watchdog-timeout" });
    await rig.run(io.resetWatchdog());
    await rig.run(io.writeOutput(0, true));
    expect(rig.converter.movements.at(-1)).toBe(0b101);
  });
});

test.each([
  [/^~[02]$/, ["di", "do"], ["watchdog"]],
  [/^@$/, ["watchdog"], ["di", "do"]],
])("when %s is refused, that part fails alone", async (refuses, good, bad) => {
  const rig = createConverterRig({ model: "I-7521", quirks: { refuses } });
  const { unreadable, ...reading } = await rig.run((await rig.open()).io.read(["di", "do", "watchdog"]));
  expect([Object.keys(reading), Object.keys(unreadable)]).toEqual([good, bad]);
});
