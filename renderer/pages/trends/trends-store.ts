import { z } from "zod";
import { create } from "zustand";
import type { TrendRow, TrendState } from "../../../shared/api/tools.ts";
import { channelKey, type Point, type TrendChannel } from "../../../shared/tools/trends/channels.ts";
import { History } from "../../../shared/tools/trends/history.ts";
import { api } from "../../app/api.ts";
import { keepNames } from "../../app/language/current.ts";
import { usePreference } from "../../app/preferences.ts";
import { notifyError } from "../../components/notify.tsx";
import type { PackedLog } from "./log-worker.ts";

export type TrendView = "chart" | "gauges" | "layout" | "alarms";

interface TrendsState extends TrendState {
  /** The latest readings, while the trend runs. */
  row: TrendRow | undefined;
  /** The next row is long overdue. */
  stale: boolean;
  view: TrendView;
  /** A log on show in place of the live trend. */
  opened: (PackedLog & { name: string }) | undefined;
}

/** Changes in place, whenever `row` does. */
export const history = new History();

export const useTrends = create<TrendsState>(() => ({
  run: null,
  logPath: null,
  logError: null,
  alarms: [],
  row: undefined,
  stale: false,
  view: "chart",
  opened: undefined,
}));

keepNames(
  () => useTrends.getState().run,
  (run) => run?.channels.map(({ alias }) => alias) ?? [],
);

/** The channel's present reading. One that is no longer current has no value. */
export function usePoint(channel: TrendChannel): Point {
  const point = useTrends(({ row }) => row?.points[channelKey(channel)]);
  const stale = useTrends((state) => state.stale);
  if (!point) return { value: null, unit: "", problem: "Not read" };
  return stale && point.value !== null ? { ...point, value: null, problem: "Stale" } : point;
}

const pens = new Map<string, number>();

/** A channel keeps its pen while others come and go. A new one takes the first that is free. */
export function penNumber(key: string, channels: readonly TrendChannel[]): number {
  const taken = channels.map(channelKey).flatMap((other) => (other === key ? [] : (pens.get(other) ?? [])));
  let pen = pens.get(key) ?? 0;
  while (taken.includes(pen)) pen++;
  pens.set(key, pen);
  return pen;
}

const intervalSchema = z.number().min(100).max(3_600_000);

export function useTrendInterval(): [number, (intervalMs: number) => void] {
  const [preferred, prefer] = usePreference("trends.intervalMs", intervalSchema, 1000);
  const run = useTrends((state) => state.run);
  function change(intervalMs: number): void {
    prefer(intervalMs);
    if (run) api.call("trends.start", { ...run, intervalMs }).catch(notifyError);
  }
  return [run?.intervalMs ?? preferred, change];
}

export function forgetChannel(key: string): void {
  history.forget(key);
  pens.delete(key);
}

export function baseName(path: string): string {
  return path.split(/[\\/]/).at(-1) ?? path;
}
