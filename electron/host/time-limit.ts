/** How long the end of the process waits for a call into the system that is still under way. */
const LAST_WAIT_MS = 1000;

const underWay = new Set<Promise<unknown>>();

/** Tells `endProcess` of work that may hold one of Node's threads for ever. */
export function mayHang<Result>(work: Promise<Result>): Promise<Result> {
  underWay.add(work);
  return work.finally(() => underWay.delete(work));
}

/**
 * Gives up on work that a driver or a drive may never finish. The work itself cannot be stopped.
 * With `from`, the time runs only once that signal has aborted.
 */
export function withinLimit<Result>(
  work: Promise<Result>,
  limitMs: number,
  tooLate: () => Error,
  from?: AbortSignal,
): Promise<Result> {
  return new Promise((resolve, reject) => {
    let timer: NodeJS.Timeout | undefined;
    const start = (): void => {
      // After the program itself has stalled, timers run before a result that came in time.
      timer = setTimeout(() => setImmediate(() => underWay.has(work) && reject(tooLate())), limitMs);
    };
    if (from && !from.aborted) from.addEventListener("abort", start, { once: true });
    else start();
    void mayHang(work)
      .then(resolve, reject)
      .then(() => {
        clearTimeout(timer);
        from?.removeEventListener("abort", start);
      });
  });
}

/** For the way out, where a failure changes nothing. False when the time ran out. */
export function waitAtMost(limitMs: number, work: readonly Promise<unknown>[]): Promise<boolean> {
  return withinLimit(Promise.allSettled(work), limitMs, () => new Error("Out of time.")).then(
    () => true,
    () => false,
  );
}

/** `process.exit` waits for Node's threads, so with one of them stuck in a driver, only a kill ends the process. */
export async function endProcess(exit: () => void): Promise<void> {
  if (await waitAtMost(LAST_WAIT_MS, [...underWay])) exit();
  else process.kill(process.pid, "SIGKILL");
}
