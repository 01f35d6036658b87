import { type Cancel, type Clock, systemClock } from "../../shared/bus/clock.ts";

/** Longer waits are not about the wire, and need no precision. */
const LONGEST_PRECISE_MS = 100;
/** Node's timers count whole milliseconds, and run up to one early or late. */
const TIMER_ERROR_MS = 1;
/** The last stretch is slept in naps this long, with the event loop running between them. */
const NAP_MS = 0.25;
const neverSignalled = new Int32Array(new SharedArrayBuffer(4));

interface Wait {
  due: number;
  callback(): void;
}

/** The waits that are in their last stretch. They share one nap: with a nap each, busy ports would delay each other. */
const approaching = new Set<Wait>();
let napping = false;

function nap(): void {
  const waits = [...approaching].sort((left, right) => left.due - right.due);
  const left = (waits[0]?.due ?? 0) - performance.now();
  if (left > 0) Atomics.wait(neverSignalled, 0, 0, Math.min(left, NAP_MS));
  try {
    const now = performance.now();
    for (const wait of waits) if (wait.due <= now && approaching.delete(wait)) wait.callback();
  } finally {
    napping = approaching.size > 0;
    if (napping) setImmediate(nap);
  }
}

function approach(wait: Wait): void {
  approaching.add(wait);
  if (!napping) setImmediate(nap);
  napping = true;
}

function after(milliseconds: number, callback: () => void): Cancel {
  if (milliseconds > LONGEST_PRECISE_MS) return systemClock.after(milliseconds, callback);
  const wait = { due: performance.now() + milliseconds, callback };
  const coarseMs = Math.round(milliseconds - TIMER_ERROR_MS);
  const timer = coarseMs >= 1 ? setTimeout(approach, coarseMs, wait) : undefined;
  if (!timer) approach(wait);
  return () => {
    clearTimeout(timer);
    approaching.delete(wait);
  };
}

/**
 * The system clock, with short waits kept to a fraction of a millisecond: at 115200 baud a whole exchange takes three.
 * On Windows a nap would last a whole 15 ms tick, so there it is the plain system clock.
 */
export const preciseClock: Clock = process.platform === "win32" ? systemClock : { ...systemClock, after };
