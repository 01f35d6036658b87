import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { askForLowLatency } from "./linux-port.ts";
import { serialLink } from "./serial-link.ts";

const PLAIN = { baud: 9600, format: "N81" };
const FRAME = Uint8Array.of(1, 2, 3);
const ABORTED = "Reading from COM port (ReadIOCompletion): Operation aborted";
const never = () => new Promise(() => undefined);

/** A COM port as serialport's Windows binding shows it, with the binding's own error texts. */
function windowsPort(quirks = {}) {
  vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
  onTestFinished(() => vi.useRealTimers());
  const state = { plugged: true, isOpen: false, rts: false, baud: 0, written: [], read: undefined, ...quirks };
  const setUp = (call, baudRate, parity) => {
    if (state.refuses?.(call, baudRate, parity)) throw new Error(`${call} (SetCommState): Unknown error code 31`);
    Object.assign(state, { baud: baudRate, rts: false });
  };
  async function open({ path, baudRate, parity }) {
    await state.beforeOpen?.();
    if (!state.plugged || path !== "COM7") throw new Error(`Opening ${path}: File not found`);
    if (state.isOpen) throw new Error(`Opening ${path}: Access denied`);
    setUp("Open", baudRate, parity);
    state.isOpen = true;
    const port = {
      isOpen: true,
      update: async (options) => setUp("Update", options.baudRate, parity),
      set: async ({ rts }) => Object.assign(state, { rts }),
      write: async (bytes) => (state.write ? state.write() : state.written.push([...bytes])),
      read: (buffer) =>
        new Promise((resolve, reject) => {
          state.read = (result) =>
            typeof result === "string" ? reject(new Error(result)) : resolve({ bytesRead: result.copy(buffer) });
        }),
      async close() {
        port.isOpen = false;
        await state.beforeClose?.();
        state.isOpen = false;
      },
    };
    return port;
  }
  const events = { onData: vi.fn(), onLost: vi.fn() };
  async function connect(settings = PLAIN, path = "COM7") {
    const link = await serialLink(path, async () => ({ open }), true)(settings, events);
    onTestFinished(() => after(2000, link.close()));
    return link;
  }
  return { state, events, connect };
}

/** What the work ends with, value or error, after that much virtual time. */
async function after(ms, work) {
  const outcome = work.catch((error) => error);
  await vi.advanceTimersByTimeAsync(ms);
  return outcome;
}

