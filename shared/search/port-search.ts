import type { ModuleClient } from "../bus/client.ts";
import { sleep } from "../bus/clock.ts";
import type { RawIdentity } from "../bus/identity.ts";
import { queryIdentity } from "../bus/identity.ts";
import type { Line } from "../bus/line.ts";
import { createClient } from "../bus/module-client.ts";
import { type Dialect, identityProbe, repliesIn } from "../bus/probe.ts";
import { LATE_REPLY_MS, LONGEST_RESPONSE_DELAY_MS } from "../bus/timing.ts";
import { concatBytes } from "../bytes.ts";
import type { FoundModule } from "../devices/found-module.ts";
import type { Model } from "../devices/model.ts";
import { hasCode, isLostReply, type MultidropError } from "../errors.ts";
import type { Connection } from "../protocols/connection.ts";
import { Disturbances, describeClash, describePlace, isPlainRefusal, type Warn } from "./disturbances.ts";
import { sweepFast } from "./fast-sweep.ts";
import { Findings } from "./findings.ts";
import type { SearchOptions } from "./options.ts";
import { dialectKey, type Sweep, takeNextSweep } from "./plan.ts";

export interface PortSearchContext {
  options: SearchOptions;
  signal: AbortSignal;
  recognize(client: ModuleClient, identity: RawIdentity): Promise<FoundModule>;
  findModel(name: string): Model | undefined;
  onFound(module: FoundModule): void;
  onProbe(place: Connection): void;
  warn: Warn;
}

const NO_BYTES: Uint8Array = new Uint8Array();
/** Added to the wait when an address is asked again, and when so few are asked that waiting costs nothing. */
const PATIENCE_MS = 100;
const FEW_ADDRESSES = 2;
/** Added where a module is expected: the first reply after opening a port can be slow. */
const LIKELY_PLACE_MS = 40;
/** A late reply is matched against this many earlier probes. */
const RECENT_PROBES = 12;
const MOST_BYTES_PER_PROBE = 120;
/** After this many probes in a row that drown in an endless stream, the rest of a sweep is given up. */
const MOST_FLOODS = 8;
/** No module that we know has this baud rate. */
const CONTROL_BAUD = 230400;

function identityText(identity: RawIdentity): string | null {
  return identity.protocol === "dcon" ? identity.name : identity.code;
}

/** Searches one line. */
export class PortSearch {
  /** What is still to do, besides `current`. */
  readonly sweeps: Sweep[];
  current: Sweep | undefined;

  readonly #line: Line;
  readonly #context: PortSearchContext;
  readonly #findings: Findings;
  readonly #disturbances: Disturbances;
  readonly #proven: Set<string>;
  /** Places that were just probed and stayed silent, the latest last. */
  #silent: Connection[] = [];
  #strays = NO_BYTES;
  #ignoresBaud = false;
  #floods = 0;

  constructor(line: Line, sweeps: Sweep[], known: readonly Dialect[], context: PortSearchContext) {
    this.#line = line;
    this.sweeps = sweeps;
    this.#context = context;
    this.#findings = new Findings(context.warn);
    this.#disturbances = new Disturbances(context.warn);
    this.#proven = new Set(known.map(dialectKey));
  }

