import { expect, it } from "vitest";
import { scriptedModule } from "../../testing/scripted-module.ts";
import { tmFamily } from "./family.ts";

async function recognize(identity, script, connection) {
  const { client, clock, sent } = scriptedModule(script, connection);
  return { found: await clock.run(tmFamily.recognize(client, identity)), sent };
}

const byName = (name, script, connection) => recognize({ protocol: "dcon", name }, script, connection);
const byCode = (code, script) => recognize({ protocol: "modbus", code }, script, { protocol: "rtu" });

it("needs two frames for a DCON module", async () => {
  const { found, sent } = await byName("tAD4P2C2", { $01F: "!01A2.0", $012: "!01000600" });
  expect(found).toEqual({ model: "tM-AD4P2C2", candidates: [], firmware: "A2.0", init: false });
  expect(sent).toEqual(["$01F", "$012"]);
});

it("keeps a module that refuses or ignores every further question", async () => {
  expect((await byName("tC8", { $01F: "?01" })).found).toMatchObject({ model: "tM-C8", firmware: null });
  expect((await byCode("07005002", {})).found).toMatchObject({ model: "tM-AD5C", firmware: null });
});

it("sends nothing to a module of another family", async () => {
  const others = [byName("7521", {}), byName(null, {}), byName("tX9", {}), byCode("00701700", {})];
  for (const result of await Promise.all(others)) expect(result).toEqual({ found: undefined, sent: [] });
});

it("asks function 0x46 for the name where the registers settle nothing", async () => {
  const script = { "01 46 00": "01 46 00 07 22 40 01" };
  for (const code of [null, "00000000", "07224000"])
    expect((await byCode(code, script)).found.model).toBe("tM-AD4P2C2");
  expect((await byCode("07224001", script)).sent).not.toContain("01 46 00");
  const refusing = await byCode(null, { "01 46 00": "01 C6 01" });
  expect([refusing.found, refusing.sent.filter((frame) => !frame.startsWith("01 03 01 E2"))]).toEqual([
    undefined,
    ["01 46 00"],
  ]);
});

it("reports the stored format only if the module answers in it", async () => {
  expect((await byName("tC8", { $012: "!01404600" })).found.connection).toEqual({ format: "N82" });
  expect((await byName("tC8", { $012: ["!01408600", null] })).found.connection).toBeUndefined();
});

it.each([
  ["another stored address", { $002: "!01400600" }, true],
  ["another stored baud rate", { $002: "!00400A00" }, true],
  ["its switch at INIT", { $002: "!00400600", $00I: "!000" }, true],
  ["a stored Modbus protocol", { $002: "!00400600", $00I: "!001", $00P: "!0031" }, true],
  ["none of those", { $002: "!00400600", $00I: "!001", $00P: "!0030" }, false],
])("tells INIT mode from address 0 by %s", async (_sign, script, init) => {
  expect((await byName("tC8", script, { address: 0 })).found.init).toBe(init);
});

it.each([
  ["07330000", {}, ["tM-P3R3", "tM-PD3R3", "tM-P3POR3"]],
  ["07050000", {}, ["tM-R5"]],
  ["07008002", { "01 03 01 E6 00 01": "01 03 02 00 1A" }, ["tM-AD8C"]],
  ["07FFFFFF", { "01 03 01 A0 00 01": "01 03 02 00 02" }, ["tM-DA1P1R1"]],
])("offers candidates for the undocumented code %s, and chooses none", async (code, script, candidates) => {
  const { found, sent } = await byCode(code, script);
  expect(found).toMatchObject({ model: null, candidates });
  expect(sent.filter((frame) => !/^01 (0[1-4] |46 00$)/.test(frame))).toEqual([]);
});
