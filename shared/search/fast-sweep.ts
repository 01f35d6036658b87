import { sleep } from "../bus/clock.ts";
import type { Line } from "../bus/line.ts";
import { type Dialect, identityProbe, LONGEST_REPLY_BYTES, type ProbeReply, repliesIn } from "../bus/probe.ts";
import { endOfFrameMs, frameGapMs, replyWindowMs, unansweredGapMs } from "../bus/timing.ts";
import { bytesToText, concatBytes, hex } from "../bytes.ts";
import { type Connection, wireTimeMs } from "../protocols/connection.ts";
import { LateProbes } from "./late-probes.ts";
import type { Sweep } from "./plan.ts";

export interface FastSweepContext {
  line: Line;
  signal: AbortSignal;
  timeoutMs: number | undefined;
  force: boolean | undefined;
  /** Waits for the quiet that some devices need after a reply. */
  leaveQuiet(): Promise<void>;
  /** Asks one address and waits for its reply. True if something is there. */
  examine(address: number): Promise<boolean>;
  /** Takes a reply that was heard whole, so that nothing need be asked again. */
  accept(address: number, reply: ProbeReply): Promise<void>;
  skips(address: number): boolean;
  /** Something answers or talks so often that the rest has to be asked one at a time. */
  mustSlowDown(): boolean;
  onProbe(address: number): void;
  /** Bytes were heard, and no address explains them. */
  onUnexplained(): Promise<void>;
  onBusyComputer(): void;
}

interface Sent {
  address: number;
  /** When the probe had left the wire. */
  time: number;
}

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

/** The reply, if the bytes are one whole reply to this address and nothing else. */
function wholeReply(heard: Uint8Array, place: Connection): ProbeReply | undefined {
  const request = identityProbe(place, true);
  const [reply, second] = repliesIn(place, heard, request);
  // DCON without a checksum shows no hole where our own probe made us deaf.
  if (place.protocol === "dcon" || !reply || second || reply.exception !== undefined) return undefined;
  return heard.length === LONGEST_REPLY_BYTES[place.protocol] ? reply : undefined;
}

/**
 * Sends probes one after the other with only a short gap, in which any part of a reply gives a module away.
 * Then the addresses that could have caused it are asked one at a time. Takes addresses off `sweep` as it goes.
 */
