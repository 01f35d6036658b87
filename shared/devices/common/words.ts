import { hex } from "../../bytes.ts";
import { STANDARD_BAUDS } from "../../protocols/connection.ts";
import { channelLabel, channelsUpTo, type IoLayout } from "../io.ts";
import {
  action,
  type DconCommand,
  hexFields,
  READ_FIRMWARE,
  READ_NAME,
  type ReplyReader,
  read,
  setBits,
  setting,
} from "../meaning/dcon-command.ts";
import { statusOfText } from "./analog.ts";
import { digitalMasks } from "./digital.ts";
import { fullMask } from "./fields.ts";

export const SET_CONFIGURATION = setting("%AA<new address><type><baud code><flags>", "Set the configuration");

/** All that is known to mean the same to every DCON module. */
export const BASIC_COMMANDS = [
  READ_NAME,
  READ_FIRMWARE,
  read(
    "$AA2",
    "Read the configuration",
    hexFields(/^(..)(..)(..)$/, (type, line, flags) => {
      const baud = STANDARD_BAUDS[(line & 0x3f) - 3] ?? "unknown";
      return `Type ${hex(type)}, baud rate ${baud}, checksum ${flags & 0x40 ? "on" : "off"}, format byte ${hex(flags)}`;
    }),
  ),
  SET_CONFIGURATION,
];

export function terminalNames(layout: IoLayout, kind: "di" | "do"): string[] {
  return channelsUpTo(layout[kind]).map((channel) => channelLabel(layout, kind, channel));
}

/** For the two bytes of the digital channels, which the pattern captures. */
export function levelsReader(layout: IoLayout, pattern: RegExp, lead = "On"): ReplyReader {
  return hexFields(pattern, (first, second) => {
    const masks = digitalMasks(layout, first, second);
    const both = (masks.do & fullMask(layout.do)) | (masks.di << layout.do);
    return `${lead}: ${setBits(both, [...terminalNames(layout, "do"), ...terminalNames(layout, "di")])}`;
  });
}

export const countReader: ReplyReader = (data) => (/^\d+$/.test(data) ? `Count ${Number(data)}` : undefined);

export function latchCommands(layout: IoLayout): DconCommand[] {
  return [
    read("$AAL1", "Read the high latches", levelsReader(layout, /^(..)(..)00$/, "Latched high"), true),
    read("$AAL0", "Read the low latches", levelsReader(layout, /^(..)(..)00$/, "Latched low"), true),
    action("$AAC", "Clear the latches"),
  ];
}

function describeValue(text: string): string {
  return statusOfText(text)?.replace("-", " ") ?? text;
}

export function valuesReader(count: number): ReplyReader {
  return (data) => {
    // The data format sets the width of a field, and a disabled channel is spaces.
    const width = data.length / count;
    const hasOwnWidths = !/^[ 0-9A-F]+$/i.test(data) && !data.includes(" ");
    const sliced = Number.isInteger(width) && width >= 4 ? data.match(new RegExp(`.{${width}}`, "g")) : null;
    const fields = hasOwnWidths ? data.match(/[+-](\d+\.\d+|\d{6}(?=[+-]|$)|\d{4})|[0-9A-F]{4}/gi) : sliced;
    if (fields?.join("") !== data || fields.length > count) return undefined;
    return fields.map((text, channel) => `AI${channel} ${describeValue(text)}`).join(", ");
  };
}

export function valueCommands(count: number): DconCommand[] {
  return [
    read("#AA", "Read all analog inputs", valuesReader(count)),
    read("#AA<channel>", "Read one analog input", (data) => `Value ${describeValue(data)}`),
  ];
}

export function maskCommands(count: number): DconCommand[] {
  const names = channelsUpTo(count).map((channel) => `AI${channel}`);
  const enabled = hexFields(count > 8 ? /^(.{4,6})$/ : /^(..)$/, (mask) => `Enabled: ${setBits(mask, names)}`);
  return [
    read("$AA6", "Read which inputs are enabled", enabled),
    setting(count > 8 ? "$AA5<mask:h{4,6}>" : "$AA5<mask>", "Enable inputs"),
  ];
}
