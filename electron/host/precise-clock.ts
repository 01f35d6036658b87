import { type Cancel, type Clock, systemClock } from "../../shared/bus/clock.ts";
import { watchHoldUps } from "./hold-ups.ts";

/** Longer waits are not about the wire, and need no precision. */
const LONGEST_PRECISE_MS = 150;
/** Node's timers count whole milliseconds, and run up to one early or late. */
const LEAST_TIMER_ERROR_MS = 1;
/** Windows wakes a sleeper only when its clock ticks, every 15.6 ms. */
const MOST_TIMER_ERROR_MS = 17;
/** The timers' error is the worst of this many. */
const TIMERS_REMEMBERED = 32;
/** The last stretch is slept in naps this long, with the event loop running between them. */
const NAP_MS = 0.25;
/** This many naps in a row that last this long show a slow tick. One alone is a busy computer. */
const OVERSLEPT_NAPS = 3;
const OVERSLEPT_MS = 4;
/** A tick that shows only after the start may pass: Windows changes it as programs ask. */
const TRY_NAPS_AGAIN_MS = 10_000;
/** About a hundredth of a millisecond. */
const SPIN_STEPS = 1000;
const neverSignalled = new Int32Array(new SharedArrayBuffer(4));

interface Wait {
  due: number;
  callback(): void;
}

/**
 * Each turn of the event loop and each look at the time leaves garbage. Collecting it keeps a second core busy beside
 * this one, and on two cores that holds up the bytes we have just written. So the time is passed with neither.
 */
function spinUntil(time: number): void {
  while (performance.now() < time) for (let step = 0; step < SPIN_STEPS; step++) Atomics.load(neverSignalled, 0);
}

/**
 * The system clock, with short waits kept to a fraction of a millisecond: at 115200 baud a whole exchange takes three.
 * A timer covers as much of a wait as it can be trusted with, and naps cover the rest. Where a nap lasts a whole tick,
 * the naps are spent awake, for that last stretch only.
 */
export function createPreciseClock(): Clock {
  /** The waits that are in their last stretch. They share one nap: with a nap each, busy ports would delay each other. */
  const approaching = new Set<Wait>();
  const timerErrors: number[] = [];
  let turning = false;
  let oversleptNaps = 0;
  let wakefulUntil = 0;
  let measured = false;

  function nap(milliseconds: number): void {
    const start = performance.now();
    if (milliseconds <= 0) return;
    if (start < wakefulUntil) {
      spinUntil(start + Math.min(milliseconds, NAP_MS));
      return;
    }
    Atomics.wait(neverSignalled, 0, 0, Math.min(milliseconds, NAP_MS));
    oversleptNaps = performance.now() - start > OVERSLEPT_MS ? oversleptNaps + 1 : 0;
    if (oversleptNaps >= OVERSLEPT_NAPS) wakefulUntil = start + TRY_NAPS_AGAIN_MS;
  }

  /** Before the first wait, so that none is spoiled by the learning. Where naps are short, this takes two. */
  function measureTick(): void {
    measured = true;
    // The first nap may end on a tick that was near anyway.
    nap(NAP_MS);
    do nap(NAP_MS);
    while (oversleptNaps > 0 && oversleptNaps < OVERSLEPT_NAPS);
    if (oversleptNaps > 0) wakefulUntil = Number.POSITIVE_INFINITY;
  }

  function turn(): void {
    const waits = [...approaching].sort((left, right) => left.due - right.due);
    nap((waits[0]?.due ?? 0) - performance.now());
    try {
      const now = performance.now();
      for (const wait of waits) if (wait.due <= now && approaching.delete(wait)) wait.callback();
    } finally {
      turning = approaching.size > 0;
      if (turning) setImmediate(turn);
    }
  }

  function approach(wait: Wait): void {
    approaching.add(wait);
    if (!turning) setImmediate(turn);
    turning = true;
  }

  function timerErrorMs(): number {
    if (performance.now() < wakefulUntil) return MOST_TIMER_ERROR_MS;
    const worstMs = Math.max(LEAST_TIMER_ERROR_MS, ...timerErrors);
    return worstMs > OVERSLEPT_MS ? MOST_TIMER_ERROR_MS : worstMs;
  }

  function after(milliseconds: number, callback: () => void): Cancel {
    if (milliseconds > LONGEST_PRECISE_MS) return systemClock.after(milliseconds, callback);
    const start = performance.now();
    if (!measured) measureTick();
    const wait = { due: start + milliseconds, callback };
    const coarseMs = Math.round(wait.due - performance.now() - timerErrorMs());
    const firesAt = performance.now() + coarseMs;
    const onTimer = (): void => {
      if (timerErrors.push(performance.now() - firesAt) > TIMERS_REMEMBERED) timerErrors.shift();
      approach(wait);
    };
    const timer = coarseMs >= 1 ? setTimeout(onTimer, coarseMs) : undefined;
    if (!timer) approach(wait);
    return () => {
      clearTimeout(timer);
      approaching.delete(wait);
    };
  }

  return { ...systemClock, after, watchHoldUps };
}

export const preciseClock: Clock = createPreciseClock();
