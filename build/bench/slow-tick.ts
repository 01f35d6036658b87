const TICK_MS = 15.625;
const { setTimeout: exactTimeout } = globalThis;
const { wait: exactWait } = Atomics;

function untilTick(milliseconds: number): number {
  const now = performance.now();
  return Math.ceil((now + milliseconds) / TICK_MS) * TICK_MS - now;
}

function tickTimeout(callback: (...values: unknown[]) => void, milliseconds = 1, ...values: unknown[]): NodeJS.Timeout {
  return exactTimeout(callback, Math.ceil(untilTick(Math.max(1, milliseconds))), ...values);
}

function tickWait(array: Int32Array, index: number, value: number, milliseconds = Number.POSITIVE_INFINITY): string {
  return exactWait(array, index, value, untilTick(milliseconds));
}

/** Makes every sleep of this process end on a 15.6 ms tick, as on Windows. */
export function setSlowTick(on: boolean): void {
  Object.assign(globalThis, { setTimeout: on ? tickTimeout : exactTimeout });
  Object.assign(Atomics, { wait: on ? tickWait : exactWait });
}

/** Added to the environment of a command, it does the same there. */
export const SLOW_TICK_ENVIRONMENT = { NODE_OPTIONS: `--import=${import.meta.url}?on` };

if (import.meta.url.endsWith("?on")) setSlowTick(true);
