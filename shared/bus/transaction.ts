import { concatBytes, sameBytes, textToBytes } from "../bytes.ts";
import { hasCode, MultidropError, throwIfStopped } from "../errors.ts";
import { END_CHARS, sameSettings, wireTimeMs } from "../protocols/connection.ts";
import type { Answer, Departure, Exchange, Transmission } from "./line.ts";
import { frameGapMs, LONGEST_RESPONSE_DELAY_MS, replyWindowMs, SURE_SILENCE_MS, unansweredGapMs } from "./timing.ts";
import type { Wire } from "./wire.ts";

/** A reply that has started may pause this long, as it does through a hub or a serial server. */
const SPLIT_REPLY_MS = 100;
/** On a line that never falls silent, we send all the same after this long. */
const LONGEST_WAIT_FOR_SILENCE_MS = 100;
const HEARTBEAT_WAIT_FOR_SILENCE_MS = 30;
/** A stopped exchange keeps the line for this long at most, so that its reply meets no other request. */
const LONGEST_WAIT_AFTER_STOP_MS = 200;
/** A timer that is this late shows that the program stood still, and has not looked at its input. */
const STALL_MS = 4;
/** Up to this much standing still is not counted against a reply that is slow to end. */
const LONGEST_STALL_MS = 5000;
/** When we look, after writing a probe, whether the computer has kept running. */
const SEE_OFF_AFTER_MS = [0.5, 1, 2];
/** The gap after a probe has room for less than this. */
const LEAST_HOLD_UP_MS = 1;
/** This much of a write's own time counts towards `TRANSMIT_LAG_MS`, which still leaves a USB frame's millisecond. */
const WRITE_WITHIN_LAG_MS = 0.3;
const LINES_OF_A_STREAM = 3;
const NO_BYTES: Uint8Array = new Uint8Array();

async function waitForSilence(wire: Wire, silenceMs: number, { signal, priority }: Transmission): Promise<void> {
  const longestMs = priority === "heartbeat" ? HEARTBEAT_WAIT_FOR_SILENCE_MS : LONGEST_WAIT_FOR_SILENCE_MS;
  const limit = Math.max(wire.clock.now(), wire.sentUntil) + silenceMs + longestMs;
  for (;;) {
    wire.collect();
    if (wire.interruption) throw wire.interruption;
    throwIfStopped(signal);
    const until = Math.min(limit, Math.max(wire.sentUntil, wire.heardAt) + silenceMs);
    if (!wire.isBefore(until)) return;
    await wire.pause(until);
  }
}

/** A DCON module keeps what it hears until its end character, so other traffic would spoil our command. */
async function clearLeftovers(wire: Wire, next: Transmission): Promise<void> {
  const { last } = wire;
  if (!next.endChar || !(last || next.probe || wire.littered)) return;
  const sameSpeech = sameSettings(last?.settings, next.settings);
  const sameEnding = sameSpeech && last?.endChar === next.endChar;
  if (sameEnding && !wire.littered) return;
  if (next.endChar === "none") return waitForSilence(wire, SURE_SILENCE_MS + LONGEST_RESPONSE_DELAY_MS, next);
  const gapMs = unansweredGapMs(next.settings, "dcon");
  await waitForSilence(wire, gapMs, next);
  const request = textToBytes(END_CHARS[next.endChar]);
  await wire.write({ ...next, request }, wire.echo.echoes !== false, "Clears the modules' input");
  // This may complete a command that had another end character, and then a module answers.
  const answerMs = sameSpeech && last?.endChar && !sameEnding ? LONGEST_RESPONSE_DELAY_MS + wire.latencyMs : 0;
  await waitForSilence(wire, gapMs + answerMs, next);
}

/** Brings the line to where the frame can be sent and understood. */
export async function prepare(wire: Wire, next: Transmission): Promise<void> {
  if (!sameSettings(wire.settings, next.settings)) await wire.use(next.settings);
  if (wire.isBefore(wire.restUntil)) await wire.waitUntil(wire.restUntil);
  await clearLeftovers(wire, next);
  const needsGap = next.protocol === "rtu" || wire.last?.protocol === "rtu";
  await waitForSilence(wire, needsGap ? frameGapMs(next.settings) : 0, next);
}

