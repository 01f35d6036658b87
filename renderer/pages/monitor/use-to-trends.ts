import { placeKey } from "../../../shared/monitor/pairer.ts";
import { heardTarget, type MonitorReport } from "../../../shared/monitor/report.ts";
import type { ValueRow } from "../../../shared/monitor/value-rows.ts";
import { TABLES } from "../../../shared/protocols/register-tables.ts";
import { automaticAlias } from "../../../shared/tools/trends/channel-names.ts";
import type { ChannelPlace, TrendChannel } from "../../../shared/tools/trends/channels.ts";
import { api } from "../../app/api.ts";
import { openTab } from "../../app/modules-store.ts";
import { useTrendInterval, useTrends } from "../trends/trends-store.ts";
import { useChannels } from "../trends/use-channels.ts";
import { useMonitor } from "./monitor-store.ts";

/** Undefined for what is no number, and for a broadcast, which is no module's. */
export function trendPlaceOf({ source, name, address, protocol }: ValueRow): ChannelPlace | undefined {
  if (source.kind === "command" || (address === 0 && protocol !== "dcon")) return undefined;
  if (source.kind === "register") return { kind: "values", channel: 0, name, bit: TABLES[source.table].bits };
  if (source.kind !== "values") return source;
  if (source.valueKind === "text") return undefined;
  return { kind: "values", channel: 0, name, bit: source.valueKind === "boolean" };
}

/** Sends values to Trends, which takes them from what is heard. It starts no polling. */
export function useToTrends(report: MonitorReport): (rows: readonly ValueRow[]) => Promise<void> {
  const { add } = useChannels();
  const [intervalMs] = useTrendInterval();
  return async (rows) => {
    const { port } = useMonitor.getState();
    const wanted = rows.flatMap((row): TrendChannel[] => {
      const module = report.modules.find((other) => placeKey(other) === placeKey(row));
      const place = trendPlaceOf(row);
      if (!port || !module || !place) return [];
      const channel = { ...place, target: heardTarget(port, report, module), heard: true };
      return [{ ...channel, alias: automaticAlias(channel) }];
    });
    const channels = add(wanted).filter(({ heard }) => heard);
    if (!useTrends.getState().run) await api.call("trends.start", { channels, intervalMs });
    useTrends.setState({ opened: undefined });
    openTab("trends");
  };
}
