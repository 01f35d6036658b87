import { expect, it, onTestFinished, vi } from "vitest";
import { sleep } from "../../shared/bus/clock.ts";
import { createPreciseClock, preciseClock } from "./precise-clock.ts";

it("ends every wait, none early, and none that was cancelled", async () => {
  let cancelledRan = false;
  const overshoots = Array.from({ length: 40 }, async (_, index) => {
    const [start, milliseconds] = [preciseClock.now(), index * 0.3];
    preciseClock.after(milliseconds, () => (cancelledRan = true))();
    await sleep(preciseClock, milliseconds);
    return preciseClock.now() - start - milliseconds;
  });
  expect(Math.min(...(await Promise.all(overshoots)))).toBeGreaterThanOrEqual(0);
  expect(cancelledRan).toBe(false);
});

it("keeps short waits exact where every sleep ends on a 15.6 ms tick, and rests when none is left", () => {
  let now = 1000;
  let busyMs = 0;
  let turns = [];
  const timers = [];
  const onTick = (time) => (Math.floor(time / 15.625) + 1) * 15.625;
  // Looking at the time takes time, or a spin would never end.
  vi.spyOn(performance, "now").mockImplementation(() => {
    busyMs += 0.01;
    now += 0.01;
    return now;
  });
  vi.spyOn(Atomics, "wait").mockImplementation((_array, _index, _value, milliseconds) => {
    now = onTick(now + milliseconds);
  });
  vi.stubGlobal("setImmediate", (callback) => turns.push(callback));
  vi.stubGlobal("setTimeout", (callback, milliseconds) => timers.push({ time: onTick(now + milliseconds), callback }));
  onTestFinished(() => {
    vi.restoreAllMocks();
    vi.unstubAllGlobals();
  });

  const clock = createPreciseClock();
  const lateness = [5, 5, 61, 13.5, 1.75, 100, 33].map((milliseconds) => {
    const due = now + milliseconds;
    let endedAt = 0;
    clock.after(milliseconds, () => (endedAt = now));
    busyMs = 0;
    while (turns.length + timers.length > 0) {
      const timer = turns.length === 0 && timers.pop();
      const callbacks = timer ? [timer.callback] : turns;
      now = timer ? timer.time : now + 0.05;
      busyMs += 0.05;
      turns = [];
      for (const callback of callbacks) callback();
    }
    expect(busyMs).toBeLessThan(18);
    return endedAt - due;
  });
  expect(Math.min(...lateness)).toBeGreaterThanOrEqual(0);
  expect(Math.max(...lateness.slice(1))).toBeLessThan(0.11);
});
