import { throwIfStopped } from "../errors.ts";
import { sameSettings, wireTimeMs } from "../protocols/connection.ts";
import { replyLength } from "../protocols/modbus.ts";
import type { Ear } from "./ear.ts";
import type { LineWarning, Transmission } from "./line.ts";
import { giveWayError, noGapError, otherMasterWarning } from "./other-master.ts";
import { frameGapMs, LONGEST_RESPONSE_DELAY_MS, USB_LATENCY_MS, unansweredGapMs } from "./timing.ts";
import { prepare } from "./transaction.ts";
import type { Wire } from "./wire.ts";

/** A port that has just opened is listened to for this long before anything is sent. */
export const FIRST_LISTEN_MS = 50;
/** After a reply to a request that we did not hear, this long is listened for the next request. */
const FURTHER_LISTEN_MS = 150;
const LONGEST_FRAME_BYTES = 270;
const LONGEST_LISTEN_MS = 1000;
const LONGEST_WAIT_FOR_GAP_MS = 3000;
/** A late host-OK moves outputs, which is worse than a collision. */
const HEARTBEAT_WAIT_MS = 50;
/** How often a wait looks whether new frames have changed it. */
const LOOK_EVERY_MS = 2;
const LONGEST_STREAM_PAUSE_MS = 250;
const AFTER_MESSAGE_MS = 30;
const USUAL_DCON_REPLY_BYTES = 30;

export interface TurnHooks {
  /** Runs the heartbeats that are queued. Undefined when there are none. */
  serveHeartbeats(): Promise<void> | undefined;
  warn(warning: LineWarning): void;
}

/** How long a request and its reply keep the bus, until another master's next request would have reached us. */
function lengthMs({ request, question, settings, protocol }: Transmission): number {
  const pduBytes = question?.pdu && replyLength(question.pdu);
  const replyBytes = pduBytes ? (pduBytes + 4) * (protocol === "ascii" ? 2 : 1) : USUAL_DCON_REPLY_BYTES;
  return wireTimeMs(request.length + (question ? replyBytes : 0), settings) + 2 * frameGapMs(settings) + USB_LATENCY_MS;
}

/** Decides when a frame may go out: not before the bus has been listened to, and not over another master. */
export class Turns {
  /** Until then a module may answer a probe that was sent without waiting. */
  probeWindowEnd = 0;
  readonly #wire: Wire;
  readonly #ear: Ear;
  readonly #hooks: TurnHooks;
  #warned = false;

  constructor(wire: Wire, ear: Ear, hooks: TurnHooks) {
    this.#wire = wire;
    this.#ear = ear;
    this.#hooks = hooks;
  }

