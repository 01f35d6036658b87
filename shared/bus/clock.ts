import { stoppedError } from "../errors.ts";

export type Cancel = () => void;

/** A stretch of a clock's `now`. */
export interface Span {
  from: number;
  until: number;
}

/** All waiting goes through a clock, so that tests can run in virtual time. */
export interface Clock {
  /** Monotonic milliseconds, with fractions. */
  now(): number;
  /** Milliseconds since 1970, for timestamps only. */
  wallTime(): number;
  after(milliseconds: number, callback: () => void): Cancel;
  /** Tells of times at which our own background work may have held up the bytes that we wrote. */
  watchHoldUps?(listener: (span: Span) => void): Cancel;
}

export const systemClock: Clock = {
  now: () => performance.now(),
  wallTime: () => Date.now(),
  after(milliseconds, callback) {
    const timer = setTimeout(callback, Math.max(0, Math.ceil(milliseconds)));
    return () => clearTimeout(timer);
  },
};

/** Rejects with `stopped` as soon as the signal aborts. */
export function sleep(clock: Clock, milliseconds: number, signal?: AbortSignal): Promise<void> {
  return new Promise((resolve, reject) => {
    if (signal?.aborted) return reject(stoppedError());
    const stop = (): void => {
      cancel();
      reject(stoppedError());
    };
    const cancel = clock.after(milliseconds, () => {
      signal?.removeEventListener("abort", stop);
      resolve();
    });
    signal?.addEventListener("abort", stop, { once: true });
  });
}
