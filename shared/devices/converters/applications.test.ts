import { describe, expect, test } from "vitest";
import { bytesToText, hexToBytes, textToBytes } from "../../bytes.ts";
import { encodeAscii } from "../../protocols/modbus-ascii.ts";
import type { ConverterOptions } from "../../simulator/converters/converter.ts";
import {
  BarcodeReader,
  type Instrument,
  LoopbackPlug,
  Multimeter,
  Responder,
  Scale,
} from "../../simulator/converters/instruments.ts";
import { type ConverterRig, createConverterRig, replyText } from "../../testing/converter-rig.ts";
import type { Values } from "../setting.ts";
import { portsOf } from "./device.ts";
import { type HeardMessage, listenToConverter } from "./listener.ts";
import { findSpec } from "./specs.ts";

const FOUR_PORTS = ["COM1", "COM3", "COM4", "COM5"];

function plug(names: string[], instruments: Instrument[]): ConverterOptions["ports"] {
  return Object.fromEntries(names.map((name, index) => [name, { instrument: instruments[index] }]));
}

function onPorts(names: string[], values: Values): Values {
  return Object.fromEntries(
    names.flatMap((name) => Object.entries(values).map(([key, value]) => [`ports.${name}.${key}`, value])),
  );
}

function reading<Kind extends Instrument>(instrument: Kind, value: number): Kind {
  instrument.setInput(value);
  return instrument;
}

async function listen(rig: ConverterRig, milliseconds: number, act = () => {}) {
  const heard: HeardMessage[] = [];
  const before = rig.converter.commands.length;
  const listening = listenToConverter(
    rig.line,
    rig.converter.connection,
    findSpec("I-7524"),
    (messages) => heard.push(...messages),
    () => {},
  );
  const stop = await rig.run(listening);
  act();
  await rig.clock.advance(milliseconds);
  stop();
  expect(rig.converter.commands).toHaveLength(before);
  return heard.map(({ port, bytes }) => `${port} ${bytesToText(hexToBytes(bytes))}`);
}

describe.each(["A3.08", "A4.01"])("the applications of the manual, firmware %s", (firmware) => {
  test.each(["lf", "none"])("6.1: one multimeter on an I-7522, with %s on the RS-485 side", async (endChar) => {
    const rig = createConverterRig({
      model: "I-7522",
      firmware,
      ports: plug(["COM3"], [reading(new Multimeter(), 1.5)]),
    });
    await rig.set({ endChar, "ports.COM3.endChar": "lf" });
    expect(await rig.send(2, "*idn?")).toBe("HEWLETT-PACKARD,34401A,0,11-5-3");
    expect(await rig.send(2, "read?")).toBeNull();
    expect(await rig.send(2, "syst:rem")).toBeNull();
    expect(await rig.send(2, "read?")).toBe("+1.50000000E+00");
  });

  test.each([
    ["6.2: two multimeters on an I-7523", [1]],
    ["6.3: four multimeters on two I-7523", [1, 4]],
  ])("%s", async (_name, firsts) => {
    const [one, ...others] = firsts.map((address): ConverterOptions => {
      const meters = [1, 2].map((offset) => reading(new Multimeter(), address + offset));
      return { model: "I-7523", firmware, address, endChar: "none", ports: plug(["COM3", "COM4"], meters) };
    });
    const rig = createConverterRig(one as ConverterOptions, ...others);
    for (const address of firsts)
      await rig.set(onPorts(["COM3", "COM4"], { endChar: "lf" }), await rig.open({ address }));
    const addresses = firsts.flatMap((first) => [first + 1, first + 2]);
    for (const address of addresses) await rig.send(address, "syst:rem");
    for (const address of addresses) expect(await rig.send(address, "read?")).toBe(`+${address}.00000000E+00`);
  });

  test("6.4: three barcode readers are read from their buffers", async () => {
    const readers = [new BarcodeReader(), new BarcodeReader(), new BarcodeReader()];
    const at = (address: number) =>
      ({ model: "I-7521", firmware, address, ports: plug(["COM1"], readers.slice(address - 1)) }) as const;
    const rig = createConverterRig(at(1), at(2), at(3));
    for (const address of [1, 2, 3]) {
      await rig.set(onPorts(["COM1"], { endChar: "cr", addressPrefix: true }), await rig.open({ address }));
    }
    readers[0]?.scan("first");
    readers[0]?.scan("second");
    readers[2]?.scan("third");
    const read = [];
    for (const address of [1, 2, 3, 1, 1]) read.push(await rig.readBuffer(address));
    expect(read).toEqual(["first", null, "third", "second", null]);
  });

  test("6.5: four barcode readers bypass to the host", async () => {
    const readers = FOUR_PORTS.map(() => new BarcodeReader());
    const rig = createConverterRig({ model: "I-7524", firmware, ports: plug(FOUR_PORTS, readers) });
    await rig.set(onPorts(FOUR_PORTS, { endChar: "cr", addressPrefix: true, bypassToHost: true }));
    const heard = await listen(rig, 500, () => {
      for (const [index, reader] of readers.entries()) reader.scan(`code${index}`);
    });
    expect(heard).toEqual(["COM1 code0", "COM3 code1", "COM4 code2", "COM5 code3"]);
  });
});

