import { sleep } from "../bus/clock.ts";
import { identityText } from "../bus/identity.ts";
import type { Line } from "../bus/line.ts";
import { giveWayError } from "../bus/other-master.ts";
import { blockProbe, type ProbeReply, repliesIn, soleReply } from "../bus/probe.ts";
import { concatBytes } from "../bytes.ts";
import type { Connection } from "../protocols/connection.ts";
import { NOT_NOW_EXCEPTIONS } from "../protocols/modbus.ts";
import { type Disturbances, describePlace, isPlainRefusal } from "./disturbances.ts";
import { explainOddReply } from "./odd-replies.ts";
import { dialectKey } from "./plan.ts";
import { type Prober, type Question, repliesTo, type Unanswered } from "./prober.ts";
import { type Controls, LONGEST_QUIET_MS, PATIENCE_MS, type Recorder, type RecorderContext } from "./recorder.ts";

export interface ExaminerParts {
  line: Line;
  prober: Prober;
  recorder: Recorder;
  disturbances: Disturbances;
}

export interface Manner {
  /** Added to the usual wait. */
  extraMs: number;
  /** How long after that wait a reply is still reckoned with. */
  slowReplyMs: number;
  /** The quiet to leave after the last reply. Without it the probe goes at once, and is repeated if that was too soon. */
  quietMs?: number;
}

type Late = Unanswered & { reply: ProbeReply };

const MOST_NAME_READS = 4;
/** A dozen of them may still be answered. */
const MOST_BYTES_AFTER_FAST_PROBES = 400;

/** Settles what is at one place after another, and whom the bytes belong to that come late. */
export class Examiner {
  /** Silent, but asked at a bad moment: right after a reply, or while a gateway was busy. */
  readonly doubtful: Question[] = [];

  readonly #parts: ExaminerParts;
  readonly #context: RecorderContext;
  /** The settings at which some address has proved empty, by `dialectKey`. */
  readonly #gaps = new Set<string>();
  /** By `dialectKey`. */
  readonly #silent = new Map<string, Question[]>();
  /** The addresses that were reported for signing other addresses' replies. */
  readonly #signers = new Set<number>();

  constructor(parts: ExaminerParts, context: RecorderContext) {
    this.#parts = parts;
    this.#context = context;
  }

