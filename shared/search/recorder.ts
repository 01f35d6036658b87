import type { ModuleClient } from "../bus/client.ts";
import { identityText, queryIdentity, type RawIdentity } from "../bus/identity.ts";
import type { Line } from "../bus/line.ts";
import { createClient } from "../bus/module-client.ts";
import { CONTROL_ADDRESSES } from "../bus/probe.ts";
import { ADDRESS_REGISTER } from "../devices/common/registers.ts";
import type { FoundModule } from "../devices/found-module.ts";
import type { Model } from "../devices/model.ts";
import { ifAnswered } from "../devices/replies.ts";
import { hasCode, isLostReply } from "../errors.ts";
import { type Connection, describeLineSettings } from "../protocols/connection.ts";
import { describeClash, describePlace, type Warn } from "./disturbances.ts";
import { Findings } from "./findings.ts";
import type { SearchOptions } from "./options.ts";
import { dialectKey } from "./plan.ts";
import { type Prober, type Question, repliesTo } from "./prober.ts";

export interface RecorderContext {
  options: SearchOptions;
  signal: AbortSignal;
  recognize(client: ModuleClient, identity: RawIdentity): Promise<FoundModule>;
  findModel(name: string): Model | undefined;
  onFound(module: FoundModule): void;
  warn: Warn;
}

/** How other addresses are asked, to see whether an answer comes from all: not at all, once one has proved empty. */
export type Controls = "none" | "quick" | "patient";

/** Added to the wait when an address is asked again, and when so few are asked that waiting costs nothing. */
export const PATIENCE_MS = 100;
/** No module that we know has this baud rate. */
const CONTROL_BAUD = 230400;
/** Some devices miss a request that follows a reply sooner than this. */
export const LONGEST_QUIET_MS = 120;

/** Turns the answers on one line into its list of modules, in which each is once. */
export class Recorder {
  readonly findings: Findings;
  /** The settings at which a module was found, by `dialectKey`. */
  readonly proven: Set<string>;
  ignoresBaud = false;

  readonly #line: Line;
  readonly #prober: Prober;
  readonly #context: RecorderContext;
  /** By settings and identity: whether that one answer comes from every address. Undefined while it has come once. */
  readonly #everywhere = new Map<string, boolean | undefined>();

  constructor(line: Line, prober: Prober, proven: Iterable<string>, context: RecorderContext) {
    this.#line = line;
    this.#prober = prober;
    this.#context = context;
    this.findings = new Findings(context.warn);
    this.proven = new Set(proven);
  }

  /** Through a client, which has more patience than a probe, and takes no reply that may be another request's. */
  askName(place: Connection): Promise<RawIdentity | undefined> {
    return this.#afterwardsHeard(ifAnswered(queryIdentity(this.#client(place))));
  }

  clash(place: Connection, garbled: boolean): void {
    const occupant = this.findings.occupant(place);
    // A module that was found with other settings may well answer these in a garbled way.
    if (garbled && occupant && dialectKey(occupant.heardAt) !== dialectKey(place)) return;
    if (!this.findings.warnOfOverlap(place)) this.#context.warn("duplicate-address", describeClash(place, garbled));
  }

  async record(question: Question, identity: RawIdentity, controls: Controls): Promise<void> {
    const { place, read } = question;
    if (await this.#isKnown(place, identity)) return;
    if (await this.#isEverywhere(question, identity, controls)) return;
    const recognized = read ? undefined : await this.#recognize(place, identity);
    if (!recognized && this.findings.warnOfOverlap(place)) return;
    const module = recognized ?? this.#unknown(place, identity);
    if (!this.findings.add(module, place, module.model ? this.#context.findModel(module.model) : undefined)) return;
    if (!module.init) this.proven.add(dialectKey(place));
    this.#context.onFound(module);
  }

  async #recognize(place: Connection, identity: RawIdentity): Promise<FoundModule | undefined> {
    try {
      return await this.#afterwardsHeard(this.#context.recognize(this.#client(place), identity));
    } catch (error) {
      if (!isLostReply(error) && !hasCode(error, "refused")) throw error;
      if (this.findings.warnOfOverlap(place)) return undefined;
      this.#context.warn(
        "unidentified",
        `The device at ${describePlace(place)} gave its name, but could not be identified. ${error.message}`,
      );
      return undefined;
    }
  }

  #unknown(place: Connection, identity: RawIdentity): FoundModule {
    const target = { ...place, kind: "bus" as const, port: this.#line.port };
    return { target, model: null, candidates: [], identity: identityText(identity), firmware: null, init: false };
  }

  #client(place: Connection): ModuleClient {
    const { options, signal } = this.#context;
    return createClient(this.#line, place, {
      priority: "search",
      signal,
      timeoutMs: options.timeoutMs,
      force: options.force,
    });
  }

