import { z } from "zod";
import { create } from "zustand";
import type { TrendRow, TrendState } from "../../../shared/api/tools.ts";
import { channelKey, type TrendChannel, trendChannelSchema } from "../../../shared/tools/trends/channels.ts";
import { History } from "../../../shared/tools/trends/history.ts";
import { type OpenedLog, readLog } from "../../../shared/tools/trends/log-reader.ts";
import { api } from "../../app/api.ts";
import { chooseFile } from "../../app/files/choose-file.ts";
import { usePreference } from "../../app/preferences.ts";
import { notifyError } from "../../components/notify.tsx";
import { type Saved, useSavedList } from "../tools/registers/use-saved-list.ts";

export type TrendView = "chart" | "gauges" | "alarms";

interface TrendsState extends TrendState {
  /** The latest readings, while the trend runs. */
  row: TrendRow | undefined;
  view: TrendView;
  /** A log on show in place of the live trend. */
  opened: (OpenedLog & { name: string }) | undefined;
}

/** Changes in place, whenever `row` does. */
export const history = new History();

export const useTrends = create<TrendsState>(() => ({
  run: null,
  logPath: null,
  logError: null,
  alarms: [],
  row: undefined,
  view: "chart",
  opened: undefined,
}));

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

/** The project's channels, or while a trend runs its own, which another project does not disturb. A change goes to both. */
export function useChannels(): Saved<TrendChannel> {
  const saved = useSavedList("trends", trendChannelSchema, channelKey);
  const run = useTrends((state) => state.run);
  return {
    entries: run?.channels ?? saved.entries,
    unreadable: saved.unreadable,
    change(put, remove = []) {
      saved.change(put, remove);
      for (const channel of remove) history.forget(channelKey(channel));
      if (!run) return;
      const channels = new Map(run.channels.map((channel) => [channelKey(channel), channel]));
      for (const channel of remove) channels.delete(channelKey(channel));
      for (const channel of put) channels.set(channelKey(channel), channel);
      const next = { ...run, channels: [...channels.values()] };
      (channels.size > 0 ? api.call("trends.start", next) : api.call("trends.stop", {})).catch(notifyError);
    },
  };
}

export async function openLog(): Promise<void> {
  const file = await chooseFile({ mode: "open", kind: "csv" });
  if (!file) return;
  const { text, guess } = await api.call("log.read", { grant: file.id });
  const log = readLog(text, file.name);
  if (guess) log.notices.push(guess.notice.message);
  useTrends.setState({ opened: { ...log, name: file.name } });
}

export function baseName(path: string): string {
  return path.split(/[\\/]/).at(-1) ?? path;
}