  /** True if something answers there, or an earlier probe has turned out to be answered. */
  async examine(question: Question, manner: Manner): Promise<boolean> {
    const { line, prober, disturbances } = this.#parts;
    const { place } = question;
    await prober.leaveQuiet(manner.quietMs ?? 0);
    const askedAt = line.clock.now();
    const tooSoon = manner.quietMs === undefined && Math.max(askedAt - prober.heardAt, line.gapMs) < LONGEST_QUIET_MS;
    let heard = await prober.probe(question, manner.extraMs);
    const strays = prober.takeStrays();
    if (line.otherMaster) return this.#examineBesideMaster(question, heard);

    const first = concatBytes(strays, heard);
    const late = this.#lateIn(first, place.baud, question);
    // At address 00 any signature is accepted, so a late reply from elsewhere would pass for one.
    let replies = late.length > 0 && place.address === 0 ? [] : repliesTo(question, heard);
    const unclear = (): boolean => replies.length === 0 && heard.length > 0 && !isPlainRefusal(heard, place.address);
    const disturbed = unclear() || (replies.length === 0 && strays.length > 0);
    if (disturbed) disturbances.heard(first);
    const suspects =
      disturbed && late.length === 0 ? prober.recent(place.baud, manner.slowReplyMs + line.clock.now() - askedAt) : [];
    const disturbedAt = prober.heardAt;
    this.#noteGateway(late);

    const tries = [heard];
    while (tries.length < 3 && unclear() && !disturbances.constant) {
      await prober.leaveQuiet(LONGEST_QUIET_MS);
      heard = await prober.probe(question, PATIENCE_MS);
      if (line.otherMaster) return this.#examineBesideMaster(question, heard);
      const later = this.#lateIn(heard, place.baud, question);
      this.#noteGateway(later);
      late.push(...later);
      if (later.length > 0 && repliesTo(question, heard).length === 0) heard = heard.subarray(0, 0);
      replies = repliesTo(question, heard);
      tries.push(heard);
    }

    const [reply] = replies;
    const garbled = unclear() && !(await this.#explain(question, tries));
    if (garbled) disturbances.garbled(place);
    else disturbances.calm();
    const present = reply ? !reply.nobody : unclear();
    if (reply?.nobody) this.#awaitGateway(question, askedAt);
    if (reply || unclear()) prober.forget(place);
    else this.#noteSilence(question, askedAt);
    if (!present && !reply && (tooSoon || late.length > 0)) this.doubtful.push(question);
    else if (!present && !disturbed) this.#gaps.add(dialectKey(place));
    // A repeated probe may have got the earlier one's reply.
    if (reply && present) await this.#record(question, reply, tries.length > 1);
    if (replies.filter(({ nobody }) => !nobody).length > 1 && tries.length === 1)
      this.#parts.recorder.clash(place, false);

    const passing = disturbed && !reply && !unclear();
    return (await this.#followUp(late, passing ? suspects : undefined, disturbedAt)) || present;
  }

  /** Gives the last probes the time that the others had while the search went on. */
  async waitForSlowReplies(baud: number, slowReplyMs: number, since: number): Promise<boolean> {
    const { line, prober } = this.#parts;
    const suspects = prober.recent(baud, slowReplyMs).filter(({ askedAt }) => askedAt <= since);
    const [last] = suspects;
    const leftMs = last ? last.leftAt + slowReplyMs - line.clock.now() : 0;
    if (leftMs > 0) await sleep(line.clock, leftMs, this.#context.signal);
    const strays = prober.takeStrays();
    if (strays.length === 0 || line.otherMaster) return false;
    const late = this.#lateIn(strays, baud);
    this.#noteGateway(late);
    return this.#followUp(late, suspects, prober.heardAt);
  }

  /** One try at the Modbus identity registers. Unless one clean reply is all that comes, `examine` must settle it. */
  async askBlock(question: Question): Promise<ProbeReply | undefined> {
    const { line, prober, recorder } = this.#parts;
    const request = blockProbe(question.place);
    const heard = await prober.probe(question, 0, request, MOST_BYTES_AFTER_FAST_PROBES);
    const reply = soleReply(request, heard);
    if (reply || heard.length === 0 || line.otherMaster) return reply;
    // Two devices on one address go on for a while, as each takes the other's reply for a request.
    let bytes = heard;
    const stopWatching = line.watch((more) => {
      bytes = concatBytes(bytes, more);
    });
    await prober.leaveQuiet(LONGEST_QUIET_MS).finally(stopWatching);
    const replies = repliesIn(question.place, bytes, request).filter(({ nobody }) => !nobody);
    // One device may refuse both the fast probe and this.
    const mostOfOne = replies.every(({ exception }) => exception !== undefined) ? 2 : 1;
    if (replies.length > mostOfOne && !line.otherMaster) recorder.clash(question.place, false);
    return undefined;
  }

  /** For the reply that `askBlock` gave. */
  async accept(question: Question, reply: ProbeReply): Promise<void> {
    await this.#record(question, reply, false);
  }

  #controlsFor(place: Connection): Controls {
    return this.#gaps.has(dialectKey(place)) ? "none" : "quick";
  }

  #noteSilence(question: Question, askedAt: number): void {
    const key = dialectKey(question.place);
    this.#parts.prober.remember(question, askedAt);
    this.#silent.set(key, [...(this.#silent.get(key) ?? []), question]);
  }

  /** The earlier probes whose replies are among these bytes. They are no longer waited for. */
  #lateIn(bytes: Uint8Array, baud: number, present?: Question): Late[] {
    const { prober } = this.#parts;
    const late: Late[] = [];
    for (const entry of bytes.length > 0 ? prober.recent(baud) : []) {
      const { place } = entry.question;
      const isSame = (other: Connection): boolean =>
        other.address === place.address && other.protocol === place.protocol;
      if (present && isSame(present.place) && repliesTo(present, bytes).length > 0) continue;
      if ((place.protocol === "dcon" && place.address === 0) || late.some(({ question }) => isSame(question.place)))
        continue;
      const [reply] = repliesTo(entry.question, bytes);
      if (reply) late.push({ ...entry, reply });
    }
    for (const { question } of late) prober.forget(question.place);
    return late;
  }