export async function sweepFast(sweep: Sweep, context: FastSweepContext): Promise<void> {
  const { line, signal, timeoutMs, force } = context;
  const { clock } = line;
  const { dialect, addresses, slowReplyMs } = sweep;
  const sample = { ...identityProbe({ ...dialect, address: 1 }, true), timeoutMs };
  const probeWireMs = wireTimeMs(sample.request.length, dialect);
  const replyWireMs = wireTimeMs(LONGEST_REPLY_BYTES[dialect.protocol], dialect);
  /** From the end of a probe to the end of its latest possible reply. */
  const reachMs = (): number => Math.max(0, replyWindowMs(sample, line.latencyMs) - probeWireMs) + replyWireMs;
  const periodMs = probeWireMs + unansweredGapMs(dialect, dialect.protocol);
  const lateProbes = new LateProbes(context.onBusyComputer);
  const mustSlowDown = (): boolean => lateProbes.hopeless || context.mustSlowDown();
  const probed = new Set<number>();
  /** When an address was last probed for the first time. */
  let firstProbedAt = Number.NEGATIVE_INFINITY;

  let heardAt: number | undefined;
  let heard: Uint8Array = new Uint8Array();
  const stopWatching = line.watch((bytes) => {
    heard = heardAt === undefined ? bytes : concatBytes(heard, bytes).slice(0, MOST_BYTES_KEPT);
    heardAt ??= clock.now();
  });

  /** Returns the probes sent, and the last moment at which nothing had been heard. */
  const sendUntilHeard = async (): Promise<{ sent: Sent[]; quietAt: number }> => {
    const sent: Sent[] = [];
    await context.leaveQuiet();
    let quietAt = clock.now();
    heardAt = undefined;
    while (heardAt === undefined && !mustSlowDown()) {
      if (addresses.length === 0) addresses.push(...lateProbes.takeSecondRound());
      const address = addresses.shift();
      if (address === undefined) break;
      if (context.skips(address)) continue;
      const before = sent.at(-1);
      // After a stall, bytes may be waiting that have not been looked at.
      if (!before || !lateProbes.wasLate(before.address)) quietAt = clock.now();
      context.onProbe(address);
      const probe = identityProbe({ ...dialect, address }, true);
      await line.send({ ...probe, priority: "search", signal, force });
      const time = clock.now();
      // Traffic on the line holds a probe back too, and safely.
      const undisturbed = before && heardAt === undefined && (line.echoes || line.quietMs > time - before.time);
      const echoMs = line.echoes ? line.latencyMs + frameGapMs(dialect) : 0;
      const dueMs = periodMs + echoMs + lateProbes.extraGapMs;
      lateProbes.note(
        address,
        undisturbed ? { address: before.address, lateMs: time - before.time - dueMs } : undefined,
      );
      sent.push({ address, time });
      if (!probed.has(address)) firstProbedAt = time;
      probed.add(address);
      if (lateProbes.extraGapMs > 0) await sleep(clock, periodMs - probeWireMs + lateProbes.extraGapMs, signal);
    }
    if (sent.length > 0) await sleep(clock, reachMs() - replyWireMs, signal);
    // A reply that has only just begun is heard out.
    if (line.quietMs < replyWireMs + line.latencyMs) await sleep(clock, replyWireMs, signal);
    // The last addresses get as long as the others had while further probes went out.
    const leftMs = firstProbedAt + reachMs() + slowReplyMs - clock.now();
    if (heardAt === undefined && leftMs > 0) await sleep(clock, leftMs, signal);
    return { sent, quietAt };
  };

  try {
    // One heard byte must not be mistaken for an echo, so an ordinary probe first shows whether there is one.
    const first = line.echoes === undefined ? addresses.shift() : undefined;
    if (first !== undefined && !(await context.examine(first))) addresses.unshift(first);

    let lastFound = Number.NaN;
    while ((addresses.length > 0 || lateProbes.pending) && !mustSlowDown()) {
      const { sent, quietAt } = await sendUntilHeard();
      if (heardAt === undefined) continue;
      // Most modules answer at once, so begin with the probe that such a reply would belong to.
      const likelyTime = heardAt - line.latencyMs - endOfFrameMs(dialect, dialect.protocol) - probeWireMs / 2;
      const since = (time: number): Sent[] => sent.filter((probe) => probe.time >= time);
      const suspects = since(quietAt - reachMs());
      const distance = (probe: Sent): number =>
        Math.max(likelyTime - probe.time, (probe.time - likelyTime) * LATER_IS_LESS_LIKELY);
      const order = since(quietAt - reachMs() - slowReplyMs).sort(
        (left, right) =>
          Number(suspects.includes(right)) - Number(suspects.includes(left)) || distance(left) - distance(right),
      );

      const bytes = heard;
      const named = order.findIndex(({ address }) => mentions(bytes, address, dialect));
      if (named > 0) order.unshift(...order.splice(named, 1));

      let found: number | undefined;
      let hiddenFrom = Number.NEGATIVE_INFINITY;
      while (found === undefined && order.length > 0 && !mustSlowDown()) {
        const { address, time } = order.shift() as Sent;
        const reply = line.otherMaster ? undefined : wholeReply(bytes, { ...dialect, address });
        if (reply) {
          // No other reply was mixed into this one.
          hiddenFrom = time;
          await context.accept(address, reply);
        }
        if (reply || (await context.examine(address))) found = address;
      }
      if (mustSlowDown()) break;
      if (found === undefined) {
        await context.onUnexplained();
        continue;
      }
      lateProbes.settle(found);
      // That module's reply may have hidden another's, or drowned a probe: the other suspects go round again.
      const again = suspects.filter((probe) => order.includes(probe) && probe.time > hiddenFrom);
      addresses.unshift(...again.map((probe) => probe.address));

      // In a run of neighbours, one at a time is the quicker way.
      const inRun = Math.abs(found - lastFound) <= 2;
      lastFound = found;
      while (inRun && addresses.length > 0) {
        const address = addresses.shift() as number;
        if (!(await context.examine(address))) break;
        lastFound = address;
      }
    }
    // Any of our probes may have been lost: on a busy computer, in a busy gateway, or under another master.
    if (mustSlowDown()) addresses.splice(0, addresses.length, ...new Set([...probed, ...addresses]));
  } finally {
    stopWatching();
  }
}
