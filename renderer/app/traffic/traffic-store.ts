import { create } from "zustand";
import { filterRows, type TrafficFilter, TrafficLog, type TrafficRow } from "../../../shared/tools/traffic-log.ts";
import { useHostEvent } from "../api.ts";
import { translate } from "../language/current.ts";
import { useLanguage } from "../language/language-store.ts";
import { useModules } from "../modules-store.ts";

interface TrafficState {
  filter: TrafficFilter;
  /** The log as it was when the user paused. Collecting goes on behind it. */
  frozen: readonly TrafficRow[] | undefined;
  shown: readonly TrafficRow[];
  total: number;
}

const log = new TrafficLog();

export const useTraffic = create<TrafficState>(() => ({
  filter: { text: "", show: "all", translate },
  frozen: undefined,
  shown: [],
  total: 0,
}));

function showLatest(): void {
  useTraffic.setState({ frozen: undefined, shown: log.matches, total: log.rows.length });
}

export function setTrafficFilter(change: Partial<TrafficFilter>): void {
  const { frozen, filter: before } = useTraffic.getState();
  const filter = { ...before, ...change };
  log.setFilter(filter);
  useTraffic.setState({ filter, shown: frozen ? filterRows(frozen, filter) : log.matches });
}

useLanguage.subscribe(() => setTrafficFilter({}));

export function pauseTraffic(paused: boolean): void {
  if (paused) useTraffic.setState({ frozen: log.rows });
  else showLatest();
}

export function clearTraffic(): void {
  log.clear();
  showLatest();
}

export function TrafficCollector(): null {
  useHostEvent("traffic", ({ entries }) => {
    log.add(entries, useModules.getState().modules);
    if (!useTraffic.getState().frozen) showLatest();
  });
  return null;
}