  async run(): Promise<void> {
    const stopWatching = this.#line.watch((bytes) => {
      this.#disturbances.overhear(bytes);
      if (!this.current?.fast) this.#strays = concatBytes(this.#strays, bytes).slice(-MOST_BYTES_PER_PROBE);
    });
    let refusal: MultidropError | undefined;
    let swept = false;
    try {
      for (;;) {
        const sweep = takeNextSweep(this.sweeps, this.#proven);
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
          const clashes = this.#disturbances.conclude(sweep.dialect, this.sweeps.length === 0);
          for (const place of clashes) this.#clash(place, true);
        }
      }
      if (refusal && !swept) throw refusal;
    } finally {
      stopWatching();
      this.current = undefined;
      this.sweeps.length = 0;
    }
  }

  async #sweep(sweep: Sweep): Promise<void> {
    const { options, signal, onProbe } = this.#context;
    const at = (address: number): Connection => ({ ...sweep.dialect, address });
    // One probe shows whether the stream is still there, at these settings.
    this.#floods = Math.min(this.#floods, MOST_FLOODS - 1);
    if (sweep.fast) {
      return sweepFast(sweep, {
        line: this.#line,
        signal,
        timeoutMs: options.timeoutMs,
        examine: async (address) => !this.#skips(at(address)) && this.#examine(at(address)),
        skips: (address) => this.#skips(at(address)),
        onProbe: (address) => onProbe(at(address)),
        onUnexplained: () => this.#disturbances.burst(),
      });
    }
    for (let address = sweep.addresses.shift(); address !== undefined; address = sweep.addresses.shift()) {
      if (!this.#skips(at(address))) await this.#examine(at(address));
    }
  }

  #skips(place: Connection): boolean {
    if (this.#floods >= MOST_FLOODS) {
      this.#context.warn(
        "noise",
        "An endless stream of bytes drowns every reply, so most addresses were not searched.",
      );
      return true;
    }
    const overDcon: Connection = { ...place, protocol: "dcon" };
    const occupant = this.#ignoresBaud ? this.#findings.at(overDcon)[0] : this.#findings.occupant(overDcon);
    // To a converter, `:01…` is a command to pass the rest on to the device behind it.
    if (place.protocol === "ascii") return occupant?.converter ?? false;
    return place.endChar === "none" && occupant !== undefined;
  }

  /** Everything that is heard in the whole reply window of one probe. */
  async #probe(place: Connection, patient: boolean): Promise<Uint8Array> {
    const { options, signal } = this.#context;
    const usualExtraMs = this.current?.stage === "likely" ? LIKELY_PLACE_MS : 0;
    const extraMs = patient || options.addresses.length <= FEW_ADDRESSES ? PATIENCE_MS : usualExtraMs;
    let heard = NO_BYTES;
    let flooded = false;
    const take = (received: Uint8Array): undefined => {
      heard = received;
    };
    try {
      const answer = await this.#line.exchange({
        ...identityProbe(place),
        framer: { take, finish: (received) => received },
        waitOut: true,
        maxBytes: MOST_BYTES_PER_PROBE,
        responseMs: LONGEST_RESPONSE_DELAY_MS + extraMs,
        timeoutMs: options.timeoutMs,
        priority: "search",
        signal,
      });
      heard = answer.reply;
    } catch (error) {
      if (!isLostReply(error)) throw error;
      flooded = error.code === "line-noise" && heard.length > 0;
      if (flooded) this.#disturbances.flood();
      else if (error.code === "line-noise") this.#context.warn("heartbeat", `${error.message} It was not looked for.`);
    }
    this.#floods = flooded ? this.#floods + 1 : 0;
    this.#disturbances.overhear(heard);
    return heard;
  }

  /** Settles what is at one place. True if something answers there. */
  async #examine(place: Connection): Promise<boolean> {
    this.#context.onProbe(place);
    let heard = await this.#probe(place, false);
    const strays = this.#strays;
    this.#strays = NO_BYTES;
    const earlier = this.#silent.filter((other) => other.baud === place.baud);
    const everything = concatBytes(strays, heard);
    const late =
      everything.length > 0
        ? earlier.filter((other) => other.address > 0 && repliesIn(other, everything).length > 0)
        : [];
    // At address 00 any signature is accepted, so a late reply from elsewhere would pass for one.
    let replies = late.length > 0 && place.address === 0 ? [] : repliesIn(place, heard);

    const unclear = (): boolean => replies.length === 0 && heard.length > 0 && !isPlainRefusal(heard, place.address);
    const disturbed = unclear();
    for (let retry = 0; retry < 2 && unclear() && !this.#disturbances.constant; retry++) {
      heard = await this.#probe(place, true);
      replies = repliesIn(place, heard);
      if (replies.length > 0) await this.#letRepliesPass();
    }

    const garbled = unclear();
    if (garbled) this.#disturbances.garbled(place);
    else this.#disturbances.calm();
    const [identity] = replies;
    if (identity) await this.#record(place, identity);
    if (replies.length > 1) this.#clash(place, false);

    // A passing disturbance may have been the last address's reply, late and cut by our own probe.
    const passing = !garbled && !identity && (disturbed || strays.length > 0);
    let explained = false;
    for (const other of late.length > 0 || !passing ? late : earlier.slice(-1)) {
      this.#silent = this.#silent.filter((candidate) => candidate !== other);
      explained = (await this.#askAgain(other, late.length > 0)) || explained;
    }
    if (passing && !explained) this.#disturbances.burst();
    if (!identity && !garbled) this.#silent = [...this.#silent.slice(1 - RECENT_PROBES), place];
    return identity !== undefined || garbled || explained;
  }

  async #askAgain(place: Connection, certain: boolean): Promise<boolean> {
    // A device that is known to be slow is asked through a client, which keeps count of overdue replies.
    const identity = certain
      ? await queryIdentity(this.#client(place)).catch((error) =>
          isLostReply(error) ? undefined : Promise.reject(error),
        )
      : repliesIn(place, await this.#probe(place, true))[0];
    if (!identity) return false;
    await this.#letRepliesPass();
    await this.#record(place, identity);
    return true;
  }

  /** A repeated probe may have got the earlier one's reply. Its own must not answer the reads that follow. */
  async #letRepliesPass(): Promise<void> {
    await sleep(this.#line.clock, LATE_REPLY_MS, this.#context.signal);
    this.#strays = NO_BYTES;
  }

  #client(place: Connection): ModuleClient {
    const { options, signal } = this.#context;
    return createClient(this.#line, place, { priority: "search", signal, timeoutMs: options.timeoutMs });
  }

  #clash(place: Connection, garbled: boolean): void {
    const occupant = this.#findings.occupant(place);
    // A module that was found with other settings may well answer these in a garbled way.
    if (garbled && occupant && dialectKey(occupant.heardAt) !== dialectKey(place)) return;
    if (!this.#findings.warnOfOverlap(place)) this.#context.warn("duplicate-address", describeClash(place, garbled));
  }

  /** Whether this is a module that was found before, at another of its addresses or with other line settings. */
  async #isKnown(place: Connection, identity: RawIdentity): Promise<boolean> {
    // A converter need not give its name at any address but its first.
    const block = this.#findings.occupant(place);
    const nameless = identity.protocol === "dcon" && identity.name === null;
    if (nameless && block?.converter && block.heardAt.address !== place.address) return true;

    const twins = this.#findings
      .at(place)
      .filter(
        ({ module, heardAt }) => module.identity === identityText(identity) && heardAt.checksum === place.checksum,
      );
    if (twins.length === 0) return false;
    if (this.#ignoresBaud || twins.some(({ heardAt }) => heardAt.baud === place.baud)) return true;
    // Two modules of one model at two baud rates, or a virtual port on which the baud rate means nothing?
    const control = { ...place, baud: CONTROL_BAUD };
    try {
      this.#ignoresBaud = repliesIn(control, await this.#probe(control, true)).length > 0;
    } catch (error) {
      if (!hasCode(error, "unsupported")) throw error;
    }
    return this.#ignoresBaud;
  }

  async #record(place: Connection, identity: RawIdentity): Promise<void> {
    if (await this.#isKnown(place, identity)) return;
    const { recognize, findModel, onFound, warn } = this.#context;
    let module: FoundModule;
    try {
      module = await recognize(this.#client(place), identity);
    } catch (error) {
      if (!isLostReply(error) && !hasCode(error, "refused")) throw error;
      if (this.#findings.warnOfOverlap(place)) return;
      warn(
        "unidentified",
        `The device at ${describePlace(place)} gave its name, but could not be identified. ${error.message}`,
      );
      const target = { ...place, kind: "bus" as const, port: this.#line.port };
      module = { target, model: null, candidates: [], identity: identityText(identity), firmware: null, init: false };
    }
    if (!this.#findings.add(module, place, module.model ? findModel(module.model) : undefined)) return;
    if (!module.init) this.#proven.add(dialectKey(place));
    onFound(module);
  }
}
