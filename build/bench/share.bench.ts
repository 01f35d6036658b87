import { once } from "node:events";
import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { isMainThread, parentPort, Worker, workerData } from "node:worker_threads";
import { startCommand } from "../../e2e/support/command.ts";
import { writeProject } from "../../e2e/support/project-file.ts";
import { startPty } from "../../e2e/support/pty.ts";
import { frameGapMs } from "../../shared/bus/timing.ts";
import { channelsUpTo } from "../../shared/devices/io.ts";
import { wireTimeMs } from "../../shared/protocols/connection.ts";
import type { DevicePort } from "../../shared/simulator/device.ts";
import { SimulatedTm } from "../../shared/simulator/tm/module.ts";
import { requireTools } from "./bench-bus.ts";
import { type Figure, seconds, timed } from "./figure.ts";

const PORTS = channelsUpTo(16).map((index) => `Bus ${index + 1}`);
const ADDRESSES = channelsUpTo(8).map((index) => index + 1);
const NODES = PORTS.flatMap((port) =>
  ADDRESSES.flatMap((address) => channelsUpTo(8).map((channel) => `ns=1;s=${port}/M${address}/AI${channel}`)),
);
const LINE = { baud: 9600, format: "N81", protocol: "rtu" } as const;
const READ_REQUEST_BYTES = 8;
const WARM_UP_S = 30;
/** MULTIDROP_BENCH_SECONDS makes it a soak test. */
const MEASURED_S = Number(process.env.MULTIDROP_BENCH_SECONDS ?? 90);
const LEAST_SHARE = 90;
const MOST_GROWTH = 5;

/** Counts the wire time of the exchanges that it answers: both frames, and the silence after each. */
class Counting extends SimulatedTm {
  wireMs = 0;

  override attach(port: DevicePort): void {
    super.attach({
      ...port,
      send: (bytes, ...rest) => {
        this.wireMs += wireTimeMs(READ_REQUEST_BYTES + bytes.length, LINE) + 2 * frameGapMs(LINE);
        port.send(bytes, ...rest);
      },
    });
  }
}

/** In a thread of its own, so that the simulated wires keep their time. */
async function subscribe(url: string): Promise<void> {
  const { opcua, visit } = await import("../../e2e/support/opcua.ts");
  const { session } = await visit(url);
  const subscription = await session.createSubscription2({ requestedPublishingInterval: 250, publishingEnabled: true });
  const nodes = NODES.map((nodeId) => ({ nodeId, attributeId: opcua.AttributeIds.Value }));
  const items = await subscription.monitorItems(nodes, { samplingInterval: 250 }, opcua.TimestampsToReturn.Both);
  const counts = { good: 0, bad: 0 };
  items.on("changed", (_item, { statusCode }) => counts[statusCode.isGood() ? "good" : "bad"]++);
  parentPort?.on("message", () => parentPort?.postMessage(counts)).postMessage(counts);
}
if (!isMainThread) await subscribe(workerData);

function residentMegabytes(pid: number | undefined): number {
  return Number(/VmRSS:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, "utf8"))?.[1]) / 1024;
}

export async function run(): Promise<Figure[]> {
  requireTools("socat");
  const lines = PORTS.map(() =>
    ADDRESSES.map((address) => new Counting({ model: "tM-AD8", address, alive: true, ...LINE })),
  );
  const buses = await Promise.all(lines.map((devices) => startPty({ devices, latencyMs: 0 })));
  const project = writeProject(
    Object.fromEntries(PORTS.map((name, index) => [name, buses[index]?.path])),
    PORTS.flatMap((port) =>
      ADDRESSES.map((address) => ({ label: `M${address}`, model: "tM-AD8", port, settings: { address, ...LINE } })),
    ),
  );
  const server = startCommand(`share ${project} --listen 0`);
  let client: Worker | undefined;
  try {
    const [startMs, [url]] = await timed(() => server.waitFor(/opc\.tcp:\S+/));
    const thread = new Worker(import.meta.filename, { workerData: url });
    client = thread;
    await once(thread, "message");
    const look = async (): Promise<{ time: number; wireMs: number[]; good: number; bad: number }> => {
      thread.postMessage("count");
      const [counts] = await once(thread, "message");
      const wireMs = lines.map((line) => line.reduce((sum, module) => sum + module.wireMs, 0));
      return { time: performance.now(), wireMs, ...counts };
    };
    await sleep(WARM_UP_S * 1000);
    const before = await look();
    const memory: number[] = [];
    while (memory.length < MEASURED_S) memory.push(await sleep(1000).then(() => residentMegabytes(server.child.pid)));
    const after = await look();

    const elapsed = after.time - before.time;
    const shares = after.wireMs.map((wireMs, index) => (100 * (wireMs - (before.wireMs[index] ?? 0))) / elapsed);
    // The lowest of each third, which is what a collection leaves.
    const third = Math.ceil(MEASURED_S / 3);
    const [first, last] = [Math.min(...memory.slice(0, third)), Math.min(...memory.slice(-third))];
    const bad = after.bad - before.bad;
    return [
      { name: "From the command to its address, with a new key", measured: seconds(startMs) },
      {
        name: `${NODES.length} channels on ${PORTS.length} ports, RTU, ${LINE.baud}`,
        measured: `${Math.min(...shares).toFixed(1)}% to ${Math.max(...shares).toFixed(1)}% of the wire`,
        target: `${LEAST_SHARE}%`,
        met: Math.min(...shares) >= LEAST_SHARE,
      },
      {
        name: "A client that subscribes to all",
        measured: `${((1000 * (after.good - before.good)) / elapsed).toFixed(0)} changes/s, ${bad} bad`,
        target: "none bad",
        met: bad === 0 && after.good > before.good,
      },
      {
        name: `Memory over ${MEASURED_S} s`,
        measured: `${first.toFixed(0)} MB, then ${last.toFixed(0)} MB`,
        target: `${MOST_GROWTH}% more at most`,
        met: last <= first * (1 + MOST_GROWTH / 100),
      },
    ];
  } finally {
    await client?.terminate();
    await server.stop();
    await Promise.all(buses.map((bus) => bus.close()));
  }
}