  /** The prober does not see a client's replies, and the next probe must allow for them too. */
  async #afterwardsHeard<Result>(work: Promise<Result>): Promise<Result> {
    try {
      return await work;
    } finally {
      this.#prober.heardAt = Math.max(this.#prober.heardAt, this.#line.clock.now() - this.#line.quietMs);
    }
  }

  /** Whether this is a module that was found before, at another of its addresses or with other line settings. */
  async #isKnown(place: Connection, identity: RawIdentity): Promise<boolean> {
    // A converter need not give its name at any address but its first.
    const block = this.findings.occupant(place);
    const nameless = identity.protocol === "dcon" && identity.name === null;
    if (nameless && block?.converter && block.heardAt.address !== place.address) return true;

    const twins = this.findings
      .at(place)
      .filter(
        ({ module, heardAt }) => module.identity === identityText(identity) && heardAt.checksum === place.checksum,
      );
    if (twins.length === 0) return false;
    if (this.ignoresBaud || twins.some(({ heardAt }) => heardAt.baud === place.baud)) return true;
    // Two modules of one model at two baud rates, or a virtual port on which the baud rate means nothing?
    const control = { place: { ...place, baud: CONTROL_BAUD } };
    try {
      this.ignoresBaud = repliesTo(control, await this.#prober.probe(control, PATIENCE_MS)).length > 0;
    } catch (error) {
      if (!hasCode(error, "unsupported")) throw error;
    }
    return this.ignoresBaud;
  }

  /** When a second address gives the same answer, some unlikely ones tell a row of like modules from one device. */
  async #isEverywhere(question: Question, identity: RawIdentity, controls: Controls): Promise<boolean> {
    const { place } = question;
    const key = `${dialectKey(place)} ${identityText(identity)}`;
    const known = this.#everywhere.get(key);
    if (known !== undefined) return known;
    const repeated = this.#everywhere.has(key);
    const everywhere = repeated
      ? controls !== "none" && (await this.#answersControls(question, identity, controls === "patient"))
      : undefined;
    this.#everywhere.set(key, everywhere);
    if (!everywhere) return false;
    this.#context.warn(
      "answers-every-address",
      `Every address gives the same answer (${describeLineSettings(place)}), so it is listed once. It is probably one device that ignores the address, as many do over TCP or RS-232, or a gateway that answers for absent devices. The listed address need not be its own.`,
    );
    return true;
  }

  async #answersControls({ place, read }: Question, identity: RawIdentity, patient: boolean): Promise<boolean> {
    const controls = CONTROL_ADDRESSES[place.protocol].map((address) => ({ place: { ...place, address }, read }));
    for (const control of controls) {
      await this.#prober.leaveQuiet(LONGEST_QUIET_MS);
      const [reply] = repliesTo(control, await this.#prober.probe(control, patient ? 3 * PATIENCE_MS : 0));
      if (!reply || reply.nobody || identityText(reply) !== identityText(identity)) return false;
    }
    if (identity.protocol === "dcon" || identity.code === null) return true;
    // A bus may be full of one model. Each of them then knows its own address.
    for (const { place: control } of controls) {
      const held = await ifAnswered(this.#client(control).readHoldingRegisters(ADDRESS_REGISTER, 1));
      if (held?.[0] !== control.address) return true;
    }
    return false;
  }
}
