import { expect, it } from "vitest";
import { bitsToMask } from "../../bytes.ts";
import { scriptedModule } from "../../testing/scripted-module.ts";
import { openModule } from "../identify.ts";
import { channelsUpTo } from "../io.ts";

/** The replies are written from the published facts, not taken from the simulator. */
async function readFrom(name, configuration, script, part) {
  const { client, clock } = scriptedModule({
    $01M: `!01${name}`,
    $01F: "!01A1.0",
    $012: `!01${configuration}`,
    ...script,
  });
  const device = await clock.run(openModule(client));
  return (await clock.run(device.io.read([part])))[part];
}

const brief = ({ value, unit, status }) => (value === null ? status : `${value} ${unit}`.trim());
const ZEROS = "0000".repeat(5);

it.each([
  ["7011", "0E0602", ">DCA2", ["-209.99 °C"]],
  ["7011", "180602", ">4000", ["100 °C"]],
  ["7011", "0F0601", ">+050.00", ["686 °C"]],
  ["7013", "200603", ">+119.40", ["119.4 Ω"]],
  ["7012", "0B0600", ">-123.45", ["-123.45 mV"]],
  ["7012", "080600", ">-00.000", ["0 V"]],
  ["7033", "200600", ">+9999+025.12-0000", ["over-range", "25.12 °C", "under-range"]],
  ["7033", "200602", ">+99994000-0000", ["over-range", "50 °C", "under-range"]],
  ["7018", "0F0600", `>+0025.0       +9999${"-9999.9".repeat(5)}`, ["25 °C", "disabled", "over-range"]],
  ["7018", "0F0602", `>7FFF4000    ${ZEROS}`, ["over-range", "686.02 °C", "disabled"]],
  ["7017", "080602", `>7FFF80000000${ZEROS}`, ["10 V", "-10 V", "0 V"]],
  ["4018", "0F0602", `>400000000000${ZEROS}`, ["685.02 °C"]],
  ["4018", "0E0600", `>+888888${"+025.00".repeat(7)}`, ["over-range", "25 °C"]],
])("a %s set to %s sends %s", async (name, configuration, reply, wanted) => {
  const inputs = await readFrom(name, configuration, { "#01": reply, $016: "?01" }, "ai");
  expect(inputs.map(brief).slice(0, wanted.length)).toEqual(wanted);
});

it("code 15 is a thermocouple on an I-7019 and 15 V on an ADAM-4117", async () => {
  const script = { "#01": `>${"+12.000".repeat(8)}`, $016: "!01FF" };
  for (const channel of channelsUpTo(8)) script[`$018C${channel}`] = `!01C${channel}R15`;
  expect(brief((await readFrom("7019R", "080600", script, "ai"))[7])).toBe("12 °C");
  expect(brief((await readFrom("4117", "000600", script, "ai"))[7])).toBe("12 V");
});

it.each([
  ["3A0600", ">+12.345", 12.345],
  ["3A0602", ">C000", 0xc000],
])("an unknown type in %s shows its code, and %s as sent", async (configuration, reply, value) => {
  const inputs = await readFrom("7012", configuration, { "#01": reply }, "ai");
  expect(inputs).toMatchObject([{ value, unit: "", unscaledType: "3A", raw: reply.slice(1) }]);
});

it("a variant with more inputs than its model gives no values", async () => {
  const script = { "#01": `>${"+025.00".repeat(10)}`, $016: "!0103FF" };
  await expect(readFrom("7018Z", "000600", script, "ai")).rejects.toMatchObject({ code: "bad-reply" });
});

it.each([
  ["7041", "!200100", "di", 0x2001],
  ["7052", "!810000", "di", 0x81],
  ["7063", "!058100", "di", 0x81],
  ["7063", "!058100", "do", 0x05],
  ["7042", "!100200", "do", 0x1002],
  ["4056S", "!017A00", "do", 0x17a],
])("a %s that answers %s has %s at %d", async (name, reply, part, mask) => {
  expect(bitsToMask(await readFrom(name, "400600", { $016: reply }, part))).toBe(mask);
});

it.each([
  ["310600", "12.000"],
  ["310601", "+050.00"],
  ["310602", "800"],
])("a 7021 set to %s reads %s as 12 mA", async (configuration, text) => {
  const outputs = await readFrom("7021", configuration, { $016: `!01${text}`, $018: `!01${text}` }, "ao");
  expect(outputs).toMatchObject([{ value: expect.closeTo(12, 2), unit: "mA" }]);
});