/**
 * The system may still be passing the frame on when the write returns. Whatever holds us up in that moment is likely to
 * hold the frame up too, so it counts as having left that much later. Resolves to how much.
 */
async function seeOff(wire: Wire): Promise<number> {
  const writtenAt = wire.clock.now();
  let heldMs = 0;
  for (const afterMs of SEE_OFF_AFTER_MS) {
    await wire.waitUntil(writtenAt + afterMs);
    heldMs = Math.max(heldMs, wire.clock.now() - writtenAt - afterMs);
  }
  if (heldMs < LEAST_HOLD_UP_MS) return 0;
  wire.sentUntil += heldMs;
  return heldMs;
}

export async function sendOnly(wire: Wire, transmission: Transmission): Promise<Departure> {
  const startedAt = wire.clock.now();
  await wire.write(transmission, !transmission.keepEcho && wire.echo.echoes !== false);
  const writeMs = wire.clock.now() - startedAt;
  if (transmission.probe) wire.sentUntil -= Math.min(writeMs, WRITE_WITHIN_LAG_MS);
  const heldMs = transmission.probe ? await seeOff(wire) : 0;
  // No reply will show when the frame is out, and a module needs 2 ms to act on a broadcast.
  wire.restUntil = wire.sentUntil + unansweredGapMs(transmission.settings, transmission.protocol);
  // Only silence ends this frame, and the next one must not run into it.
  if (transmission.endChar === "none") wire.littered = true;
  await wire.waitUntil(wire.sentUntil);
  return { delayMs: writeMs + heldMs };
}

export function noReplyError(wire: Wire, waitedMs: number, echoed = false): MultidropError {
  return new MultidropError(
    "no-reply",
    `No reply on ${wire.port} within ${Math.round(waitedMs)} ms${echoed ? ", only the adapter's echo of the request" : ""}.`,
    "Check the power, the wiring and the line settings, or search for the module.",
  );
}

function endlessError(wire: Wire): MultidropError {
  return new MultidropError(
    "line-noise",
    `Bytes keep arriving on ${wire.port}, and none of them is the reply.`,
    "Look for a device that sends unasked, another master, or a bus without bias resistors.",
  );
}

function endsLine({ endChar }: Transmission, received: Uint8Array): boolean {
  const last = received.at(-1);
  return endChar !== undefined && endChar !== "none" && (last === 0x0d || last === 0x0a);
}

