import { useEffect, useEffectEvent } from "react";
import { notifyInfo } from "./notify.tsx";

/** `Every 500 ms`, `Every 2 s`, `Every 5 min`. */
export function intervalChoices(...intervalsMs: number[]): { value: string; label: string }[] {
  const spell = (ms: number): string =>
    ms < 1000 ? `${ms} ms` : ms < 60_000 ? `${ms / 1000} s` : `${ms / 60_000} min`;
  return [...new Set(intervalsMs)].map((ms) => ({ value: String(ms), label: `Every ${spell(ms)}` }));
}

/** Runs `work` now and then at the interval, while there is one. A run never starts before the last has ended. */
export function useRepeat(intervalMs: number | undefined, work: () => Promise<unknown>): void {
  const run = useEffectEvent(work);
  useEffect(() => {
    if (intervalMs === undefined) return;
    let timer: ReturnType<typeof setTimeout> | undefined;
    let ended = false;
    const round = async (): Promise<void> => {
      const started = performance.now();
      await run();
      if (!ended) timer = setTimeout(round, started + intervalMs - performance.now());
    };
    // From a timer, so that an effect which is set up twice sends once.
    timer = setTimeout(round);
    return () => {
      ended = true;
      clearTimeout(timer);
    };
  }, [intervalMs]);
}

/** Sending must not go on out of sight, so a repeat ends with its tab. The user is told that it did. */
export function useRepeatEndNotice(repeating: boolean): void {
  const onLeave = useEffectEvent(
    () => repeating && notifyInfo("The repeated sending stopped, because you left its tab."),
  );
  useEffect(() => () => void onLeave(), []);
}
