import { UnstyledButton } from "@mantine/core";
import { IconAlertTriangle, IconChartLine } from "@tabler/icons-react";
import { type ReactNode, useEffect, useEffectEvent, useRef } from "react";
import type { ListedModule } from "../../../shared/devices/found-module.ts";
import { sameTarget } from "../../../shared/devices/target.ts";
import { movedTo } from "../../../shared/tools/trends/channels.ts";
import { api, useHostEvent } from "../../app/api.ts";
import { useCloseWarning } from "../../app/close-warnings.ts";
import { openTab, useModules } from "../../app/modules-store.ts";
import { notifyError, notifyLastingError } from "../../components/notify.tsx";
import { count } from "../../components/words.ts";
import { baseName, history, useTrends } from "./trends-store.ts";
import { useChannels } from "./use-channels.ts";

/** A channel stays with its module when that is given another address or other line settings. */
function useChannelsFollowModules(): void {
  const channels = useChannels();
  const follow = useEffectEvent((modules: ListedModule[], before: ListedModule[]) => {
    const moves = channels.entries.flatMap((from) => {
      const id = before.find(({ target }) => sameTarget(target, from.target))?.id;
      const target = modules.find((module) => module.id === id)?.target;
      if (target?.kind !== "bus" || sameTarget(target, from.target)) return [];
      return [movedTo(from, target)];
    });
    if (moves.length > 0) channels.change(moves);
  });
  useEffect(
    () =>
      useModules.subscribe(({ modules }, before) => {
        if (modules !== before.modules) follow(modules, before.modules);
      }),
    [],
  );
}

/** A register map that is corrected while the trend runs must not go on being read the old way. */
function useChannelsFollowMaps(): void {
  const { entries, refresh, change } = useChannels();
  const maps = (channels: typeof entries): string => JSON.stringify(channels.map(({ target }) => target.map));
  const isOutdated = maps(entries) !== maps(refresh(entries));
  const restart = useEffectEvent(() => change([]));
  useEffect(() => {
    if (isOutdated) restart();
  }, [isOutdated]);
}

const STALE_AFTER_INTERVAL_MS = 3000;

/** Rows stop coming while a module is being written, the disk stalls or the host is gone. */
function useStaleness(): void {
  const row = useTrends((state) => state.row);
  const intervalMs = useTrends((state) => state.run?.intervalMs ?? 0);
  useEffect(() => {
    if (!row) return;
    const timer = setTimeout(() => useTrends.setState({ stale: true }), 2 * intervalMs + STALE_AFTER_INTERVAL_MS);
    return () => clearTimeout(timer);
  }, [row, intervalMs]);
}

export function TrendsResident(): null {
  const logPath = useTrends((state) => state.logPath);
  const hideLogError = useRef<() => void>(undefined);
  useHostEvent("trends.changed", (state) => {
    const { run, logError } = useTrends.getState();
    if (run && !state.run) history.add((history.times.at(-1) ?? Date.now()) + 1);
    if (state.logError && !logError && useModules.getState().tab !== "trends")
      hideLogError.current = notifyLastingError(state.logError);
    if (!state.logError) hideLogError.current?.();
    useTrends.setState({ ...state, ...(!state.run && { row: undefined }) });
  });
  useHostEvent("trends.row", (row) => {
    history.add(row.time, row.points);
    useTrends.setState({ row, stale: false });
  });
  // Logging outlives a reload, so it may be running already.
  useEffect(() => {
    api.call("trends.state", {}).then((state) => useTrends.setState(state), notifyError);
  }, []);
  useChannelsFollowModules();
  useChannelsFollowMaps();
  useStaleness();
  useCloseWarning("logging", logPath ? `Multidrop is logging to ${baseName(logPath)}. Quitting ends that.` : undefined);
  return null;
}

/** A trend keeps polling behind other tabs, so the status bar tells of it. */
export function TrendsStatus(): ReactNode {
  const channels = useTrends((state) => state.run?.channels.length);
  const logging = useTrends((state) => state.logPath !== null);
  const failed = useTrends((state) => state.logError !== null);
  const alarms = useTrends((state) => state.alarms.filter(({ cleared }) => cleared === undefined).length);
  if (channels === undefined) return null;
  const Picture = alarms > 0 || failed ? IconAlertTriangle : IconChartLine;
  return (
    <UnstyledButton
      className="status-item"
      fz="inherit"
      c={alarms > 0 || failed ? "red" : undefined}
      onClick={() => openTab("trends")}
    >
      <Picture size={14} aria-hidden />
      {logging ? "Logging" : "Trend of"} {count(channels, "channel")}
      {alarms > 0 && `, ${count(alarms, "alarm")}`}
      {failed && ", logging failed"}
    </UnstyledButton>
  );
}
