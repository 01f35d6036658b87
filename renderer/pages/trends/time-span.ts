import { useState } from "react";
import { z } from "zod";
import type { Span } from "../../../shared/tools/trends/excerpt.ts";
import { usePreference } from "../../app/preferences.ts";

const windowSchema = z.number().min(0);
const SHORTEST_SPAN_MS = 100;
const FIRST_SPAN_MS = 10_000;

/** The stretch of time that a chart shows, and that the figures beside it are about. */
export interface TimeSpan {
  span: Span;
  /** It follows the newest reading, until the user pauses or zooms. */
  live: boolean;
  isHeld: boolean;
  /** How much a live chart shows. 0 is everything. */
  windowMs: number;
  setWindow(windowMs: number): void;
  hold(middle: number, width: number): void;
  pause(): void;
  release(): void;
}

export function useTimeSpan(times: ArrayLike<number>, live: boolean): TimeSpan {
  const [windowMs, setWindowMs] = usePreference("trends.windowMs", windowSchema, 60_000);
  const [held, setHeld] = useState<Span>();
  const [first = Date.now(), last = first] = [times[0], times[times.length - 1]];
  const start = live && windowMs > 0 ? Math.max(first, last - windowMs) : first;
  const span: Span = held ?? [start, Math.max(last, start + (live ? FIRST_SPAN_MS : SHORTEST_SPAN_MS))];
  return {
    span,
    live,
    isHeld: held !== undefined,
    windowMs,
    setWindow(wanted) {
      setWindowMs(wanted);
      setHeld(undefined);
    },
    hold(middle, width) {
      const half = Math.max(SHORTEST_SPAN_MS, Math.min(width, Math.max(2 * (last - first), span[1] - span[0]))) / 2;
      const centre = Math.min(last, Math.max(first, middle));
      setHeld([centre - half, centre + half]);
    },
    pause: () => setHeld(span),
    release: () => setHeld(undefined),
  };
}
