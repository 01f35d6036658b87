import { sleep } from "../bus/clock.ts";
import type { Line } from "../bus/line.ts";
import { identityProbe, LONGEST_REPLY_BYTES, type ProbeReply } from "../bus/probe.ts";
import { endOfFrameMs, replyWindowMs, unansweredGapMs } from "../bus/timing.ts";
import { concatBytes } from "../bytes.ts";
import { wireTimeMs } from "../protocols/connection.ts";
import { holdsOtherReply, likelySenders } from "./fragments.ts";
import { LateProbes } from "./late-probes.ts";
import type { Sweep } from "./plan.ts";

export interface FastSweepContext {
  line: Line;
  signal: AbortSignal;
  timeoutMs: number | undefined;
  force: boolean | undefined;
  /** How many other ports are searched at the same time. */
  otherPorts: number;
  /** Waits for the quiet that some devices need after a reply. */
  leaveQuiet(): Promise<void>;
  /** Asks one address and waits for its reply. True if something is there. */
  examine(address: number): Promise<boolean>;
  /** Reads the Modbus identity registers, once. Undefined unless one clean reply is all that comes. */
  askBlock(address: number): Promise<ProbeReply | undefined>;
  /** Takes the reply that `askBlock` gave. */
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

/** The bytes that came between probes. */
interface Heard {
  /** When the first of them came. */
  time: number;
  bytes: Uint8Array;
}

interface Hit {
  probe: Sent;
  /** Whose replies may have been lost under this one, or while it was looked into. */
  hides: "none" | "suspects" | "all";
}

const HIDES = { no: "none", perhaps: "suspects", yes: "all" } as const;
const MOST_BYTES_KEPT = 64;
const STALL_MS = 3;
/** A response delay makes an earlier probe the cause. Only a quicker adapter than assumed makes it a later one. */
const LATER_IS_LESS_LIKELY = 3;

class FastSweep {
  readonly #sweep: Sweep;
  readonly #context: FastSweepContext;
  readonly #line: Line;
  readonly #lateProbes: LateProbes;
  readonly #probeWireMs: number;
  readonly #replyWireMs: number;
  readonly #probed = new Set<number>();
  /** The probes that may yet be answered, the latest last. */
  #open: Sent[] = [];
  #heard: Heard | undefined;
  /** The last moment at which nothing had been heard. */
  #quietAt = 0;
  #lastFound = Number.NaN;

  constructor(sweep: Sweep, context: FastSweepContext, lateProbes: LateProbes) {
    const { dialect } = sweep;
    this.#sweep = sweep;
    this.#context = context;
    this.#line = context.line;
    this.#lateProbes = lateProbes;
    this.#probeWireMs = wireTimeMs(identityProbe({ ...dialect, address: 1 }, true).request.length, dialect);
    this.#replyWireMs = wireTimeMs(LONGEST_REPLY_BYTES[dialect.protocol], dialect);
  }