  /** Resolves when the frame can be sent, with at least this much quiet since the last byte that was heard. */
  async take(next: Transmission, leastQuietMs: number): Promise<void> {
    const wire = this.#wire;
    const { master } = this.#ear;
    const quietMs = Math.max(leastQuietMs, next.gapMs ?? 0);
    if (!next.probe && wire.isBefore(this.probeWindowEnd)) await wire.waitUntil(this.probeWindowEnd);
    if (next.priority !== "heartbeat") {
      const serving = this.#hooks.serveHeartbeats();
      if (serving) await serving;
    }
    if (!sameSettings(wire.settings, next.settings)) await wire.use(next.settings);
    if (!wire.numbered && (!wire.last || wire.isBefore(this.#ear.unexplainedAt + FURTHER_LISTEN_MS)))
      await this.#listen(next);
    if (next.question && !next.probe && wire.isBefore(this.#ear.messageAt + LONGEST_STREAM_PAUSE_MS))
      await this.#awaitNextMessage(next);
    const quietAt = wire.heardAt + quietMs;
    while (wire.isBefore(quietAt)) await this.#pause(next, quietAt);
    if (!next.force && master.isSuspected(wire.clock.now())) await this.#awaitGap(next, quietMs);
    await prepare(wire, next);
    if (wire.last?.endChar === "none") this.#ear.endOfFrame();
  }

  /** While a device streams through a converter, the room between two of its messages may hold only one exchange. */
  async #awaitNextMessage(next: Transmission): Promise<void> {
    const wire = this.#wire;
    const last = this.#ear.messageAt;
    if (wire.sentUntil < last && wire.isBefore(last + AFTER_MESSAGE_MS)) return;
    const limit = last + LONGEST_STREAM_PAUSE_MS;
    while (this.#ear.messageAt === last && wire.isBefore(limit))
      await this.#pause(next, wire.clock.now() + LOOK_EVERY_MS);
  }

  /** Waits for the end of a burst of bytes, but not for the end of an endless one. */
  async letPass(next: Transmission, quietMs: number): Promise<void> {
    const wire = this.#wire;
    const limit = wire.clock.now() + LONGEST_LISTEN_MS;
    const until = (): number => Math.min(limit, wire.heardAt + quietMs);
    while (wire.isBefore(until()) && !this.#ear.master.isHeard(wire.clock.now())) await this.#pause(next, until());
  }

  /** Once for each time that another master appears. A search says it in its own words. */
  warnOfMaster({ priority }: Transmission): void {
    const heard = this.#ear.master.isHeard(this.#wire.clock.now());
    if (heard && (this.#warned || priority === "search")) return;
    this.#warned = heard;
    if (heard) this.#hooks.warn(otherMasterWarning(this.#wire.port));
  }

  /** Goes on while bytes keep coming, so that a long frame is heard out and the request after it too. */
  async #listen(next: Transmission): Promise<void> {
    const wire = this.#wire;
    const { clock } = wire;
    const ear = this.#ear;
    const urgent = next.priority === "heartbeat" || next.force;
    const longestMs = Math.min(LONGEST_LISTEN_MS, FURTHER_LISTEN_MS + wireTimeMs(LONGEST_FRAME_BYTES, next.settings));
    const limit = urgent ? wire.openedAt + FIRST_LISTEN_MS : clock.now() + longestMs;
    const betweenFramesMs = LONGEST_RESPONSE_DELAY_MS + USB_LATENCY_MS + frameGapMs(next.settings);
    for (wire.collect(); !ear.master.isHeard(clock.now()); wire.collect()) {
      const ends = [
        wire.openedAt + FIRST_LISTEN_MS,
        wire.heardAt + betweenFramesMs,
        ear.unexplainedAt + FURTHER_LISTEN_MS,
      ];
      const until = Math.min(limit, Math.max(...ends));
      if (!wire.isBefore(until)) return;
      await this.#pause(next, until);
    }
  }

  async #awaitGap(next: Transmission, quietMs: number): Promise<void> {
    const wire = this.#wire;
    const { clock } = wire;
    const { master } = this.#ear;
    const heartbeat = next.priority === "heartbeat";
    const limit = clock.now() + (heartbeat ? HEARTBEAT_WAIT_MS : LONGEST_WAIT_FOR_GAP_MS);
    const leastQuietMs = Math.max(quietMs, frameGapMs(next.settings));
    for (wire.collect(); ; wire.collect()) {
      if (next.priority === "search" && master.isHeard(clock.now())) throw giveWayError(wire.port);
      this.warnOfMaster(next);
      const clearingMs = next.endChar && wire.littered ? 2 * unansweredGapMs(next.settings, "dcon") : 0;
      const gapAt = master.nextGap(lengthMs(next) + clearingMs, leastQuietMs, clock.now());
      // Bytes that have made no frame yet may be the start of its next one.
      const frameEnd = this.#ear.isInFrame ? wire.heardAt + USB_LATENCY_MS + leastQuietMs : 0;
      if (!wire.isBefore(Math.max(gapAt, frameEnd))) return;
      if (!wire.isBefore(limit)) {
        if (heartbeat) return;
        throw noGapError(wire.port, wire.last !== undefined);
      }
      await this.#pause(next, clock.now() + LOOK_EVERY_MS);
    }
  }

  async #pause(next: Transmission, until: number): Promise<void> {
    const wire = this.#wire;
    if (wire.interruption) throw wire.interruption;
    throwIfStopped(next.signal);
    const serving = next.priority === "heartbeat" ? undefined : this.#hooks.serveHeartbeats();
    await (serving ?? wire.pause(until));
    if (wire.interruption) throw wire.interruption;
    if (!sameSettings(wire.settings, next.settings)) await wire.use(next.settings);
  }
}
