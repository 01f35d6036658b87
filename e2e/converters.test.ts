import { afterEach, describe, expect, test } from "vitest";
import { type ConverterOptions, SimulatedConverter } from "../shared/simulator/converters/converter.ts";
import { BarcodeReader, Multimeter } from "../shared/simulator/converters/instruments.ts";
import { multidrop, startCommand } from "./support/command.ts";
import { missingTools, startPty } from "./support/pty.ts";

describe.skipIf(missingTools("socat"))("converters on a pty (needs socat)", () => {
  let close: (() => unknown) | undefined;
  afterEach(() => close?.());

  async function serve(options: ConverterOptions) {
    const converter = new SimulatedConverter(options);
    const pty = await startPty({ modules: [], devices: [converter] });
    close = pty.close;
    return { converter, line: `--port ${pty.path} --json` };
  }

  test("set prepares a port, and converter send reaches the multimeter on it", async () => {
    const { line } = await serve({
      model: "I-7522",
      ports: { COM3: { timeoutMs: 200, instrument: new Multimeter() } },
    });
    const set = await multidrop(`set ${line} --address 2 ports.COM3.endChar=lf address=8`);
    expect(set.json.changes.map(({ status }: { status: string }) => status)).toEqual(["verified", "verified"]);

    const answered = await multidrop(`converter send ${line} --address 9 *idn?`);
    expect(answered.json).toMatchObject({ comPort: "COM3", reply: "HEWLETT-PACKARD,34401A,0,11-5-3" });
    const silent = await multidrop(`converter send ${line} --address 8 --com COM3 read?`);
    expect([silent.status, silent.json]).toMatchObject([3, { reply: null, error: { code: "no-reply" } }]);
    const handshake = await multidrop(`converter handshake ${line} --address 9 --rts on`);
    expect(handshake.json).toEqual({ comPort: "COM3", cts: true, rts: true });
  });

  test("converter buffer counts and reads what a barcode reader sent", async () => {
    const instrument = new BarcodeReader();
    const { line } = await serve({ model: "I-7521", ports: { COM1: { endChar: "cr", instrument } } });
    instrument.scan("A\x1b[2J");
    instrument.scan("B");
    expect((await multidrop(`converter buffer count ${line} --address 1`)).json.count).toBe(2);
    const read = await multidrop(`converter buffer read ${line.replace(" --json", "")} --address 1`);
    expect(read.stdout).toBe("A<1B>[2J\n");
  });

  test("converter listen names the port, and sends nothing", async () => {
    const instrument = new BarcodeReader();
    const port = { endChar: "cr", prefix: true, bypass: true, instrument } as const;
    const { line, converter } = await serve({ model: "I-7524", endChar: "cr", ports: { COM4: port } });
    const listening = startCommand(`converter listen ${line} --address 1 --model I-7524 --count 1 --seconds 20`);
    await listening.waitFor(/Listening/);
    instrument.scan("4711");
    expect((await listening.finished).json.messages).toMatchObject([{ address: 3, comPort: "COM4", text: "4711" }]);
    expect(converter.commands).toEqual([]);
  });
});

test.each([
  ["converter send --port demo --address 16 --com COM2 x", /no device port COM2/],
  ["converter send --port demo --address 2 x", /not an addressable converter/],
  ["converter buffer count --port demo --address 20", /firmware 4/],
])("%s is refused", async (words, message) => {
  const { status, json } = await multidrop(`${words} --json`);
  expect([status, json.error.message]).toEqual([2, expect.stringMatching(message)]);
});
