import { setImmediate } from "node:timers/promises";
import type { Cancel, Clock } from "../bus/clock.ts";

interface Timer {
  time: number;
  callback: () => void;
}

const START_OF_WALL_TIME = Date.UTC(2026, 0, 1);

/** A clock that jumps from timer to timer, and only while `run` or `advance` is awaited. */
export class VirtualClock implements Clock {
  #time = 0;
  /** Latest first, so that the next timer comes off the end. */
  readonly #timers: Timer[] = [];

  now(): number {
    return this.#time;
  }

  wallTime(): number {
    return START_OF_WALL_TIME + Math.round(this.#time);
  }

  get pendingTimers(): number {
    return this.#timers.length;
  }

  after(milliseconds: number, callback: () => void): Cancel {
    const timer = { time: this.#time + Math.max(0, milliseconds), callback };
    this.#timers.splice(this.#timers.findLastIndex((other) => other.time > timer.time) + 1, 0, timer);
    return () => {
      const index = this.#timers.lastIndexOf(timer);
      if (index >= 0) this.#timers.splice(index, 1);
    };
  }

  /** Moves time on until the work settles. Work that waits with no timer left is a hang, and fails. */
  async run<Result>(work: Promise<Result>): Promise<Result> {
    let settled = false;
    const settle = (): void => {
      settled = true;
    };
    work.then(settle, settle);
    for (await setImmediate(); !settled; await setImmediate()) {
      const timer = this.#timers.pop();
      if (!timer) throw new Error("The work is waiting for something that no timer will bring.");
      this.#time = timer.time;
      timer.callback();
    }
    return work;
  }

  advance(milliseconds: number): Promise<void> {
    return this.run(new Promise((resolve) => this.after(milliseconds, resolve)));
  }
}
