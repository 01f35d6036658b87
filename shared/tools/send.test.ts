import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { FIRST_LISTEN_MS } from "../bus/turns.ts";
import { hexToBytes, textToBytes } from "../bytes.ts";
import { models, requireModel } from "../devices/catalogue.ts";
import { MultidropError } from "../errors.ts";
import { SimulatedConverter } from "../simulator/converters/converter.ts";
import { createRig, type Rig } from "../testing/rig.ts";
import { presetsFor } from "./presets.ts";
import { changesSettings, sendFrame } from "./send.ts";
import { type LineSettings, parseFrame } from "./typed-frame.ts";

const DCON: LineSettings = { port: "demo", baud: 9600, format: "N81", protocol: "dcon", checksum: false };
const RTU: LineSettings = { ...DCON, protocol: "rtu" };

function send(rig: Rig, text: string, settings = DCON, { raw = false, model = undefined as string | undefined } = {}) {
  const frame = parseFrame({ line: settings, text, raw });
  return rig.run(sendFrame(rig.line, frame, { settings, model: model ? requireModel(model) : undefined }));
}

describe.each([false, true])("with an adapter whose echo is %s", (echo) => {
  test.each(["rtu", "ascii"] as const)("a %s write is answered by the module, never by the echo", async (protocol) => {
    const settings = { ...DCON, protocol };
    const rig = createRig({ modules: [{ model: "tM-C8", protocol }], echo });
    await expect(send(rig, "09 06 01 E7 00 05", settings)).rejects.toMatchObject({ code: "no-reply" });
    await rig.run(rig.line.close());
    expect(await send(rig, "010500 02ff00", settings)).toMatchObject({ reply: "01 05 00 02 FF 00", refused: false });
    expect(rig.module.movements).toHaveLength(1);
    expect(await send(rig, "01 06 01 E7 00 63", settings)).toMatchObject({ reply: "01 86 03", refused: true });
  });

  test("raw bytes go out as they are", async () => {
    const rig = createRig({ modules: [{ model: "tM-C8", protocol: "dcon" }], echo });
    expect(await send(rig, "24 30 31 4D 0D", DCON, { raw: true })).toMatchObject({ meaning: "As text: !01tC8<CR>" });
  });
});

test("the checksum is added, checked and left out", async () => {
  const rig = createRig({ modules: [{ model: "tM-C8", protocol: "dcon", checksum: true }] });
  expect(await send(rig, "$012", { ...DCON, checksum: true })).toMatchObject({ request: "$012", reply: "!01400640" });
});

test("a frame is sent once, also when its reply is lost", async () => {
  const rig = createRig({ modules: [{ model: "tM-C8", protocol: "dcon" }] });
  let requests = 0;
  rig.bus.fault = ({ from }) => {
    requests += Number(from === "host");
    return { drop: from === "device" };
  };
  await expect(send(rig, "$01M")).rejects.toMatchObject({ code: "no-reply" });
  expect(requests).toBe(1);
});

test("a broadcast waits for nothing, and a typed CRC is pointed out", async () => {
  const rig = createRig({ modules: [{ model: "tM-C8" }] });
  expect(await send(rig, "~**")).toMatchObject({ reply: null });
  expect(await send(rig, "00 05 00 00 00 00", RTU)).toMatchObject({ reply: null });
  expect(rig.clock.now()).toBeLessThan(FIRST_LISTEN_MS + 50);
  await expect(send(rig, "01 03 00 00 00 01 84 0A", { ...RTU, baud: 1200 })).rejects.toMatchObject({
    hint: expect.stringContaining("ends in a CRC"),
  });
});

test.each([
  ["$AAM", "AA stands for the address"],
  ["$01m", "capital letters"],
  ["$01Z", "not a known command of the tM-C8"],
  ["$02M", "Check the power"],
])("silence after %s gets the likeliest advice", async (text, advice) => {
  const rig = createRig({ modules: [{ model: "tM-C8", protocol: "dcon" }] });
  await expect(send(rig, text, DCON, { model: "tM-C8" })).rejects.toMatchObject({
    code: "no-reply",
    hint: expect.stringContaining(advice),
  });
});