describe("on Windows", () => {
  test("RTS is high, as on Linux, after every opening and every change of settings", async () => {
    const { state, connect } = windowsPort();
    const link = await connect(PLAIN, "\\\\.\\COM7");
    expect(state.rts).toBe(true);
    for (const format of ["N81", "E81"]) {
      await link.configure({ baud: format === "N81" ? 19200 : 1200, format });
      expect(state.rts).toBe(true);
    }
    expect(state.baud).toBe(1200);
  });

  test("a write that never ends fails, and frees the port for the very next opening", async () => {
    const beforeClose = () => new Promise((resolve) => setTimeout(resolve, 500));
    const { events, connect } = windowsPort({ write: never, beforeClose });
    const error = await after(2100, (await connect()).write(FRAME));
    expect(error).toMatchObject({ code: "port-failed", hint: expect.stringContaining("Bluetooth") });
    expect(events.onLost.mock.calls).toEqual([[error]]);
    expect(await after(500, connect())).toHaveProperty("write");
  });

  test("a long frame at a low baud rate gets its time on the wire", async () => {
    const { connect } = windowsPort({ write: () => new Promise((resolve) => setTimeout(resolve, 8600)) });
    const link = await connect({ baud: 300, format: "N81" });
    expect(await after(8600, link.write(new Uint8Array(256)))).toBeUndefined();
  });

  test("opening and closing end, though the driver does not, and a late opening is undone", async () => {
    const { state, connect } = windowsPort({ beforeOpen: () => new Promise((resolve) => setTimeout(resolve, 60_000)) });
    expect(await after(10_000, connect())).toMatchObject({ code: "port-failed" });
    await vi.advanceTimersByTimeAsync(50_000);
    expect([state.baud, state.isOpen]).toEqual([9600, false]);
    Object.assign(state, { beforeOpen: undefined, beforeClose: never });
    expect(await after(2000, (await connect()).close())).toBeUndefined();
  });

  test("framing errors are not an unplug: the port goes on at its present settings", async () => {
    const { state, events, connect } = windowsPort();
    const link = await connect();
    await link.configure({ baud: 115200, format: "N81" });
    for (let round = 1; round <= 20; round++) {
      state.read(ABORTED);
      await vi.advanceTimersByTimeAsync(0);
      await after(20, link.write(FRAME));
      expect([link.drops, state.written.length]).toEqual([round, round]);
    }
    state.read(Buffer.from([7]));
    await vi.advanceTimersByTimeAsync(0);
    expect([state.baud, state.rts, events.onData.mock.calls]).toEqual([115200, true, [[Uint8Array.of(7)]]]);
    expect(events.onLost).not.toHaveBeenCalled();
  });

  test.each([ABORTED, "Reading from COM port (ReadFileEx): Access denied"])("an unplug is one: %s", async (text) => {
    const { state, events, connect } = windowsPort();
    const link = await connect();
    state.plugged = false;
    state.read(text);
    await vi.advanceTimersByTimeAsync(20);
    expect(events.onLost.mock.calls).toMatchObject([[{ code: "port-lost" }]]);
    await expect(link.write(FRAME)).rejects.toMatchObject({ code: "port-lost" });
  });

  test("a write that is broken off is not sent twice, and a driver that breaks off all of them is named", async () => {
    const write = vi.fn().mockRejectedValue(new Error("Writing to COM port (GetOverlappedResult): Operation aborted"));
    const link = await windowsPort({ write }).connect();
    const outcomes = [];
    for (let round = 0; round < 5; round++) outcomes.push((await after(20, link.write(FRAME)))?.message);
    expect(outcomes).toEqual([...Array(4), "The driver of COM7 breaks off every transfer."]);
    expect([write.mock.calls.length, link.drops]).toEqual([5, 4]);
  });

  test.each([
    ["a rate that the adapter lacks", 921600, "N81", (_, baud) => baud > 115200, "unsupported"],
    ["a format that it lacks", 9600, "E81", (_, __, parity) => parity !== "none", "unsupported"],
    ["a driver that refuses everything", 115200, "N81", () => true, "port-failed"],
    ["a driver that refuses the plainest settings", 9600, "N81", (_, baud) => baud === 9600, "port-failed"],
  ])("error 31 from %s", async (_, baud, format, refuses, code) => {
    const { state, connect } = windowsPort({ refuses });
    await expect(connect({ baud, format })).rejects.toMatchObject({ code });
    expect(state.isOpen).toBe(false);
  });

  test("a driver that gives error 31 for the rate that it had last is led there by another", async () => {
    const { state, connect } = windowsPort({ baud: 9600, refuses: (_, baud) => baud === state.baud });
    await (await connect()).write(FRAME);
    expect(state).toMatchObject({ baud: 9600, rts: true, written: [[1, 2, 3]] });
  });
});

test.each([
  ["an FTDI adapter", "16\n", [true, false]],
  ["one that is fast already", "1\n", []],
  ["another adapter", undefined, []],
])("on Linux, low latency is asked for and given back: %s", async (_, timer, expected) => {
  const folder = mkdtempSync(join(tmpdir(), "multidrop-tty-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  mkdirSync(join(folder, "ttyUSB0/device"), { recursive: true });
  if (timer) writeFileSync(join(folder, "ttyUSB0/device/latency_timer"), timer);
  const set = vi.fn();
  await (await askForLowLatency({ set }, join(folder, "ttyUSB0"), folder))?.();
  expect(set.mock.calls).toEqual(expected.map((lowLatency) => [{ lowLatency, dtr: true, rts: true }]));
});
