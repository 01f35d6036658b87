import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { expect, test } from "vitest";
import { sleep } from "../../../shared/bus/clock.ts";
import { textToBytes } from "../../../shared/bytes.ts";
import type { BusTarget } from "../../../shared/devices/target.ts";
import { once } from "../../../shared/simulator/faults.ts";
import { createRig } from "../../../shared/testing/rig.ts";
import type { TrendChannel } from "../../../shared/tools/trends/channels.ts";
import type { CreateLogFile } from "../../../shared/tools/trends/log-writer.ts";
import { fileError } from "../file-error.ts";
import { createHost } from "../host.ts";
import { Trends } from "./trends.ts";

const HOUR_MS = 3_600_000;

function setUp(protocol: "dcon" | "rtu" = "dcon", intervalMs = 500) {
  const rig = createRig({ modules: [1, 2].map((address) => ({ model: "tM-AD2", address, protocol })) });
  const host = createHost({ clock: rig.clock, world: rig.world });
  const trends = new Trends(host.context);
  const channels = rig.modules.map((module, index): TrendChannel => {
    module.setInput("ai.0", index + 1);
    const target: BusTarget = { ...module.connection, kind: "bus", port: "demo" };
    return { target, kind: "ai", channel: 0, alias: `M${index + 1}`, high: 5 };
  });
  const files: string[] = [];
  const disk = { full: false };
  const create: CreateLogFile = async () => {
    const index = files.push("") - 1;
    const path = `log${index}.csv`;
    const append = async (text: string) => {
      if (disk.full) throw fileError({ code: "ENOSPC" }, path, "save");
      files[index] += text;
    };
    return { path, append, close: async () => {} };
  };
  trends.start({ channels, intervalMs });
  /** The rows that the next span of time adds to the last file. */
  async function rowsOver(milliseconds: number) {
    const before = files.at(-1)?.length ?? 0;
    await rig.clock.advance(milliseconds);
    const lines = (files.at(-1) ?? "").slice(before).split("\r\n");
    return lines
      .filter((line) => /^\d/.test(line))
      .map((line) => ({ time: Date.parse(line.slice(0, 24)), values: line.slice(25) }));
  }
  return { rig, host, trends, channels, files, disk, create, rowsOver };
}

const valuesOf = (rows: { values: string }[]) => [...new Set(rows.map(({ values }) => values))];

test.each(["dcon", "rtu"] as const)("over %s a dead module leaves gaps, and delays no other", async (protocol) => {
  const { rig, trends, create, files, rowsOver } = setUp(protocol);
  trends.startLog("log0.csv", create, 0);
  expect(valuesOf(await rowsOver(2000))).toEqual(["1,2"]);
  rig.modules[0]?.setPower(false);
  await rowsOver(2000);

  const rows = await rowsOver(60_000);
  expect(valuesOf(rows)).toEqual([",2"]);
  const steps = rows.slice(1).map(({ time }, index) => time - (rows[index]?.time ?? 0));
  expect(rows).toHaveLength(120);
  expect(Math.max(...steps)).toBeLessThan(600);

  rig.modules[0]?.setPower(true);
  await rowsOver(3000);
  expect(valuesOf(await rowsOver(2000))).toEqual(["1,2"]);
  expect(files).toEqual([expect.stringMatching(/^\ufefftime,M1 \[V\],M2 \[V\]\r\n2026-01-01T00:00:0[\d.]+Z,1,2\r\n/)]);
});

test("one damaged reply at the start leaves no gap", async () => {
  const { rig, trends, create, files, rowsOver } = setUp();
  rig.bus.fault = once({ replace: textToBytes(">+01.0\r") }, ({ bytes }) => bytes[0] === 0x3e);
  trends.startLog("log0.csv", create, 0);
  expect(valuesOf(await rowsOver(3000))).toEqual(["1,2"]);
  expect(files).toHaveLength(1);
});

