import type { HeardAddress, Line } from "../bus/line.ts";
import { giveWayError } from "../bus/other-master.ts";
import type { Dialect } from "../bus/probe.ts";
import { hasCode, type MultidropError } from "../errors.ts";
import type { Connection } from "../protocols/connection.ts";
import { Disturbances } from "./disturbances.ts";
import { Examiner, type Manner } from "./examiner.ts";
import { sweepFast } from "./fast-sweep.ts";
import { describeOtherMaster, overhear, seekMaster } from "./other-master.ts";
import { cutsOff, dialectKey, SLOW_REPLY_MS, type Sweep, takeNextSweep } from "./plan.ts";
import { Prober, type Question } from "./prober.ts";
import { LONGEST_QUIET_MS, PATIENCE_MS, Recorder, type RecorderContext } from "./recorder.ts";

export interface PortSearchContext extends RecorderContext {
  onProbe(place: Connection): void;
}

const FEW_ADDRESSES = 2;
/** Added where a module is expected: the first reply after opening a port can be slow. */
const LIKELY_PLACE_MS = 40;
/** The fast pace leaves this much quiet after a reply. Asking again, as the careful pace does, would cost it more. */
const FAST_QUIET_MS = 45;

/** Searches one line, sweep by sweep. */
export class PortSearch {
  /** What is still to do, besides `current`. */
  readonly sweeps: Sweep[];
  current: Sweep | undefined;
  /** What another master was heard to ask. */
  heard: HeardAddress[] = [];

  readonly #line: Line;
  readonly #context: PortSearchContext;
  readonly #disturbances: Disturbances;
  readonly #prober: Prober;
  readonly #recorder: Recorder;
  readonly #examiner: Examiner;
  /** The fast pace listens by itself. */
  #inFastSweep = false;
  #soughtMaster = false;

  constructor(line: Line, sweeps: Sweep[], known: readonly Dialect[], context: PortSearchContext) {
    this.#line = line;
    this.sweeps = sweeps;
    this.#context = context;
    const disturbances = new Disturbances(context.warn);
    const prober = new Prober(line, context, disturbances);
    const recorder = new Recorder(line, prober, known.map(dialectKey), context);
    this.#disturbances = disturbances;
    this.#prober = prober;
    this.#recorder = recorder;
    this.#examiner = new Examiner({ line, prober, recorder, disturbances }, context);
  }

