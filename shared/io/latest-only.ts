import { type Clock, sleep } from "../bus/clock.ts";

/**
 * For a control that changes faster than a line can follow. One value is under way at a time, with a gap after it,
 * and of those that came meanwhile only the last is sent. `send` must not reject.
 */
export function latestOnly<Value>(
  clock: Clock,
  gapMs: number,
  send: (value: Value) => Promise<unknown>,
): (value: Value) => void {
  const waiting: Value[] = [];
  let sending = false;

  async function drain(): Promise<void> {
    sending = true;
    while (waiting.length > 0) {
      await send(waiting.pop() as Value);
      await sleep(clock, gapMs);
    }
    sending = false;
  }

  return (value) => {
    waiting[0] = value;
    if (!sending) void drain();
  };
}