test("logging resumes by itself after an unplug", async () => {
  const { rig, trends, create, rowsOver } = setUp();
  trends.startLog("log0.csv", create, 0);
  await rowsOver(2000);
  rig.bus.unplug();
  await rowsOver(1000);
  expect(valuesOf(await rowsOver(30_000))).toEqual([","]);
  rig.bus.replug();
  await rowsOver(2000);
  expect(valuesOf(await rowsOver(2000))).toEqual(["1,2"]);
});

test("a full disk ends the log with its cause, and the trend goes on", async () => {
  const { rig, trends, create, disk, files, rowsOver } = setUp();
  trends.startLog("log0.csv", create, 0);
  await rowsOver(2000);
  const written = files[0];
  disk.full = true;
  rig.modules[1]?.setInput("ai.0", 6);
  await rowsOver(1000);
  expect(trends.state).toMatchObject({
    logPath: null,
    logError: { message: "Cannot save log0.csv: the disk is full." },
  });
  disk.full = false;
  rig.modules[1]?.setInput("ai.0", 2);
  await rowsOver(1000);
  expect(files).toEqual([written]);
  expect(trends.state.alarms).toMatchObject([{ alias: "M2", value: 6, cleared: expect.any(Number) }]);
});

test("quitting waits for the row that a slow disk is still taking", async () => {
  const { rig, host, trends } = setUp();
  const events: string[] = [];
  const append = async (text: string) => {
    await sleep(rig.clock, 5000);
    if (text.includes(",1,2")) events.push("row written");
  };
  const close = async () => void events.push("file closed");
  trends.startLog("slow.csv", async () => ({ path: "slow.csv", append, close }), 0);
  await rig.clock.advance(1000);
  await rig.clock.run(host.close().then(() => events.push("quit")));
  expect(events).toEqual(["row written", "file closed", "quit"]);
});

test("a reload leaves no gap in a log, and ends a trend that has none", async () => {
  const { rig, host, trends, create, rowsOver } = setUp();
  trends.startLog("log0.csv", create, 0);
  await rowsOver(2000);
  await rig.run(new Promise((resolve) => (rig.bus.fault = () => void resolve(undefined))));
  const [rows] = await Promise.all([rowsOver(2000), host.endSession()]);
  expect(valuesOf(rows)).toEqual(["1,2"]);

  await trends.stopLog();
  await rig.run(host.endSession());
  await rig.clock.advance(10_000);
  expect([trends.state.run, rig.bus.isOpen]).toEqual([null, false]);
});

test("the log follows a module to its new address, and another unit begins another file", async () => {
  const { rig, host, trends, channels, create, files, rowsOver } = setUp();
  trends.startLog("log0.csv", create, 0);
  await rowsOver(2000);
  const target = channels[0]?.target as BusTarget;
  await rig.run(host.api.call("settings.apply", { target, changes: { address: 9, "ai.0.type": "0D" } }));
  await rowsOver(3000);
  expect(valuesOf(await rowsOver(2000))).toEqual([expect.stringMatching(/^[\d.]+,2$/)]);
  expect(files.map((text) => text.split(",")[1])).toEqual(["M1 [V]", "M1 [mA]"]);
});

test("memory stays flat over a simulated day, with a new file every six hours", { timeout: 120_000 }, async () => {
  setFlagsFromString("--expose-gc");
  const collect = runInNewContext("gc");
  const { rig, trends } = setUp("rtu", 4000);
  const rows: number[] = [];
  const create: CreateLogFile = async () => {
    rows.push(0);
    return { path: "", append: async () => void rows.push((rows.pop() ?? 0) + 1), close: async () => {} };
  };
  trends.startLog("", create, 6);
  const heapAfter = async (hours: number) => {
    for (let hour = 0; hour < hours; hour++) {
      rig.modules[1]?.setPower(hour % 2 === 0);
      await rig.clock.advance(HOUR_MS - 10);
    }
    collect();
    return process.memoryUsage().heapUsed;
  };
  const early = await heapAfter(4);
  const late = await heapAfter(20);
  expect(rows).toEqual([5400, 5400, 5400, 5400]);
  // Keeping 18,000 rows, or anything for each of them, would take more.
  expect(late - early).toBeLessThan(700_000);
});
