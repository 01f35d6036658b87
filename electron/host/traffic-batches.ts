import type { Cancel, Clock } from "../../shared/bus/clock.ts";
import type { TrafficEntry, TrafficListener } from "../../shared/bus/traffic.ts";

const BATCH_MS = 100;

/** Gathers entries, so that a busy line costs the window ten messages a second rather than thousands. */
export function batchTraffic(
  clock: Clock,
  deliver: (entries: TrafficEntry[]) => void,
): { log: TrafficListener; flush(): void } {
  let entries: TrafficEntry[] = [];
  let cancel: Cancel | undefined;

  function flush(): void {
    cancel?.();
    cancel = undefined;
    const batch = entries;
    entries = [];
    if (batch.length > 0) deliver(batch);
  }

  return {
    log(entry) {
      entries.push(entry);
      cancel ??= clock.after(BATCH_MS, flush);
    },
    flush,
  };
}