  async run(): Promise<void> {
    const line = this.#line;
    const { options, signal } = this.#context;
    if (options.gapMs !== undefined && options.gapMs !== line.gapMs) line.setGap(options.gapMs);
    const stopWatching = line.watch((bytes) => {
      this.#prober.heardAt = line.clock.now();
      if (!this.#inFastSweep) this.#prober.addStrays(bytes);
    });
    let gaveWay = false;
    try {
      await this.#sweepAll();
    } catch (error) {
      if (!hasCode(error, "other-master")) throw error;
      gaveWay = true;
      await overhear(line, signal);
    } finally {
      stopWatching();
      this.current = undefined;
      this.sweeps.length = 0;
      this.#noteOtherMaster();
      if (gaveWay || this.heard.length > 0)
        this.#context.warn("other-master", describeOtherMaster(this.heard, !!options.force));
    }
  }

  /** The line forgets a master that it no longer hears, as it does at other line settings. */
  #noteOtherMaster(): void {
    const places = [...this.heard, ...(this.#line.otherMaster?.heard ?? [])];
    this.heard = [...new Map(places.map((place) => [`${place.address} ${dialectKey(place)}`, { ...place }])).values()];
    this.heard.sort((left, right) => left.address - right.address);
  }

  async #sweepAll(): Promise<void> {
    let refusal: MultidropError | undefined;
    let swept = false;
    for (;;) {
      const sweep = takeNextSweep(this.sweeps, this.#recorder.proven);
      this.current = sweep;
      if (!sweep) break;
      try {
        await this.#sweep(sweep);
        swept = true;
      } catch (error) {
        if (!hasCode(error, "unsupported")) throw error;
        refusal = error;
        this.#context.warn("unsupported", `${error.message} Modules with these settings were not looked for.`);
      } finally {
        this.#noteOtherMaster();
        const clashes =
          this.heard.length > 0 ? [] : this.#disturbances.conclude(sweep.dialect, this.sweeps.length === 0);
        for (const place of clashes) this.#recorder.clash(place, true);
      }
    }
    if (refusal && !swept) throw refusal;
  }

  async #sweep(sweep: Sweep): Promise<void> {
    const { dialect, read, slowReplyMs, stage } = sweep;
    const { clock } = this.#line;
    const planned = [...sweep.addresses];
    const few = this.#context.options.addresses.length <= FEW_ADDRESSES;
    const usualExtraMs = stage === "likely" ? LIKELY_PLACE_MS : 0;
    const manner = { extraMs: few ? PATIENCE_MS : usualExtraMs, slowReplyMs };
    this.#prober.doubtFlood();
    if (sweep.fast) await this.#sweepFast(sweep, manner);
    for (let address = sweep.addresses.shift(); address !== undefined; address = sweep.addresses.shift()) {
      await this.#examine({ place: { ...dialect, address }, read }, manner);
    }

    // Second tries come here, where they fill the wait for slow replies.
    const lastAskedAt = clock.now();
    await this.#askDoubtfulAgain(manner);
    const next = takeNextSweep([...this.sweeps], this.#recorder.proven);
    if (dialect.endChar === "none" || !cutsOff(sweep, next)) return;
    if (stage === "likely" && next?.stage === "likely") {
      // The other likely places must not be kept waiting, so a slow device here gets its chance at the end.
      const addresses = planned.filter((address) => !this.#recorder.findings.occupant({ ...dialect, address }));
      if (addresses.length > 0 && slowReplyMs > 0) this.sweeps.push({ ...sweep, stage: "rest", addresses });
      return;
    }
    await this.#examiner.waitForSlowReplies(dialect.baud, Math.max(0, slowReplyMs - usualExtraMs), lastAskedAt);
    await this.#askDoubtfulAgain(manner);
  }

  async #askDoubtfulAgain(manner: Manner): Promise<void> {
    const asked = new Set<string>();
    const { doubtful } = this.#examiner;
    for (let question = doubtful.shift(); question; question = doubtful.shift()) {
      const key = `${question.place.address} ${dialectKey(question.place)}`;
      if (asked.has(key) || this.#disturbances.noisy || this.#recorder.findings.occupant(question.place)) continue;
      asked.add(key);
      await this.#examine(question, { ...manner, quietMs: LONGEST_QUIET_MS });
    }
  }

  /** Leaves in `sweep` the addresses that it cannot do. */
  async #sweepFast(sweep: Sweep, manner: Manner): Promise<void> {
    const { options, signal, onProbe, warn } = this.#context;
    const at = (address: number): Question => ({ place: { ...sweep.dialect, address } });
    const listening = async <Result>(work: () => Promise<Result>): Promise<Result> => {
      this.#inFastSweep = false;
      const result = await work();
      this.#inFastSweep = true;
      return result;
    };
    this.#inFastSweep = true;
    try {
      await sweepFast(sweep, {
        line: this.#line,
        signal,
        timeoutMs: options.timeoutMs,
        force: options.force,
        otherPorts: options.ports.length - 1,
        leaveQuiet: () => this.#prober.leaveQuiet(FAST_QUIET_MS),
        examine: (address) => listening(() => this.#examine(at(address), { ...manner, quietMs: FAST_QUIET_MS })),
        askBlock: (address) => this.#examiner.askBlock(at(address)),
        accept: (address, reply) => listening(() => this.#examiner.accept(at(address), reply)),
        skips: (address) => this.#skips(at(address)),
        mustSlowDown: () => this.#prober.behindGateway || this.#line.otherMaster !== undefined,
        onProbe: (address) => onProbe(at(address).place),
        onUnexplained: async () => {
          const { baud } = sweep.dialect;
          const found = await listening(() =>
            this.#examiner.waitForSlowReplies(baud, SLOW_REPLY_MS.careful, Number.POSITIVE_INFINITY),
          );
          if (!found && !this.#prober.behindGateway) this.#disturbances.unexplainedAtSpeed();
        },
        onBusyComputer: () =>
          warn(
            "busy-computer",
            "This computer is too busy to keep the fast pace exact, so the search slowed down and sent its probes again.",
          ),
      });
    } finally {
      this.#inFastSweep = false;
    }
  }

  async #examine(question: Question, manner: Manner): Promise<boolean> {
    if (this.#skips(question)) return false;
    this.#context.onProbe(question.place);
    const present = await this.#examiner.examine(question, manner);
    if (this.#disturbances.repeated && !this.#soughtMaster && !this.#context.options.force) {
      this.#soughtMaster = true;
      await seekMaster(this.#line, question.place, this.#context.signal);
      this.#prober.takeStrays();
      if (this.#line.otherMaster) throw giveWayError(this.#line.port);
    }
    return present;
  }

  #skips({ place, read }: Question): boolean {
    if (this.#prober.flooded && !this.#line.otherMaster) {
      this.#context.warn(
        "noise",
        "An endless stream of bytes drowns every reply, so most addresses were not searched.",
      );
      return true;
    }
    const { findings, ignoresBaud } = this.#recorder;
    const occupantOf = (where: Connection): { converter: boolean } | undefined =>
      ignoresBaud ? findings.at(where)[0] : findings.occupant(where);
    if (read && findings.at(place).length > 0) return true;
    const overDcon = occupantOf({ ...place, protocol: "dcon" });
    // To a converter, `:01…` is a command to pass the rest on to the device behind it.
    if (place.protocol === "ascii") return overDcon?.converter ?? false;
    return place.endChar === "none" && overDcon !== undefined;
  }
}
