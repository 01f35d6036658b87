import { hex } from "../bytes.ts";
import { channelLabel, type IoLayout, type IoReading } from "../devices/io.ts";
import { describeNamedValue, numberOf, type ValueLayout } from "../devices/mapped/named-value.ts";
import { explainDconReply, findDconCommand } from "../devices/meaning/dcon.ts";
import { registerName } from "../devices/meaning/register-names.ts";
import type { Model } from "../devices/model.ts";
import { formatAnalog, formatInput } from "../io/format.ts";
import { referenceOf, TABLES, type TableName } from "../protocols/register-tables.ts";
import { type Decoded, decodeMap, HEARD_PARTS, type HeardPart } from "./decode.ts";
import { PATTERN } from "./findings.ts";
import { type Dated, freshUntil, type HeardValues } from "./heard-values.ts";
import type { Place } from "./pairer.ts";
import type { Station } from "./station.ts";

export type ValueSource =
  | { kind: HeardPart; channel: number }
  | { kind: "values"; valueKind: ValueLayout["kind"] }
  | { kind: "register"; table: TableName; offset: number }
  | { kind: "command" };

/** The latest of one thing that the master reads or writes. */
export interface ValueRow extends Place {
  /** `AI0`, a name from a register map, `40001` or `#01`. No two of a module's sources of one kind share it. */
  name: string;
  source: ValueSource;
  /** With its unit, or else why there is no number. */
  text: string;
  /** Null for text, for an input that is out of range or disabled, and once it is stale. */
  value: number | null;
  unit: string;
  /** What a raw register or command is, where the model tells. */
  meaning?: string;
  written: boolean;
  time: number;
  /** The master has not come back to it, or the module has stopped answering. */
  stale: boolean;
}

type Shown = Pick<ValueRow, "name" | "source" | "text" | "value" | "unit" | "meaning">;

export function isStale(station: Pick<Station, "silencesInARow">, from: readonly Dated[], now: number): boolean {
  return station.silencesInARow >= PATTERN || from.some((heard) => freshUntil(heard) < now);
}

function rowOf(
  station: Pick<Station, keyof Place | "silencesInARow">,
  shown: Shown,
  from: readonly Dated[],
  now: number,
): ValueRow {
  const stale = isStale(station, from, now);
  return {
    address: station.address,
    protocol: station.protocol,
    ...shown,
    value: stale ? null : shown.value,
    written: from.every(({ written }) => written),
    time: Math.min(...from.map(({ time }) => time)),
    stale,
  };
}

function channelsOf(part: HeardPart, reading: IoReading, layout: IoLayout): Shown[] {
  const items: NonNullable<IoReading[HeardPart]>[number][] = reading[part] ?? [];
  return items.flatMap((item, channel): Shown => {
    const source = { kind: part, channel };
    if (typeof item === "boolean") {
      const name = channelLabel(layout, part === "di" ? "di" : "do", channel);
      return { name, source, text: item ? "On" : "Off", value: Number(item), unit: "" };
    }
    if (typeof item === "number") {
      const unit = reading.counterUnit ?? "counts";
      return { name: `Counter${channel}`, source, text: `${item} ${unit}`.trim(), value: item, unit };
    }
    const text = "status" in item ? formatInput(item) : formatAnalog(item.value, item);
    return { name: part.toUpperCase() + channel, source, text, value: item.value, unit: item.unit };
  });
}

/** The values in engineering units. */
export function decodedRows(station: Station, model: Model | undefined, { parts }: Decoded, now: number): ValueRow[] {
  const rows = HEARD_PARTS.flatMap((part) => {
    const decoded = parts[part];
    if (!decoded || !model?.io) return [];
    return channelsOf(part, decoded.reading, model.io).map((shown) => rowOf(station, shown, decoded.from, now));
  });
  const mapped = (model?.map ? decodeMap(station, model.map) : []).flatMap((heard) => {
    if (!heard) return [];
    const { name, unit } = heard.value;
    const shown = { name, unit, text: describeNamedValue(heard.value), value: numberOf(heard.value) };
    return rowOf(station, { ...shown, source: { kind: "values", valueKind: heard.value.kind } }, [heard.from], now);
  });
  return [...rows, ...mapped];
}

/** The registers and commands as they were on the wire. */
export function rawRows(
  station: Pick<Station, keyof Place | "silencesInARow">,
  { registers, commands }: HeardValues,
  model: Model | undefined,
  now: number,
): ValueRow[] {
  const words = [...registers]
    .sort(([left], [right]) => left - right)
    .map(([, heard]) => {
      const { table, offset, word } = heard;
      const text = TABLES[table].bits ? String(word) : `${word} (0x${hex(word, 4)})`;
      const meaning = registerName(model, table, offset);
      const source = { kind: "register", table, offset } as const;
      return rowOf(
        station,
        { name: referenceOf(table, offset), source, text, value: word, unit: "", meaning },
        [heard],
        now,
      );
    });
  const texts = [...commands].map(([key, heard]) => {
    const { command, reply, written } = heard;
    const known = findDconCommand(command, model);
    const meaning = known?.reply ? explainDconReply(command, reply, model) : known?.title;
    const name = command.slice(0, 3) + key.slice(3);
    const shown = { name, text: written ? command : reply, value: null, unit: "", meaning };
    return rowOf(station, { ...shown, source: { kind: "command" } }, [heard], now);
  });
  return [...words, ...texts];
}