describe("6.10: four scales on an I-7524", () => {
  const weights = [1, 2, 3, 4].map((kilograms) => `ST,+0000${kilograms}.00 kg`);

  async function scales(streaming: boolean, values: Values = {}) {
    const instruments = FOUR_PORTS.map((_, index) => reading(new Scale({ streaming }), index + 1));
    const rig = createConverterRig({ model: "I-7524", ports: plug(FOUR_PORTS, instruments) });
    const line = { format: "E71", endChar: "crlf" };
    const device = await rig.open({ endChar: "crlf" });
    await rig.set({ ...line, separator: "3B", ...onPorts(FOUR_PORTS, { ...line, ...values }) }, device);
    const ports = portsOf(device);
    // What came before the ports had the scales' format is nonsense.
    for (const name of FOUR_PORTS) await rig.run(ports.clearBuffer(ports.find(name)));
    await rig.clock.advance(1000);
    return { rig, ports, device };
  }

  test("mode 1: asked one by one", async () => {
    const { rig } = await scales(false);
    for (const [index, weight] of weights.entries()) expect(await rig.send(index + 1, "Q")).toBe(weight);
  });

  test("mode 2: read from the buffers, singly and all at once", async () => {
    const { rig, ports } = await scales(true);
    expect(await rig.run(ports.countBuffer(ports.find("COM5")))).toBeGreaterThanOrEqual(10);
    expect(await rig.readBuffer(2)).toBe(weights[1]);
    expect(replyText(await rig.run(ports.readAllBuffers()))).toBe(weights.join(";"));
  });

  test("mode 3: bypassed to the host", async () => {
    const { rig } = await scales(true, { addressPrefix: true });
    for (const port of rig.converter.memory.ports) port.bypass = true;
    for (const channel of rig.converter.channels) channel.catchUp();
    const heard = await listen(rig, 1000);
    expect(heard.length).toBeGreaterThan(30);
    expect(heard).toEqual(expect.arrayContaining(weights.map((weight, index) => `${FOUR_PORTS[index]} ${weight}`)));
  });

  test.each([
    ["queue", "ST,+00001.00 kg"],
    ["latest", "ST,+00009.50 kg"],
  ])("mode 4: a buffer in mode %s gives %s", async (bufferMode, weight) => {
    const { rig } = await scales(true, { bufferMode });
    rig.converter.setInput("COM1", 9.5);
    await rig.clock.advance(300);
    expect(await rig.readBuffer(1)).toBe(weight);
  });
});