/** Sends a request on a prepared line, and waits for its reply. */
async function transact<Reply>(wire: Wire, exchange: Exchange<Reply>): Promise<Answer<Reply>> {
  const { clock, echo } = wire;
  const { request, framer, settings, mirrored, keepEcho, maxBytes = 2048 } = exchange;
  let received = NO_BYTES;
  let echoed = false;
  let note: string | undefined;

  wire.stray(wire.releaseHeld());
  wire.receiver = {
    onBytes(bytes) {
      received = received.length === 0 ? bytes : concatBytes(received, bytes);
    },
    onEcho(frame) {
      if (!sameBytes(frame, request)) return;
      // What came before the end of our request cannot be its reply.
      wire.stray(received);
      received = NO_BYTES;
      echoed = true;
      if (!mirrored) echo.learn(true);
    },
  };

  try {
    const expectEcho = !keepEcho && !wire.numbered && !(mirrored && echo.echoes === false);
    if (!expectEcho) echo.clear();
    const startedAt = clock.now();
    await wire.write(exchange, expectEcho, exchange.note);
    const windowMs = replyWindowMs(exchange, wire.allowanceMs(exchange));
    const quietMs =
      (exchange.quietMs ?? (exchange.probe ? 0 : SPLIT_REPLY_MS)) + wireTimeMs(4, settings) + wire.latencyMs;
    const windowEnd = clock.now() + windowMs;
    let limit = windowEnd + wireTimeMs(maxBytes, settings) + quietMs * (exchange.probe ? 1 : 8);
    let stallAllowanceMs = LONGEST_STALL_MS;
    let stopped = false;
    /** How many bytes the framer has already turned down for good. */
    let judged = 0;

    const answer = (reply: Reply, bytes: Uint8Array): Answer<Reply> => {
      received = bytes;
      if (expectEcho) echo.learn(echoed);
      wire.releaseHeld();
      echo.clear();
      // The reply proves that the request is out, also on a link that is faster than its baud rate.
      wire.sentUntil = Math.min(wire.sentUntil, wire.heardAt);
      return { reply, milliseconds: wire.heardAt - startedAt };
    };

    for (;;) {
      // The end of a reply may look like the start of an echo.
      const mayBeReply = echo.held.length > 0 && (received.length > 0 || echo.echoes === false);
      const bytes = mayBeReply ? concatBytes(received, echo.held) : received;
      const reply = bytes.length > 0 ? framer.take(bytes) : undefined;
      if (reply !== undefined) return answer(reply, bytes);
      if (wire.interruption) throw wire.interruption;
      if (received.length > maxBytes) throw endlessError(wire);
      if (exchange.signal?.aborted && !stopped) {
        stopped = true;
        limit = Math.min(limit, clock.now() + LONGEST_WAIT_AFTER_STOP_MS);
      }

      const count = received.length + echo.held.length;
      const isWhole = count > 0 && count === received.length && exchange.isWhole?.(received);
      const quietAt = wire.heardAt + (isWhole ? 0 : quietMs);
      // Once the reply is overdue, only a frame that is under way is worth waiting for.
      const betweenFrames = !exchange.waitOut && exchange.quietMs === undefined && endsLine(exchange, received);
      if (betweenFrames && !wire.isBefore(windowEnd)) {
        if (received.filter((byte) => byte === received.at(-1)).length >= LINES_OF_A_STREAM) throw endlessError(wire);
        return answer(framer.finish(received), received);
      }
      const judgeAt = count > judged ? Math.max(quietAt, exchange.waitOut ? windowEnd : 0) : windowEnd;
      const deadline = Math.min(betweenFrames ? windowEnd : limit, limit, judgeAt);
      if (wire.isBefore(deadline)) {
        await wire.pause(deadline);
        const stalledMs = clock.now() - deadline;
        if (stalledMs > STALL_MS) {
          limit += Math.min(stalledMs, stallAllowanceMs);
          stallAllowanceMs = Math.max(0, stallAllowanceMs - stalledMs);
          await wire.pause(clock.now() + STALL_MS);
        }
        if (!wire.isBefore(deadline)) wire.collect();
        continue;
      }

      if (stopped && !wire.isBefore(limit)) throwIfStopped(exchange.signal);
      if (count === 0) {
        if (expectEcho && !echoed && echo.echoes === undefined) echo.learn(false);
        throw noReplyError(wire, windowMs, echoed);
      }
      if (wire.isBefore(quietAt)) throw endlessError(wire);
      const whole = concatBytes(received, echo.held);
      try {
        return answer(framer.finish(whole), whole);
      } catch (error) {
        // These may have been stray bytes, with the reply still to come.
        judged = count;
        if (!wire.isBefore(windowEnd)) throw error;
      }
    }
  } catch (error) {
    received = concatBytes(received, wire.releaseHeld());
    note = error instanceof Error ? error.message : undefined;
    throw error;
  } finally {
    wire.receiver = undefined;
    const unchecked = exchange.waitOut && exchange.endChar !== "none";
    if (received.length > 0 && (note !== undefined || unchecked)) wire.littered = true;
    // An error's text quotes the bytes, which may be secret.
    if (received.length > 0) wire.log("received", exchange, received, exchange.redact ? undefined : note);
    else if (!exchange.probe) wire.log("note", exchange, undefined, note);
  }
}

/** A probe's silence means an empty address only if the link held meanwhile. */
export async function transactOverDrops<Reply>(wire: Wire, exchange: Exchange<Reply>): Promise<Answer<Reply>> {
  const { drops } = wire;
  try {
    return await transact(wire, exchange);
  } catch (error) {
    if (!hasCode(error, "no-reply")) throw error;
    if (!exchange.probe) wire.unanswered();
    if (!exchange.probe || wire.drops === drops) throw error;
    return transact(wire, exchange);
  }
}
