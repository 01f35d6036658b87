import { type Cancel, type Clock, systemClock } from "../../shared/bus/clock.ts";

/** Longer waits are not about the wire, and need no precision. */
const LONGEST_PRECISE_MS = 100;
/** Node's timers count whole milliseconds, and run up to one early or late. */
const TIMER_ERROR_MS = 1;
/** The last stretch is slept in naps this long, with the event loop running between them. */
const NAP_MS = 0.25;
const neverSignalled = new Int32Array(new SharedArrayBuffer(4));

function after(milliseconds: number, callback: () => void): Cancel {
  if (milliseconds > LONGEST_PRECISE_MS) return systemClock.after(milliseconds, callback);
  const due = performance.now() + milliseconds;
  let immediate: NodeJS.Immediate | undefined;
  const approach = (): void => {
    const left = due - performance.now();
    if (left <= 0) {
      callback();
      return;
    }
    Atomics.wait(neverSignalled, 0, 0, Math.min(left, NAP_MS));
    immediate = setImmediate(approach);
  };
  const coarseMs = Math.round(milliseconds - TIMER_ERROR_MS);
  const timer = coarseMs >= 1 ? setTimeout(approach, coarseMs) : undefined;
  if (!timer) immediate = setImmediate(approach);
  return () => {
    clearTimeout(timer);
    clearImmediate(immediate);
  };
}

/**
 * The system clock, with short waits kept to a fraction of a millisecond: at 115200 baud a whole exchange takes three.
 * On Windows a nap would last a whole 15 ms tick, so there it is the plain system clock.
 */
export const preciseClock: Clock = process.platform === "win32" ? systemClock : { ...systemClock, after };