describe("through a port", () => {
  const looped = (options: Partial<ConverterOptions>, port = {}) =>
    createConverterRig({ model: "I-7521", ...options, ports: { COM1: { ...port, instrument: new LoopbackPlug() } } });

  test("any byte passes when neither side has an end character", async () => {
    const data = "\x00\x02\r\n!01\xff\r";
    expect(await looped({}).send(1, data)).toBe(data);
  });

  test("the checksum, the prefix and the port's delimiter are dealt with", async () => {
    const rig = looped({ checksum: true, endChar: "cr" }, { prefix: true, delimiter: "*", endChar: "lf" });
    expect(await rig.send(1, "?01")).toBe("?01");
    expect(rig.converter.commands).toContain("*01?01");
  });

  test("a factory-new tM-752N is waited for", async () => {
    const instrument = new Responder("\r", { ping: "pong" });
    const rig = createConverterRig({ model: "tM-7521", ports: { COM2: { baud: 9600, instrument } } });
    expect(await rig.send(0, "ping\r")).toBe("pong\r");
    expect(await rig.readBuffer(0)).toBeNull();
  });

  test.each([
    [{ endChar: "cr" }, "one\rtwo", /ends a message/],
    [{ endChar: "none" }, "one\r#020007\r", /take what follows/],
    [{ format: "E71" }, "\x80", /above 7F/],
  ] as const)("with %j, %j is refused and not sent", async (options, data, message) => {
    const rig = looped(options);
    await expect(rig.send(1, data)).rejects.toThrow(message);
    expect(rig.converter.channels[0]?.instrument?.heard).toBe("");
  });

  test("an answer after the response timeout is found in the buffer", async () => {
    const instrument = new Responder("\r", { ping: "late" }, 400);
    const rig = createConverterRig({ model: "I-7521", ports: { COM1: { endChar: "cr", timeoutMs: 100, instrument } } });
    expect([await rig.send(1, "ping"), await rig.readBuffer(1)]).toEqual([null, "late"]);
  });

  test("a converter that has lost power is not taken for a silent device", async () => {
    const rig = looped({});
    const ports = portsOf(await rig.open());
    await rig.run(ports.send(ports.find("com1"), textToBytes("x")));
    rig.converter.setPower(false);
    await expect(rig.run(ports.send(ports.find("com1"), textToBytes("x")))).rejects.toMatchObject({ code: "no-reply" });
  });

  test("Modbus RTU from the host reaches a Modbus ASCII device", async () => {
    const line = (pdu: string) => bytesToText(encodeAscii(2, hexToBytes(pdu))).trim();
    const instrument = new Responder("\r\n", { [line("0300000001")]: line("03021234") });
    const rig = createConverterRig({
      model: "I-7522",
      endChar: "modbus-rtu",
      ports: { COM3: { endChar: "modbus-ascii", instrument } },
    });
    expect(await rig.send(2, "\x03\x00\x00\x00\x01")).toBe("\x03\x02\x12\x34");
  });

  test("a kept message is padded, and given again", async () => {
    const instrument = new BarcodeReader();
    const rig = createConverterRig({ model: "I-7521", ports: { COM1: { endChar: "cr", instrument } } });
    await rig.set(onPorts(["COM1"], { minLength: 5, padChar: 0x2a, keepLastMessage: true }));
    instrument.scan("abc");
    expect([await rig.readBuffer(1), await rig.readBuffer(1)]).toEqual(["abc**", "abc**"]);
  });

  test("firmware 3 cannot count, and is cleared by reading", async () => {
    const instrument = new BarcodeReader();
    const rig = createConverterRig({ model: "I-7523", firmware: "A3.0", ports: { COM3: { instrument } } });
    for (const code of ["a", "b", "c"]) instrument.scan(code);
    const ports = portsOf(await rig.open());
    await expect(ports.countBuffer(ports.find("COM3"))).rejects.toMatchObject({ code: "unsupported" });
    await rig.run(ports.clearBuffer(ports.find("COM3")));
    expect(rig.converter.channels[1]?.count).toBe(0);
  });

  test("CTS and RTS exist on five-wire ports only", async () => {
    const rig = createConverterRig({ model: "I-7523", ports: plug(["COM3"], [new Multimeter()]) });
    const ports = portsOf(await rig.open());
    await rig.run(ports.setRts(ports.find("COM3"), true));
    expect(rig.converter.channels.map(({ rts }) => rts)).toEqual([false, true, false]);
    expect([
      await rig.run(ports.readCts(ports.find("COM1"))),
      await rig.run(ports.readCts(ports.find("COM3"))),
    ]).toEqual([false, true]);
    await expect(ports.readCts(ports.find("COM4"))).rejects.toMatchObject({ code: "unsupported" });
  });
});
