import { endCharOf, endCharToReach } from "../devices/converters/end-chars.ts";
import type { Model } from "../devices/model.ts";
import type { Setting, Values } from "../devices/setting.ts";
import {
  type Connection,
  describeLineSettings,
  INIT_CONNECTION,
  isModbusAddress,
  PROTOCOL_LABELS,
  type Protocol,
} from "../protocols/connection.ts";
import { modelOf } from "./entry-model.ts";
import { settingNamed } from "./entry-values.ts";
import type { Entry } from "./project.ts";

/** The settings that decide where a module answers. */
export const LINE_KEYS = ["address", "baud", "format", "protocol", "checksum", "endChar"] as const;

export function isLineKey(key: string): boolean {
  return LINE_KEYS.some((lineKey) => lineKey === key);
}

/** Where a module that holds these values answers after a normal start. With no values: where a new one does. */
export function connectionOf(model: Model, values: Values = {}): Connection {
  const value = (key: string): unknown => values[key] ?? settingNamed(model, key)?.factory;
  const protocol = (value("protocol") ?? "dcon") as Protocol;
  const endChar = endCharToReach(model, values, null) ?? "cr";
  return {
    address: Number(value("address")),
    baud: Number(value("baud")),
    format: String(value("format") ?? "N81"),
    protocol,
    checksum: protocol === "dcon" && value("checksum") === true,
    ...(endChar === "cr" ? {} : { endChar }),
  };
}

/** In words. What an entry leaves to its module is not shown as if it were known. */
export function describeEntryLine(entry: Entry): string {
  const model = modelOf(entry);
  if (!model?.addressCount) return "";
  const home = connectionOf(model, entry.settings);
  const [protocol, baud, format] = ["protocol", "baud", "format"].map((key) => !isLeftOpen(model, entry.settings, key));
  if (protocol && baud && format) return describeLineSettings(home);
  const framing = [baud && home.baud, format && home.format].filter(Boolean).join(" ");
  return [protocol && PROTOCOL_LABELS[home.protocol], framing].filter(Boolean).join(", ") || "Not listed";
}

/** The line settings that a user can choose for a module with these values, apart from its address. */
export function lineChoices(model: Model, values: Values): Setting[] {
  const isDcon = connectionOf(model, values).protocol === "dcon";
  return ["protocol", "baud", "format", ...(isDcon ? ["checksum"] : [])]
    .filter((key) => isLeftOpen(model, {}, key))
    .flatMap((key) => settingNamed(model, key) ?? []);
}

export function speaks(model: Model, protocol: Protocol): boolean {
  const domain = settingNamed(model, "protocol")?.domain;
  if (!domain) return protocol === "dcon";
  return (
    typeof domain !== "object" || domain.kind !== "choice" || domain.choices.some(({ value }) => value === protocol)
  );
}

/** The model has a choice in this setting, and the values do not make it. */
export function isLeftOpen(model: Model, values: Values, key: string): boolean {
  const domain = settingNamed(model, key)?.domain;
  const isFixed = !domain || (typeof domain === "object" && domain.kind === "choice" && domain.choices.length === 1);
  return !isFixed && !(key in values);
}

/** The same place for a converter whose firmware is too old to take any end character. */
export function strictConnectionOf(model: Model, values: Values): Connection {
  const endChar = endCharOf(values.endChar);
  return { ...connectionOf(model, values), ...(endChar === "cr" ? {} : { endChar }) };
}

export function connectionKey({ address, baud, format, protocol, checksum, endChar = "cr" }: Connection): string {
  return [address, baud, format, protocol, checksum, endChar].join(" ");
}

/** Where a module answers that nobody has set up yet. */
export function sparePlaces(model: Model): Connection[] {
  return [...(speaks(model, "dcon") ? [INIT_CONNECTION] : []), connectionOf(model)];
}

/** A converter changes its parity, data bits and stop bits one after another. */
function formatsBetween(ends: readonly Connection[]): string[] {
  const parts = (index: number): string[] => [...new Set(ends.map(({ format }) => format.charAt(index)))];
  return parts(0).flatMap((parity) => parts(1).flatMap((data) => parts(2).map((stop) => parity + data + stop)));
}

/** A write moves a module one setting at a time, so it can be left at any mix of the ends. */
export function placesBetween(addresses: readonly number[], ends: readonly Connection[]): Connection[] {
  let places = addresses.flatMap((address) => ends.map((end) => ({ ...end, address })));
  for (const key of ["baud", "protocol", "checksum", "endChar", "format"] as const) {
    const values = key === "format" ? formatsBetween(ends) : ends.map((end) => end[key]);
    const mixed = values.flatMap((value) => places.map((place) => ({ ...place, [key]: value })));
    places = [...new Map([...places, ...mixed].map((place) => [connectionKey(place), place])).values()];
  }
  return places.filter(
    ({ protocol, address, checksum, endChar = "cr" }) =>
      protocol === "dcon" || (isModbusAddress(address) && !checksum && endChar === "cr"),
  );
}

/** Names an entry from one run to the next, whatever its port is called on this computer. */
export function entryKey({ model, mac, port, settings }: Entry): string {
  return [model, mac ?? port, settings.address, settings.protocol, settings.baud].join("|");
}