  hear(bytes: Uint8Array): void {
    if (this.#heard) this.#heard.bytes = concatBytes(this.#heard.bytes, bytes).slice(0, MOST_BYTES_KEPT);
    else this.#heard = { time: this.#line.clock.now(), bytes };
  }

  async run(): Promise<void> {
    const { addresses } = this.#sweep;
    // An ordinary probe first shows an echo, which one heard byte must not be mistaken for, and a gateway.
    const first = this.#line.echoes === undefined ? addresses.shift() : undefined;
    if (first !== undefined && !(await this.#context.examine(first))) addresses.unshift(first);

    while (addresses.length + this.#open.length > 0 || this.#lateProbes.pending) {
      if (this.#mustSlowDown()) break;
      const heard = await this.#sendUntilHeard();
      if (heard) await this.#explain(heard);
      else this.#open = [];
    }
    // Any of our probes may have been lost: on a busy computer, in a busy gateway, or under another master.
    if (this.#mustSlowDown()) addresses.splice(0, addresses.length, ...new Set([...this.#probed, ...addresses]));
  }

  #mustSlowDown(): boolean {
    return this.#lateProbes.hopeless || this.#context.mustSlowDown();
  }

  /** From the end of a probe to the latest start of its reply, as we hear it. */
  #waitMs(): number {
    const probe = { ...identityProbe({ ...this.#sweep.dialect, address: 1 }), timeoutMs: this.#context.timeoutMs };
    return Math.max(0, replyWindowMs(probe, this.#line.latencyMs) - this.#probeWireMs);
  }

  async #sleepUntil(time: number): Promise<void> {
    const { clock } = this.#line;
    if (time > clock.now()) await sleep(clock, time - clock.now(), this.#context.signal);
  }

  async #sendUntilHeard(): Promise<Heard | undefined> {
    const { addresses, slowReplyMs } = this.#sweep;
    const { clock } = this.#line;
    const lateProbes = this.#lateProbes;
    this.#heard = undefined;
    if (addresses.length > 0 || lateProbes.pending) await this.#context.leaveQuiet();
    // That may have been a slow device, or only the rest of the last reply.
    if (this.#heard) addresses.unshift(...this.#open.splice(0).map(({ address }) => address));
    this.#heard = undefined;
    this.#quietAt = clock.now();

    while (!this.#heard && !this.#mustSlowDown()) {
      const address = lateProbes.takeRepeat(addresses.length === 0) ?? addresses.shift();
      if (address === undefined) break;
      if (!this.#context.skips(address)) await this.#send(address);
    }
    // The last addresses get as long as the others had while further probes went out.
    const dueAt = (this.#open.at(-1)?.time ?? Number.NEGATIVE_INFINITY) + this.#waitMs();
    if (!this.#heard) await this.#sleepUntil(dueAt);
    if (!this.#heard) await this.#sleepUntil(dueAt + slowReplyMs);
    return this.#heard;
  }

  async #send(address: number): Promise<void> {
    const { line, signal, force } = this.#context;
    const { dialect } = this.#sweep;
    const lateProbes = this.#lateProbes;
    const gapMs = unansweredGapMs(dialect, dialect.protocol);
    const startedAt = line.clock.now();
    this.#context.onProbe(address);
    const probe = identityProbe({ ...dialect, address }, true);
    const { delayMs } = await line.send({ ...probe, priority: "search", signal, force });
    const time = line.clock.now();
    lateProbes.note(address, delayMs, { from: startedAt, until: time });
    // After a stall, bytes may be waiting that have not been looked at.
    if (!this.#heard) this.#quietAt = time - startedAt < gapMs + this.#probeWireMs + STALL_MS ? time : startedAt;
    this.#open.push({ address, time });
    this.#probed.add(address);
    if (lateProbes.extraGapMs > 0) await this.#sleepUntil(time + gapMs + lateProbes.extraGapMs);
  }

  /** Finds out whose bytes these were, and has the addresses probed again that they may have disturbed. */
  async #explain(heard: Heard): Promise<void> {
    const { dialect, addresses, slowReplyMs } = this.#sweep;
    const suspectsFrom = this.#quietAt - this.#waitMs() - this.#replyWireMs;
    const isSuspect = ({ time }: Sent): boolean => time >= suspectsFrom;
    // Most modules answer at once, so begin with the probe that such a reply would belong to.
    const likelyTime =
      heard.time - this.#line.latencyMs - endOfFrameMs(dialect, dialect.protocol) - this.#probeWireMs / 2;
    const distance = ({ time }: Sent): number =>
      Math.max(likelyTime - time, (time - likelyTime) * LATER_IS_LESS_LIKELY);
    const sent = this.#open.splice(0).filter(({ time }) => time >= suspectsFrom - slowReplyMs);
    const order = sent.toSorted(
      (left, right) => Number(isSuspect(right)) - Number(isSuspect(left)) || distance(left) - distance(right),
    );
    const named = (): Sent[] => {
      const senders = likelySenders(
        heard.bytes,
        order.map(({ address }) => address),
        dialect,
      );
      return order.filter(({ address }) => senders.includes(address));
    };

    const likeliest = named().find(isSuspect);
    let hit = likeliest && (await this.#askAtOnce(likeliest, heard));
    if (!hit) {
      await this.#hearOut(sent.at(-1));
      const first = named();
      order.sort((left, right) => Number(first.includes(right)) - Number(first.includes(left)));
      hit = await this.#askInTurn(order);
    }
    if (this.#mustSlowDown()) return;
    if (!hit) return this.#context.onUnexplained();

    const { probe: found, hides } = hit;
    this.#lateProbes.settle(found.address);
    // A later probe may have been drowned by the reply.
    const isSpoiled = (probe: Sent): boolean =>
      probe.time > found.time || hides === "all" || (hides === "suspects" && isSuspect(probe));
    const rest = sent.filter((probe) => order.includes(probe) && probe.address !== found.address);
    addresses.unshift(...rest.filter(isSpoiled).map(({ address }) => address));
    this.#open = rest.filter((probe) => !isSpoiled(probe));
    await this.#followRun(found.address);
  }

  /**
   * The likeliest address is asked without waiting for the other probes' replies: any such reply spoils this
   * try, and no harm is done. DCON is left out, as a reply to the probe and one to this would look alike.
   */
  async #askAtOnce(probe: Sent, heard: Heard): Promise<Hit | undefined> {
    const { dialect } = this.#sweep;
    const line = this.#line;
    const unheardMs = this.#replyWireMs - wireTimeMs(heard.bytes.length, dialect);
    if (dialect.protocol === "dcon" || unheardMs < 0) return undefined;
    await this.#sleepUntil(line.clock.now() - line.quietMs + unheardMs);
    const reply = line.otherMaster ? undefined : await this.#context.askBlock(probe.address);
    if (reply?.protocol !== "modbus" || !reply.block || line.otherMaster) return undefined;
    const other = holdsOtherReply(heard.bytes, { ...dialect, address: probe.address }, reply.block);
    await this.#context.accept(probe.address, reply);
    return { probe, hides: HIDES[other] };
  }

  /** Lets every reply to the probes pass. */
  async #hearOut(last: Sent | undefined): Promise<void> {
    const line = this.#line;
    if (last) await this.#sleepUntil(last.time + this.#waitMs());
    if (line.quietMs < this.#replyWireMs + line.latencyMs) await this.#sleepUntil(line.clock.now() + this.#replyWireMs);
  }

  /** Takes the probes that it has asked about off `order`. */
  async #askInTurn(order: Sent[]): Promise<Hit | undefined> {
    // Slow devices are other makers', which speak Modbus.
    const hides = this.#sweep.dialect.protocol === "dcon" ? "suspects" : "all";
    while (order.length > 0 && !this.#mustSlowDown()) {
      const probe = order.shift() as Sent;
      if (await this.#context.examine(probe.address)) return { probe, hides };
    }
    return undefined;
  }

  /** In a run of neighbours, one at a time is the quicker way. */
  async #followRun(found: number): Promise<void> {
    const { addresses } = this.#sweep;
    const inRun = Math.abs(found - this.#lastFound) <= 2;
    this.#lastFound = found;
    while (inRun && addresses.length > 0) {
      const address = addresses.shift() as number;
      if (!(await this.#context.examine(address))) break;
      this.#lateProbes.settle(address);
      this.#lastFound = address;
    }
  }
}

/**
 * Sends probes one after the other with only a short gap, in which any part of a reply gives a module away.
 * Then the addresses that could have caused it are asked one at a time. Takes addresses off `sweep` as it goes.
 */
export async function sweepFast(sweep: Sweep, context: FastSweepContext): Promise<void> {
  const lateProbes = new LateProbes(context.onBusyComputer, context.otherPorts);
  const fastSweep = new FastSweep(sweep, context, lateProbes);
  const stopWatchingHoldUps = context.line.clock.watchHoldUps?.((span) => lateProbes.noteHoldUp(span));
  const stopWatching = context.line.watch((bytes) => fastSweep.hear(bytes));
  try {
    await fastSweep.run();
  } finally {
    stopWatching();
    stopWatchingHoldUps?.();
  }
}
