import { useCallback, useMemo } from "react";
import { type RegisterMap, withOnly } from "../../../shared/devices/mapped/register-map.ts";
import { type BusTarget, mapOf, targetKey, withoutMap } from "../../../shared/devices/target.ts";
import { MultidropError } from "../../../shared/errors.ts";
import { entryAt } from "../../../shared/project/lookup.ts";
import { withLabels } from "../../../shared/tools/trends/channel-names.ts";
import {
  channelKey,
  MOST_CHANNELS,
  type TrendChannel,
  terminalKey,
  trendChannelSchema,
  withFreeKey,
} from "../../../shared/tools/trends/channels.ts";
import { api } from "../../app/api.ts";
import { useLabels } from "../../app/module-labels.ts";
import { useModules } from "../../app/modules-store.ts";
import { notifyError } from "../../components/notify.tsx";
import { useProject } from "../project/store.ts";
import { type Saved, useSavedList } from "../tools/registers/use-saved-list.ts";
import { forgetChannel, useTrends } from "./trends-store.ts";

export interface Channels extends Saved<TrendChannel> {
  /** Gives channels the present labels and register maps of their modules. */
  refresh(channels: readonly TrendChannel[]): TrendChannel[];
  /** One for a terminal that has a channel already only says whether that one is heard or polled. Returns all. */
  add(channels: readonly TrendChannel[]): TrendChannel[];
}

function useMapFinder(): (target: BusTarget) => RegisterMap | undefined {
  const modules = useModules((state) => state.modules);
  const ports = useProject(({ project }) => project.ports);
  const entries = useProject(({ project }) => project.modules);
  return useCallback(
    (target) =>
      mapOf(modules.find((module) => targetKey(module.target) === targetKey(target))?.target) ??
      entryAt({ ports, modules: entries }, target)?.map,
    [modules, ports, entries],
  );
}

/** The project's channels, or while a trend runs its own, which another project does not disturb. A change goes to both. */
export function useChannels(): Channels {
  const saved = useSavedList("trends", trendChannelSchema, channelKey);
  const run = useTrends((state) => state.run);
  const labelOf = useLabels();
  const findMap = useMapFinder();
  const refresh = useCallback(
    (channels: readonly TrendChannel[]): TrendChannel[] =>
      withLabels(
        channels.map((channel) => {
          const { name, target } = channel;
          const map = findMap(target) ?? target.map;
          return name && map ? { ...channel, target: { ...target, map: withOnly(map, [name]) } } : channel;
        }),
        labelOf,
      ),
    [labelOf, findMap],
  );
  const entries = useMemo(() => run?.channels ?? refresh(saved.entries), [run, saved.entries, refresh]);

  /** The project has the label and the map elsewhere, and a copy here would not follow them. */
  function asSaved(channel: TrendChannel): TrendChannel {
    const twinIn = (list: TrendChannel[]): TrendChannel | undefined =>
      list.find((other) => channelKey(other) === channelKey(channel));
    const kept = twinIn(entries)?.alias === channel.alias ? twinIn(saved.entries)?.alias : undefined;
    return { ...channel, alias: kept ?? channel.alias, target: withoutMap(channel.target) };
  }

  function change(put: readonly TrendChannel[], remove: readonly TrendChannel[] = []): TrendChannel[] {
    if (put.length + remove.length > 0) saved.change(put.map(asSaved), remove);
    const byKey = new Map([...entries, ...put].map((channel) => [channelKey(channel), channel]));
    for (const key of remove.map(channelKey)) {
      byKey.delete(key);
      forgetChannel(key);
    }
    // A running channel keeps its name, which is the heading of its column in the log.
    const running = new Map(run?.channels.map((channel) => [channelKey(channel), channel.alias]));
    const channels = refresh([...byKey.values()]).map((channel) => {
      const alias = running.get(channelKey(channel));
      return alias !== undefined && alias === byKey.get(channelKey(channel))?.alias ? { ...channel, alias } : channel;
    });
    if (run && channels.length > 0) api.call("trends.start", { ...run, channels }).catch(notifyError);
    else if (run) api.call("trends.stop", {}).catch(notifyError);
    return channels;
  }

  function add(channels: readonly TrendChannel[]): TrendChannel[] {
    const put = channels.map((channel) => {
      const present = entries.find((other) => terminalKey(other) === terminalKey(channel));
      return present ? { ...present, heard: channel.heard } : withFreeKey(channel, entries);
    });
    if (new Set([...entries, ...put].map(channelKey)).size <= MOST_CHANNELS) return change(put);
    throw new MultidropError("invalid-value", `A trend has ${MOST_CHANNELS} channels at most.`, "Remove some first.");
  }

  return { entries, unreadable: saved.unreadable, refresh, change, add };
}
