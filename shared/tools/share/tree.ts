import { channelLabel, type IoLayout } from "../../devices/io.ts";
import { rawRange, scaledText } from "../../devices/mapped/codec.ts";
import { isNumeric, type MapValue } from "../../devices/mapped/register-map.ts";
import { modelOf } from "../../project/entry-model.ts";
import { addressOf, type Entry, modelTitle } from "../../project/project.ts";
import { type ChannelPlace, channelsOf, terminalName } from "../trends/channels.ts";

/** Named as in OPC UA. */
export type SharedType = "Boolean" | "Double" | "UInt32" | "Int64" | "UInt64" | "String";

/** What a number is measured in. */
export interface Scale {
  unit: string;
  range?: [number, number];
}

export interface SharedChannel {
  name: string;
  description?: string;
  place: ChannelPlace;
  type: SharedType;
  access: "read" | "write" | "both";
  /** As far as it is known with no hardware. */
  scale?: Scale;
}

export interface TreeModule {
  port: string;
  name: string;
  description: string;
  channels: SharedChannel[];
}

const TERMINAL_TYPES = { ai: "Double", ao: "Double", di: "Boolean", do: "Boolean", counters: "UInt32" } as const;

/** The first of equal names keeps it. A number is never given that would take a later name. */
function distinct(names: readonly string[]): string[] {
  const wanted = new Set(names);
  const given = new Set<string>();
  return names.map((name) => {
    let free = name;
    for (let number = 2; given.has(free) || (free !== name && wanted.has(free)); number++) free = `${name} (${number})`;
    given.add(free);
    return free;
  });
}

function terminals(layout: IoLayout): SharedChannel[] {
  return channelsOf({ ...layout, values: [] }).map((place) => {
    const kind = place.kind as keyof typeof TERMINAL_TYPES;
    return {
      name: terminalName(place),
      ...((kind === "di" || kind === "do") && { description: channelLabel(layout, kind, place.channel) }),
      place,
      type: TERMINAL_TYPES[kind],
      access: kind === "ao" || kind === "do" ? "both" : "read",
    };
  });
}

function typeOf({ type, scale = 1, shift = 0 }: MapValue): SharedType {
  if (type === "bool") return "Boolean";
  if (type === "string") return "String";
  if (scale !== 1 || shift !== 0) return "Double";
  return type === "int64" ? "Int64" : type === "uint64" ? "UInt64" : "Double";
}

/** A map gives no measuring range, so a whole number's is what its registers can hold. */
function scaleOf(value: MapValue): Scale {
  const unit = value.unit ?? "";
  if (value.type.startsWith("float")) return { unit };
  const ends = rawRange(value).map((raw) => Number(scaledText(raw, value)));
  return { unit, range: [Math.min(...ends), Math.max(...ends)] };
}

function mapChannel(value: MapValue): SharedChannel {
  return {
    name: value.name,
    description: value.note,
    place: { kind: "values", channel: 0, name: value.name },
    type: typeOf(value),
    access: value.access === "r" ? "read" : value.access === "w" ? "write" : "both",
    ...(isNumeric(value) && { scale: scaleOf(value) }),
  };
}

/** None for a serial server, and for a model that this release does not know. */
export function sharedChannels(entry: Entry): SharedChannel[] {
  const layout = entry.port === undefined ? undefined : modelOf(entry)?.io;
  if (!layout) return [];
  const channels = [...terminals(layout), ...(entry.map?.values ?? []).map(mapChannel)];
  const names = distinct(channels.map(({ name }) => name));
  return channels.map((channel, index) => ({ ...channel, name: names[index] as string }));
}

/**
 * For the entries of one port. All that share a label get their address, so that a client which knew the label finds
 * nothing, rather than another module.
 */
export function moduleNames(entries: readonly Entry[]): string[] {
  const labels = entries.map(({ label }) => label.trim());
  return distinct(
    entries.map((entry, index) => {
      const label = labels[index] as string;
      const isOwn = label !== "" && labels.indexOf(label) === labels.lastIndexOf(label);
      return isOwn ? label : `${label || modelTitle(entry)} #${addressOf(entry) ?? "?"}`;
    }),
  );
}

/** Made of names, so that it is the same in every run. */
export function nodeName(...path: string[]): string {
  return path.map((name) => name.replace(/[&/]/g, "&$&")).join("/");
}
