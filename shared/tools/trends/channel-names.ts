import { findModel } from "../../devices/catalogue.ts";
import type { BusTarget } from "../../devices/target.ts";
import { isKnownByMapAlone } from "../../project/entry-model.ts";
import { type TrendChannel, terminalName } from "./channels.ts";

type Unnamed = Omit<TrendChannel, "alias"> & Pick<TrendChannel, "target" | "kind" | "channel">;

const LONGEST_ALIAS = 80;

function terminalOf(channel: Unnamed): string {
  return terminalName(channel, findModel(channel.target.model)?.io);
}

/** `Pumps DO0` with the project's label, and `tM-C8 #5 DO0` without. */
export function automaticAlias(channel: Unnamed, label?: string): string {
  const { model = "Module", address } = channel.target;
  const terminal = terminalOf(channel);
  const module = label?.slice(0, Math.max(24, LONGEST_ALIAS - terminal.length - 1)) ?? `${model} #${address}`;
  return `${module} ${terminal}`.slice(0, LONGEST_ALIAS);
}

/** The user has not named it, so its name follows the module's label and address. */
function hasAutomaticAlias(channel: TrendChannel): boolean {
  const address = Number(/#(\d+) /.exec(channel.alias)?.[1]);
  return channel.alias === automaticAlias({ ...channel, target: { ...channel.target, address } });
}

/** Another maker's device goes by the name of its register map. */
function nameByMap({ model = "", map, address }: BusTarget): string | undefined {
  return map && isKnownByMapAlone({ model }) ? `${map.name} #${address}` : undefined;
}

/** Names the channels that the user has not. Two modules may have one label, and a log needs headings that differ. */
export function withLabels(
  channels: readonly TrendChannel[],
  labelOf: (target: BusTarget) => string | undefined,
): TrendChannel[] {
  const taken = new Set(channels.filter((channel) => !hasAutomaticAlias(channel)).map(({ alias }) => alias));
  return channels.map((channel) => {
    if (!hasAutomaticAlias(channel)) return channel;
    const name = automaticAlias(channel, labelOf(channel.target) ?? nameByMap(channel.target));
    const choices = [name, `${name} on ${channel.target.port}`.slice(0, LONGEST_ALIAS)];
    let alias = choices.find((choice) => !taken.has(choice));
    for (let copy = 2; alias === undefined || taken.has(alias); copy++) alias = `${name.slice(0, 74)} (${copy})`;
    taken.add(alias);
    return { ...channel, alias };
  });
}
