import { sleep } from "../bus/clock.ts";
import type { Line } from "../bus/line.ts";
import { type Dialect, identityProbe, LONGEST_REPLY_BYTES } from "../bus/probe.ts";
import { endOfFrameMs, replyWindowMs } from "../bus/timing.ts";
import { bytesToText, concatBytes, hex } from "../bytes.ts";
import { wireTimeMs } from "../protocols/connection.ts";
import type { Sweep } from "./plan.ts";

export interface FastSweepContext {
  line: Line;
  signal: AbortSignal;
  timeoutMs: number | undefined;
  /** Asks one address and waits for its reply. True if something is there. */
  examine(address: number): Promise<boolean>;
  skips(address: number): boolean;
  onProbe(address: number): void;
  /** Bytes were heard, and no address explains them. */
  onUnexplained(): void;
}

interface Sent {
  address: number;
  /** When the probe had left the wire. */
  time: number;
}

/** When no suspect answers, the byte may have come from a device that is up to this much slower than it should be. */
const SLOW_DEVICE_MS = 100;
const MOST_BYTES_KEPT = 64;
/** A response delay makes an earlier probe the cause. Only a quicker adapter than assumed makes it a later one. */
const LATER_IS_LESS_LIKELY = 3;

/**
 * Only a hint of whom to ask first, as the bytes may be any part of a reply. A tM module's Modbus reply has its
 * address at both ends, because the third register that we ask for holds it.
 */
function mentions(heard: Uint8Array, address: number, { protocol }: Dialect): boolean {
  if (protocol === "rtu") return heard[0] === address || heard.at(-3) === address;
  const text = bytesToText(heard);
  return text.startsWith(hex(address), 1) || text.slice(0, -4).endsWith(hex(address));
}

/**
 * Sends probes one after the other with only a short gap, in which any part of a reply gives a module away.
 * Then the addresses that could have caused it are asked one at a time. Takes addresses off `sweep` as it goes.
 */
export async function sweepFast(sweep: Sweep, context: FastSweepContext): Promise<void> {
  const { line, signal, timeoutMs } = context;
  const { clock } = line;
  const { dialect, addresses } = sweep;
  const sample = { ...identityProbe({ ...dialect, address: 1 }, true), timeoutMs };
  const probeWireMs = wireTimeMs(sample.request.length, dialect);
  const replyWireMs = wireTimeMs(LONGEST_REPLY_BYTES[dialect.protocol], dialect);
  /** From the end of a probe to the end of its latest possible reply. */
  const reachMs = (): number => Math.max(0, replyWindowMs(sample, line.latencyMs) - probeWireMs) + replyWireMs;

  let heardAt: number | undefined;
  let heard: Uint8Array = new Uint8Array();
  const stopWatching = line.watch((bytes) => {
    heard = heardAt === undefined ? bytes : concatBytes(heard, bytes).slice(0, MOST_BYTES_KEPT);
    heardAt ??= clock.now();
  });

  /** Returns the probes sent, and the last moment at which nothing had been heard. */
  const sendUntilHeard = async (): Promise<{ sent: Sent[]; quietAt: number }> => {
    const sent: Sent[] = [];
    let quietAt = clock.now();
    heardAt = undefined;
    while (heardAt === undefined) {
      const address = addresses.shift();
      if (address === undefined) break;
      if (context.skips(address)) continue;
      quietAt = clock.now();
      context.onProbe(address);
      const probe = identityProbe({ ...dialect, address }, true);
      await line.send({ ...probe, priority: "search", signal });
      sent.push({ address, time: clock.now() });
    }
    if (sent.length > 0) await sleep(clock, reachMs(), signal);
    return { sent, quietAt };
  };

  try {
    // One heard byte must not be mistaken for an echo, so an ordinary probe first shows whether there is one.
    const first = line.echoes === undefined ? addresses.shift() : undefined;
    if (first !== undefined && !context.skips(first)) await context.examine(first);

    let lastFound = Number.NaN;
    while (addresses.length > 0) {
      const { sent, quietAt } = await sendUntilHeard();
      if (heardAt === undefined) return;
      // Most modules answer at once, so begin with the probe that such a reply would belong to.
      const likelyTime = heardAt - line.latencyMs - endOfFrameMs(dialect, dialect.protocol) - probeWireMs / 2;
      const since = (time: number): Sent[] => sent.filter((probe) => probe.time >= time);
      const suspects = since(quietAt - reachMs());
      const distance = (probe: Sent): number =>
        Math.max(likelyTime - probe.time, (probe.time - likelyTime) * LATER_IS_LESS_LIKELY);
      const order = since(quietAt - reachMs() - SLOW_DEVICE_MS).sort(
        (left, right) =>
          Number(suspects.includes(right)) - Number(suspects.includes(left)) || distance(left) - distance(right),
      );

      const named = order.findIndex(({ address }) => mentions(heard, address, dialect));
      if (named > 0) order.unshift(...order.splice(named, 1));

      let found: number | undefined;
      while (found === undefined && order.length > 0) {
        const { address } = order.shift() as Sent;
        if (await context.examine(address)) found = address;
      }
      if (found === undefined) {
        context.onUnexplained();
        continue;
      }
      // That module's reply may have hidden another's, or drowned a probe: the other suspects go round again.
      addresses.unshift(...suspects.filter((probe) => order.includes(probe)).map((probe) => probe.address));

      // In a run of neighbours, one at a time is the quicker way.
      const inRun = Math.abs(found - lastFound) <= 2;
      lastFound = found;
      while (inRun && addresses.length > 0) {
        const address = addresses.shift() as number;
        if (context.skips(address) || !(await context.examine(address))) break;
        lastFound = address;
      }
    }
  } finally {
    stopWatching();
  }
}
