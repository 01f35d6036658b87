import { stoppedError, throwIfStopped } from "../shared/errors.ts";

interface FeedOptions {
  signal: AbortSignal;
  /** Only the newest item waits, so that a slow loop neither falls behind nor fills the memory. */
  latestOnly?: boolean;
}

/** Runs work that reports by callback, as a loop. The work's signal aborts when the loop is left. */
export async function* feed<Item>(
  work: (push: (item: Item) => void, signal: AbortSignal) => Promise<unknown>,
  { signal, latestOnly }: FeedOptions,
): AsyncGenerator<Item> {
  throwIfStopped(signal);
  const left = new AbortController();
  const waiting: Item[] = [];
  let wake = (): void => {};
  let isOver = false;
  const push = (item: Item): void => {
    if (latestOnly) waiting.length = 0;
    waiting.push(item);
    wake();
  };
  const running = work(push, AbortSignal.any([signal, left.signal]));
  const settled = Promise.allSettled([running]).then(() => {
    isOver = true;
    wake();
  });
  try {
    while (!signal.aborted && (waiting.length > 0 || !isOver)) {
      if (waiting.length > 0) yield waiting.shift() as Item;
      else
        await new Promise<void>((resolve) => {
          wake = resolve;
        });
    }
    if (signal.aborted) throw stoppedError();
    await running;
  } finally {
    left.abort();
    await settled;
  }
}
