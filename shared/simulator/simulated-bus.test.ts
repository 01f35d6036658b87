import { expect, test, vi } from "vitest";
import { bytesToText, hexToBytes, textToBytes } from "../bytes.ts";
import { openRawPort } from "../testing/raw-port.ts";
import { createRig } from "../testing/rig.ts";
import { VirtualClock } from "../testing/virtual-clock.ts";
import { Agenda } from "./agenda.ts";
import { createDemoWorld } from "./demo.ts";
import { once } from "./faults.ts";

const LINE = { baud: 9600, format: "N81" };
const BYTE_MS = 10 / 9.6;
const C8 = { model: "tM-C8", protocol: "dcon" };

test("a reply takes the wire time of both frames and the response delay", async () => {
  const port = await openRawPort({ modules: [{ ...C8, responseDelayMs: 7 }], latencyMs: 0 });
  expect(await port.dcon("$01M")).toBe("!01tC8");
  expect(port.chunks[0].time).toBeCloseTo(6 * BYTE_MS + 7);
  expect(port.chunks.at(-1).time).toBeCloseTo(12 * BYTE_MS + 7);
});

test("the adapter holds bytes for its latency, and hands them over in chunks", async () => {
  const port = await openRawPort({ modules: [{ model: "tM-AD5", protocol: "dcon" }], latencyMs: 16 });
  await port.dcon("#01");
  expect(port.chunks.map(({ bytes }) => bytes.length)).toEqual([16, 16, 5]);
  expect(port.chunks[0].time).toBeCloseTo(5 * BYTE_MS + 16);
});

test("baud and parity must agree, but stop bits need not", async () => {
  const port = await openRawPort({ modules: [{ model: "tM-C8" }] });
  const ask = async (settings) => port.configure(settings).then(() => port.rtu("01 03 01 E4 00 01"));
  expect(await ask({ baud: 19200, format: "N81" })).toBe("");
  expect(await ask({ baud: 9600, format: "E81" })).toBe("");
  expect(await ask({ baud: 9600, format: "N82" })).toBe("01 03 02 00 01");
});

test("traffic at another baud rate is silence, or garbage with noise on", async () => {
  const port = await openRawPort({});
  const listen = () => {
    port.rig.bus.inject(textToBytes("hello"), { baud: 4800, format: "N81" });
    return port.hear();
  };
  expect(await listen()).toHaveLength(0);
  port.rig.bus.noise = true;
  const heard = bytesToText(await listen());
  expect(heard).not.toBe("");
  expect(heard).not.toBe("hello");
});

test("the host does not hear the part of a reply that overlaps its own sending, and the module misses that", async () => {
  const port = await openRawPort({ modules: [C8] });
  await port.write("$012\r");
  await port.write("$01M\r");
  expect(bytesToText(await port.hear())).toBe("0600\r");
});

test("two modules on one address garble each other", async () => {
  const port = await openRawPort({ modules: [C8, C8] });
  const heard = await port.dcon("$01M");
  expect(heard).toHaveLength(7);
  expect(heard).not.toContain("tC8");
});

test("Modbus RTU frames with no silence between them are one bad frame", async () => {
  const port = await openRawPort({ modules: [{ model: "tM-C8", address: 2 }] });
  const request = hexToBytes("02 01 00 00 00 08 3D FF");
  await port.write(request);
  await port.write(request);
  expect(await port.hear()).toHaveLength(0);
  await port.write(request.subarray(0, 3));
  await port.write(request.subarray(3));
  expect(await port.hear()).toHaveLength(6);
});

test("an echoing adapter returns the request before the reply", async () => {
  const port = await openRawPort({ modules: [C8], echo: true });
  expect(await port.dcon("$01M")).toBe("$01M\r!01tC8");
});

test.each([
  [{ drop: true }, ""],
  [{ corrupt: -2 }, "!01tC9"],
  [{ leading: [0] }, "\0!01tC8"],
  [{ replace: textToBytes("?01\r") }, "?01"],
  [{ split: { at: 3, gapMs: 500 } }, "!01"],
  [{ delayMs: 500 }, ""],
])("the fault %o spoils one reply", async (fault, heard) => {
  const port = await openRawPort({ modules: [C8] });
  port.rig.bus.fault = once(fault);
  expect(await port.dcon("$01M")).toBe(heard);
  await port.rig.clock.advance(1000);
  expect(await port.dcon("$01M")).toBe("!01tC8");
});

test("another master is heard with its replies, until it stops", async () => {
  const port = await openRawPort({ modules: [C8] });
  const stop = port.rig.bus.repeat(textToBytes("$01M\r"), LINE, 100);
  expect(bytesToText(await port.hear())).toBe("$01M\r!01tC8\r".repeat(2));
  stop();
  expect(port.rig.clock.pendingTimers).toBe(0);
});

test("the port has one user, who is told of an unplugging", async () => {
  const { bus } = createRig();
  const events = { onData() {}, onLost: vi.fn() };
  const link = await bus.open(LINE, events);
  await expect(bus.open(LINE, events)).rejects.toMatchObject({ code: "port-busy" });
  bus.unplug();
  expect(events.onLost).toHaveBeenCalledWith(expect.objectContaining({ code: "port-lost" }));
  await expect(link.write(Uint8Array.of(1))).rejects.toMatchObject({ code: "port-lost" });
  await expect(bus.open(LINE, events)).rejects.toMatchObject({ code: "port-missing" });
  bus.replug();
  await bus.open(LINE, events);
  expect(bus.isOpen).toBe(true);
});

test("a late computer delays events but keeps their spacing", () => {
  let now = 0;
  const agenda = new Agenda({ now: () => now, wallTime: () => 0, after: () => () => {} });
  const times = [];
  agenda.after(5, () => agenda.after(5, () => times.push(agenda.now())));
  now = 100;
  agenda.catchUp();
  expect(times).toEqual([10]);
});

test("the demo's inputs move although it holds no timer", async () => {
  const clock = new VirtualClock();
  const { devices } = createDemoWorld(clock).buses.get("demo");
  const inputs = () => devices[1].describe().inputs.map(({ value }) => value);
  const before = inputs();
  await clock.advance(1800);
  for (const [index, value] of inputs().entries()) expect(value).not.toBe(before[index]);
  expect(clock.pendingTimers).toBe(0);
});

test("a frame that waited to be handed over keeps its place on the wire, and the silence after it", async () => {
  const port = await openRawPort({ modules: [{ model: "tM-C8" }], latencyMs: 0 });
  const { bus, clock } = port.rig;
  await clock.advance(100);
  bus.sendFromHost(hexToBytes("02 03 01 E2 00 02 65 F2"), LINE, 3);
  await clock.advance(12 * BYTE_MS - 3);
  bus.sendFromHost(hexToBytes("01 03 01 E2 00 02 65 C1"), LINE);
  await clock.advance(50);
  expect(port.chunks.flatMap(({ bytes }) => [...bytes]).slice(0, 3)).toEqual([1, 3, 4]);
});
