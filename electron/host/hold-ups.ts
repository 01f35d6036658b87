import { constants, type PerformanceEntry, PerformanceObserver } from "node:perf_hooks";
import type { Cancel, Span } from "../../shared/bus/clock.ts";

/** Marking runs on other threads for about this long before the pause that is reported, and sweeping after it. */
const BACKGROUND_MS = { before: 20, after: 10 };

function isFullCollection(entry: PerformanceEntry): boolean {
  const { detail } = entry as { detail?: { kind?: number } };
  return detail?.kind === constants.NODE_PERFORMANCE_GC_MAJOR;
}

/** A full garbage collection takes every core of a small computer, while this thread runs on and sees no delay. */
export function watchHoldUps(listener: (span: Span) => void): Cancel {
  const observer = new PerformanceObserver((list) => {
    for (const { startTime, duration } of list.getEntries().filter(isFullCollection))
      listener({ from: startTime - BACKGROUND_MS.before, until: startTime + duration + BACKGROUND_MS.after });
  });
  observer.observe({ type: "gc" });
  return () => observer.disconnect();
}