test("another module's reply is not read as this one's", async () => {
  const rig = createRig({ modules: [{ model: "tM-C8", protocol: "dcon" }] });
  rig.bus.fault = ({ from }) => (from === "device" ? { leading: [...textToBytes("!0280\r")] } : undefined);
  expect(await send(rig, "$01M")).toMatchObject({ reply: "!01tC8" });
  expect(await send(rig, "~010", DCON, { model: "tM-C8" })).toMatchObject({ meaning: "Watchdog off, not timed out" });
});

// The simulator is written from the manuals, and shares no table with the commands here.
describe.each(models.filter(({ family }) => ["tm", "i-752n", "tm-752n"].includes(family)))(
  "the reads offered for a $name",
  (model) => {
    const isTm = model.family === "tm";
    test.each(isTm ? (["dcon", "rtu"] as const) : (["dcon"] as const))("are understood over %s", async (protocol) => {
      const rig = isTm
        ? createRig({ modules: [{ model: model.name, protocol }] })
        : createRig({ devices: [new SimulatedConverter({ model: model.name, address: 1 })] });
      const settings = { ...rig.client().connection, port: "demo" };
      if (protocol === "dcon" && model.io) await send(rig, "#**", settings);
      const blanks = { channel: "0", letter: "A", type: "70", ohms: "0010000", input: "2", output: "1" };
      const reads = presetsFor(protocol, model, 1)
        .map(({ effect, text }) => ({ effect, text: text.replace(/‹(\w+)›/g, (_, name: "type") => blanks[name]) }))
        .filter(({ effect, text }) => effect === "read" && !text.includes("‹"));
      expect(reads.length).toBeGreaterThan(4);
      const meanings = [];
      for (const { text } of reads) {
        const sent = await send(rig, text, settings, { model: model.name }).catch((error) => ({ meaning: error.code }));
        meanings.push(`${text}: ${sent.meaning}`);
      }
      expect(
        meanings.filter((meaning) => /Unexpected|not known|Refused|no-reply|undefined|\d{5} =/.test(meaning)),
      ).toEqual([]);
      expect(rig.modules.flatMap(({ movements }) => movements.filter(({ time }) => time > 0))).toEqual([]);
    });
  },
);

test.each([
  [DCON, "$01M\r$02M", "U+000D"],
  [DCON, "$01Ｍ", "U+FF2D"],
  [DCON, "bash1M", "not a DCON command"],
  [DCON, "01 03 00 00 00 01", "not a DCON command"],
  [DCON, "#0100‹mask›", "still has a blank"],
  [DCON, " ", "nothing to send"],
  [RTU, "01 3", "not hex"],
  [RTU, "01", "2 to 254 bytes"],
  [RTU, "01 03\n00", "control character"],
  [RTU, "00".repeat(255), "not 255"],
])("a bad frame is refused (%#)", (line, text, message) => {
  expect(() => parseFrame({ line, text, raw: false })).toThrow(message);
});

test("any text is a frame that reads back the same, or a clear error", () => {
  const texts = fc.oneof(fc.string({ unit: "binary" }), fc.stringMatching(/^[$#0-9A-Fx ,:]{0,12}$/));
  fc.assert(
    fc.property(texts, fc.constantFrom(DCON, RTU), fc.boolean(), (text, line, raw) => {
      let frame: ReturnType<typeof parseFrame>;
      try {
        frame = parseFrame({ line, text, raw });
      } catch (error) {
        return error instanceof MultidropError && error.code === "invalid-value";
      }
      expect(parseFrame({ line, text: frame.text, raw })).toEqual(frame);
      return frame.kind === "dcon" || hexToBytes(frame.text).length > 0;
    }),
    { numRuns: 1000 },
  );
});

test("settings are told from outputs and reads", () => {
  const changes = (line: LineSettings, text: string) =>
    changesSettings(parseFrame({ line, text, raw: false }), requireModel("tM-P4C4"));
  expect([changes(DCON, "~01RD05"), changes(RTU, "01 06 01 E7 00 05")]).toEqual([true, true]);
  expect([changes(DCON, "#010005"), changes(DCON, "~01RD"), changes(RTU, "01 05 00 00 FF 00")]).not.toContain(true);
});
