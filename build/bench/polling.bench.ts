import { serialLink } from "../../electron/host/links/serial-link.ts";
import { createPreciseClock } from "../../electron/host/precise-clock.ts";
import { type Clock, sleep } from "../../shared/bus/clock.ts";
import { createClient } from "../../shared/bus/module-client.ts";
import { createLine } from "../../shared/bus/queued-line.ts";
import { frameGapMs } from "../../shared/bus/timing.ts";
import type { TrafficEntry } from "../../shared/bus/traffic.ts";
import { openModule } from "../../shared/devices/identify.ts";
import { startPolling } from "../../shared/io/poller.ts";
import { type Connection, PROTOCOL_LABELS, wireTimeMs } from "../../shared/protocols/connection.ts";
import { onSimulatedPty } from "./bench-bus.ts";
import type { Figure } from "./figure.ts";
import { setSlowTick } from "./slow-tick.ts";

const WARM_UP_MS = 1000;
const MEASURED_MS = 5000;

async function poll(port: string, connection: Connection, clock: Clock): Promise<{ rate: number; share: number }> {
  // What the wire must spend on the frames that were sent: their bytes and, on RTU, the silence after each.
  let wireMs = 0;
  const onTraffic = ({ bytes }: TrafficEntry): void => {
    if (bytes)
      wireMs += wireTimeMs(bytes.length / 2, connection) + (connection.protocol === "rtu" ? frameGapMs(connection) : 0);
  };
  const line = createLine({ port, clock, open: serialLink(port), onTraffic });
  const stop = new AbortController();
  const samples: { time: number; wireMs: number }[] = [];
  let failure: string | undefined;
  const startedAt = performance.now();
  await startPolling({
    clock,
    signal: stop.signal,
    parts: ["ai"],
    intervalMs: 0,
    open: (options) => openModule(createClient(line, connection, options)),
    onSample(sample) {
      if (!sample.ok) failure = sample.error.message;
      const time = performance.now() - startedAt;
      if (sample.ok && time > WARM_UP_MS) samples.push({ time, wireMs });
      if (time > WARM_UP_MS + MEASURED_MS) stop.abort();
    },
  }).done;
  await line.close();

  const [first, last] = [samples[0], samples.at(-1)];
  if (!first || !last) throw new Error(failure ?? "No reading was made.");
  // A busy computer stalls the simulator. The lost readings count against the rate.
  if (failure) console.error(`A reading failed: ${failure}`);
  const share = (100 * (last.wireMs - first.wireMs)) / (last.time - first.time);
  const rate = (1000 * (samples.length - 1)) / (last.time - first.time);
  return { rate, share };
}

async function withSlowTick<Result>(work: (clock: Clock) => Promise<Result>): Promise<Result> {
  setSlowTick(true);
  try {
    return await work(createPreciseClock());
  } finally {
    setSlowTick(false);
  }
}

async function compare(port: string, connection: Connection, least: number): Promise<Figure[]> {
  const name = `${PROTOCOL_LABELS[connection.protocol]}, ${connection.baud}`;
  const { rate, share } = await poll(port, connection, createPreciseClock());
  const ticking = await withSlowTick((clock) => poll(port, connection, clock));
  const percent = 100 * (1 - ticking.rate / rate);
  return [
    {
      name,
      measured: `${rate.toFixed(1)} readings/s, ${share.toFixed(0)}% of the wire`,
      target: `${least}%`,
      met: share >= least,
    },
    {
      name: `${name}, with a 15.6 ms tick`,
      measured: `${ticking.rate.toFixed(1)} readings/s, ${percent.toFixed(0)}% fewer`,
      target: "within 15%",
      met: percent <= 15,
    },
  ];
}

/** After short waits have taught the clock about the tick. */
async function idle(clock: Clock): Promise<Figure> {
  for (let wait = 0; wait < 20; wait++) await sleep(clock, 5);
  const before = process.cpuUsage();
  await sleep(clock, MEASURED_MS);
  const { user, system } = process.cpuUsage(before);
  const percent = (user + system) / 10 / MEASURED_MS;
  return {
    name: "Idle, with a 15.6 ms tick",
    measured: `${percent.toFixed(2)}% of a core`,
    target: "under 1%",
    met: percent < 1,
  };
}

export async function run(): Promise<Figure[]> {
  const figures: Figure[] = [];
  for (const [baud, least] of [
    [9600, 90],
    [115200, 70],
  ] as const) {
    for (const protocol of ["rtu", "dcon", "ascii"] as const) {
      const connection = { address: 1, baud, format: "N81", protocol, checksum: false };
      const module = `tM-AD5,protocol=${protocol} --baud ${baud} --latency 0`;
      figures.push(...(await onSimulatedPty(module, (port) => compare(port, connection, least))));
    }
  }
  return [...figures, await withSlowTick(idle)];
}
