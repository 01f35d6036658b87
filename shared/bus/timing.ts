import { type SerialSettings, wireTimeMs } from "../protocols/connection.ts";
import type { Exchange, Transmission } from "./line.ts";

/** The largest response delay that a module can be set to. */
export const LONGEST_RESPONSE_DELAY_MS = 30;
/** An FTDI adapter holds received bytes back for up to this long. */
export const USB_LATENCY_MS = 16;
/** A converter with no end character takes this much silence for the end of a command. */
export const END_BY_SILENCE_MS = 1000;
/** The silence that we keep for it: its timer may run slow, and a miss costs more than the margin. */
export const SURE_SILENCE_MS = END_BY_SILENCE_MS + 120;
/** How long after a timeout the line is kept free for the reply. It is reckoned with for longer. */
export const LATE_REPLY_MS = 500;
/** A written frame may leave the adapter this much later than computed. */
export const TRANSMIT_LAG_MS = 1.5;
/** For the module's own work, and for timers that count in whole milliseconds. */
const MARGIN_MS = 2;

/** The silence that ends a Modbus RTU frame: 3.5 characters, and no less than 1.75 ms. */
export function frameGapMs(settings: SerialSettings): number {
  return Math.max(1.75, wireTimeMs(3.5, settings));
}

/** Ends a frame in any protocol: a converter with firmware 4 takes four silent characters for the end of a command. */
export function endOfFrameMs(settings: SerialSettings, protocol: Transmission["protocol"]): number {
  return frameGapMs(settings) + (protocol === "dcon" ? wireTimeMs(1, settings) : 0);
}

/** The silence after a frame whose reply is not waited for. It is long enough to hear a character, too. */
export function unansweredGapMs(settings: SerialSettings, protocol: Transmission["protocol"]): number {
  return endOfFrameMs(settings, protocol) + TRANSMIT_LAG_MS;
}

/** From handing over a request to the latest moment at which the first byte of its reply can reach us. */
export function replyWindowMs(exchange: Omit<Exchange<unknown>, "framer" | "priority">, latencyMs: number): number {
  const { settings, request, protocol, endChar, responseMs = LONGEST_RESPONSE_DELAY_MS, timeoutMs } = exchange;
  const silenceMs = endChar === "none" ? SURE_SILENCE_MS : 0;
  // A module that waits for silence cannot be hurried, whatever the user asks.
  if (timeoutMs !== undefined && timeoutMs > silenceMs) return timeoutMs;
  const noticedMs = protocol === "ascii" ? 0 : Math.max(endOfFrameMs(settings, protocol), silenceMs);
  return wireTimeMs(request.length + 1, settings) + noticedMs + responseMs + latencyMs + MARGIN_MS;
}
