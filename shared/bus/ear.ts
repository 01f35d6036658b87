import { bytesToText, sameBytes } from "../bytes.ts";
import { type FoundFrame, FrameFinder } from "../protocols/frame-finder.ts";
import { Fences } from "./fences.ts";
import { Ledger, LINGER_MS } from "./ledger.ts";
import type { Transmission } from "./line.ts";
import { MasterWatch } from "./other-master.ts";
import { overheardQuestion, type Question } from "./question.ts";
import { Suspicion } from "./suspicion.ts";
import type { Wire } from "./wire.ts";

/** No frame pauses for this long, so what has made no frame by then never will. */
const STALE_BYTES_MS = 500;
/** Longer than an adapter holds bytes back. */
const SILENCE_MS = 40;
/** A converter passes a device's messages on under its own address: `!01ST,+0012.5 kg`. Few replies look like that. */
const MESSAGE = /^!.*[ ,]/;
const STREAM_MEMORY_MS = 2000;
/** As long as a request's last try waits anyway. */
const SLOWEST_EXPECTED_MS = 430;

/** Hears every byte on a line but our own echo, and keeps account of whose frames they are. */
export class Ear {
  readonly ledger = new Ledger();
  readonly fences = new Fences(this.ledger);
  readonly suspicion = new Suspicion();
  readonly master = new MasterWatch();
  /** Counts the replies that have been credited to our requests. */
  credited = 0;
  /** When a Modbus reply last answered nothing that we had heard. */
  unexplainedAt = Number.NEGATIVE_INFINITY;
  /** When a converter last passed on a message of its device. */
  messageAt = Number.NEGATIVE_INFINITY;
  /** The last bytes were a whole DCON frame, whose CR has left nothing in the modules. */
  endedCleanly = false;
  /** The running exchange carries a device's own data, which may look like anything. */
  hearsData = false;
  readonly #wire: Wire;
  readonly #finder = new FrameFinder();
  /** How long each device took over its last reply, be that a late one. */
  readonly #replyMs = new Map<string, number>();
  #heardAt = 0;
  #broadcast: { request: Uint8Array; time: number } | undefined;

  constructor(wire: Wire) {
    this.#wire = wire;
  }

  get isInFrame(): boolean {
    return this.#finder.isInFrame;
  }

  isEndOfFrame(bytes: ArrayLike<number>): boolean {
    return this.#finder.isEndOfFrame(bytes);
  }

  /** A slow device is waited for at the first try: a second would talk over its reply, and leave one more owed. */
  expectedResponseMs({ device }: Question): number {
    return Math.min(SLOWEST_EXPECTED_MS, (this.#replyMs.get(device) ?? 0) * 1.5);
  }

  hear(bytes: Uint8Array): void {
    const now = this.#wire.clock.now();
    if (now - this.#heardAt > STALE_BYTES_MS) this.endOfFrame();
    const afterSilence = now - this.#heardAt > SILENCE_MS;
    this.#heardAt = now;
    this.#finder.expectsText = this.#wire.last !== undefined && this.#wire.last.protocol !== "rtu";
    this.#finder.asked = this.#wire.last?.protocol === "rtu" ? this.#wire.last.request : undefined;
    const frames = this.#finder.push(bytes, afterSilence);
    for (const frame of frames) this.#place(frame, now);
    this.endedCleanly = !this.isInFrame && frames.at(-1)?.protocol === "dcon" && this.master.isHeard(now);
  }

  /** The line has fallen silent. */
  endOfFrame(): void {
    const now = this.#wire.clock.now();
    for (const frame of this.#finder.flush(this.#wire.last?.endChar === "none")) this.#place(frame, now);
  }

  /** An echo of this may come too late for the echo filter. */
  sentUnanswered({ request }: Transmission): void {
    this.#broadcast = { request, time: this.#wire.clock.now() };
  }

  #place(frame: FoundFrame, now: number): void {
    const { ledger, suspicion } = this;
    ledger.prune(now);
    const isMessage = frame.protocol === "dcon" && MESSAGE.test(bytesToText(frame.bytes));
    const streams = isMessage && now - this.messageAt < STREAM_MEMORY_MS;
    const debt = frame.role === "request" || streams ? undefined : ledger.credit(frame, now);
    if (isMessage && !debt) this.messageAt = now;
    if (debt?.question?.connection) {
      this.credited++;
      this.#replyMs.set(debt.question.device, now - debt.sentAt);
      this.fences.answered(debt.question, debt.number, frame);
    } else if (debt?.question) this.master.reply(debt.question, now, !this.#wire.last?.probe);
    if (debt || isMessage || this.hearsData) return;

    if (frame.role === "reply" || suspicion.isRecentReply(frame, now)) {
      // A search's own probes cut and provoke replies all the time.
      if (this.#wire.last?.probe) return;
      suspicion.distrust(frame.protocol, now);
      if (frame.pdu) this.unexplainedAt = now;
    } else if (!this.#isOurs(frame, now) && this.#wire.settings) {
      const question = overheardQuestion(frame);
      if (question) ledger.add(question, frame.bytes, now);
      if (!frame.doubtful) this.master.request(frame, question, this.#wire.settings, now);
    }
  }

  #isOurs({ bytes, protocol }: FoundFrame, now: number): boolean {
    const { echo, last } = this.#wire;
    if (echo.echoes === false && !last?.probe) return false;
    // The echo of a probe that met a reply can spell another DCON command, as that needs no checksum.
    if (protocol === "dcon" && last?.probe && echo.owes(last.request)) return true;
    const broadcast = this.#broadcast;
    if (broadcast && now - broadcast.time < LINGER_MS && sameBytes(broadcast.request, bytes)) return true;
    return this.ledger.isOwed(bytes);
  }
}