  #noteGateway(late: readonly Late[]): void {
    for (const { question, askedAt, reply } of late) if (reply.nobody) this.#awaitGateway(question, askedAt);
  }

  /** A gateway hears nothing while it waits for a device, so silence meant nothing until we waited as long. */
  #awaitGateway({ place }: Question, askedAt: number): void {
    if (!this.#parts.prober.expectGateway(askedAt)) return;
    this.doubtful.push(...(this.#silent.get(dialectKey(place))?.splice(0) ?? []));
  }

  /** Asks again those who answered late. Bytes that name nobody may be a late reply that our own probe cut. */
  async #followUp(late: readonly Late[], suspects: Unanswered[] | undefined, heardAt: number): Promise<boolean> {
    const { prober, disturbances } = this.#parts;
    for (const { question, reply, askedAt } of late) {
      if (reply.nobody || (await this.#record(question, reply, true))) continue;
      // The reply was not late, but another address's under this one's name.
      if (this.#signers.has(question.place.address)) continue;
      this.#context.warn(
        "slow-device",
        `A device at ${describePlace(question.place)} answered after ${Math.round(heardAt - askedAt)} ms, and not in time when it was asked again. Search with a longer wait per probe (--timeout).`,
      );
    }
    if (late.length > 0) return late.some(({ reply }) => !reply.nobody);
    if (!suspects) return false;
    for (const { question, askedAt } of disturbances.noisy ? [] : suspects) {
      await prober.leaveQuiet(LONGEST_QUIET_MS);
      const askedAgainAt = this.#parts.line.clock.now();
      const [reply] = repliesTo(question, await prober.probe(question, heardAt - askedAt));
      if (!reply) continue;
      prober.forget(question.place);
      if (!reply.nobody) return this.#record(question, reply, true);
      this.#awaitGateway(question, askedAgainAt);
      return false;
    }
    disturbances.burst();
    return false;
  }

  /** False if the name had to be asked again, and did not come. */
  async #record(question: Question, reply: ProbeReply, inDoubt: boolean): Promise<boolean> {
    const { place, read } = question;
    const { recorder } = this.#parts;
    const busy = NOT_NOW_EXCEPTIONS.includes(reply.exception ?? 0);
    const asksAgain = !read && (inDoubt || busy);
    const identity = asksAgain ? await recorder.askName(place) : reply;
    if (identity) await recorder.record(question, identity, inDoubt ? "patient" : this.#controlsFor(place));
    return identity !== undefined;
  }

  /** Says how bytes that came each time differ from a reply. False if they are only garbled. */
  async #explain(question: Question, tries: readonly Uint8Array[]): Promise<boolean> {
    const { place } = question;
    const { recorder } = this.#parts;
    // A converter with no end character may overlook ours, and answer without one.
    const bare: Question = { place: { ...place, endChar: "none" } };
    if (place.protocol === "dcon" && place.endChar !== "none" && tries.every((bytes) => isBareReply(bare, bytes))) {
      if (!recorder.findings.occupant(place)) await this.examine(bare, { extraMs: 0, slowReplyMs: 0, quietMs: 0 });
      return true;
    }
    const odd = tries.map((bytes) => explainOddReply(question, bytes));
    const [first] = odd;
    if (!first || odd.some((other) => other?.code !== first.code || other.from !== first.from)) return false;
    if (first.code === "other-address") {
      // By one manual, a converter refuses the address after its block in its own name.
      const signer = recorder.findings.occupant({ ...place, address: first.from });
      if (signer?.converter || this.#signers.has(first.from)) return true;
      this.#signers.add(first.from);
    }
    this.#context.warn(first.code, first.message);
    if (first.code === "unexpected-reply") {
      await recorder.record(question, { protocol: "modbus", code: null }, this.#controlsFor(place));
    }
    return true;
  }

  /** A reply to the other master can look like a name, so a name counts only when it is given twice more. */
  async #examineBesideMaster(question: Question, heard: Uint8Array): Promise<boolean> {
    const { line, recorder } = this.#parts;
    const { place } = question;
    if (!this.#context.options.force) throw giveWayError(line.port);
    const answersMaster = line.otherMaster?.heard.some(
      (other) => other.replies > 0 && other.address === place.address && dialectKey(other) === dialectKey(place),
    );
    if (!answersMaster && repliesTo(question, heard).every(({ nobody }) => nobody)) return false;
    if (question.read) {
      await recorder.record(question, { protocol: "modbus", code: null }, "none");
      return true;
    }
    const names: (string | null)[] = [];
    for (let read = 0; read < MOST_NAME_READS; read++) {
      const identity = await recorder.askName(place);
      if (!identity) continue;
      if (names.includes(identityText(identity))) {
        await recorder.record(question, identity, "none");
        return true;
      }
      names.push(identityText(identity));
    }
    return false;
  }
}

function isBareReply(question: Question, bytes: Uint8Array): boolean {
  return !bytes.some((byte) => byte < 0x20) && repliesTo(question, bytes).length === 1;
}
