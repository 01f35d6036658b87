import {
  action,
  type DconCommand,
  hexFields,
  labelled,
  oneOf,
  output,
  READ_FIRMWARE,
  READ_NAME,
  type ReplyReader,
  read,
  setBits,
  setting,
  TAKE_RESET_FLAG,
  WATCHDOG_COMMANDS,
  when,
} from "../meaning/dcon-command.ts";
import { END_MODE_CODES, END_MODE_LABELS, type EndMode } from "./end-chars.ts";
import type { Spec } from "./specs.ts";

const PARITIES = ["No parity", "Even parity", "Odd parity", "Mark parity", "Space parity"];
const onOff = oneOf("Off", "On");

/** A converter gives a setting when no value follows the command, and stores the value otherwise. */
function stored(syntax: string, what: string, reply?: ReplyReader, value = "<value:\\d+>"): DconCommand[] {
  return [read(syntax, `Read ${what}`, reply), setting(syntax + value, `Set ${what}`)];
}

function sideCommands(spec: Spec): DconCommand[] {
  const endModes = END_MODE_CODES[spec.series].map((mode) => `End mode: ${END_MODE_LABELS[mode as EndMode] ?? mode}`);
  return ["the RS-485 side's", "the device port's"].flatMap((side, digit) => [
    ...stored(`$AAB${digit}`, `${side} baud rate`, (data) => `${data} baud`),
    ...stored(`$AAD${digit}`, `${side} data bits`, labelled("Data bits:")),
    ...stored(`$AAP${digit}`, `${side} parity`, oneOf(...PARITIES)),
    ...stored(`$AAO${digit}`, `${side} stop bits`, labelled("Stop bits:")),
    ...stored(`$AAT${digit}`, `${side} end character`, oneOf(...endModes)),
    ...stored(`$AAJ${digit}`, `${side} timeout`, labelled("Timeout", " ms")),
  ]);
}

function ioCommands({ inputs, outputs, firstInputBit }: Spec): DconCommand[] {
  const high = (mask: number): string => `high: ${setBits(mask >> firstInputBit, inputs)}`;
  const storedOutputs = hexFields(/^(..?)$/, (mask) => `On: ${setBits(mask, outputs)}`);
  return [
    read(
      "@AA",
      "Read the digital channels",
      hexFields(/^..(..)(..)$/, (out, input) => `On: ${setBits(out, outputs)}; ${high(input)}`),
    ),
    read("$AAY<input:\\d>", "Read one input", oneOf("Low", "High")),
    read(
      "$AA4",
      "Read the synchronized sample",
      hexFields(/^(.)(..?)$/, (fresh, input) => `${fresh ? "New" : "Old"} sample, ${high(input)}`),
    ),
    ...when(
      outputs.length,
      read("$AAZ<output:\\d>", "Read one output", onOff),
      output("$AAZ<output:\\d><on:[01]>", "Set one output, counted from 1"),
      output("@AA<mask:h{1,2}>", "Set all outputs, short form"),
      output("#AA00<mask>", "Set all outputs"),
      output("#AA1<channel><on>", "Set one output: 01 on, 00 off"),
      read("~AA4P", "Read the power-on value", storedOutputs),
      read("~AA4S", "Read the safe value", storedOutputs),
      setting("~AA5P", "Store the outputs as the power-on value"),
      setting("~AA5S", "Store the outputs as the safe value"),
    ),
    ...when(
      outputs.length === 5,
      read("$AAR", "Read the expansion board's inputs", labelled("Input bits, in hex:")),
      output("$AAL<data:h{1,4}>", "Set the expansion board's outputs"),
    ),
    ...WATCHDOG_COMMANDS,
  ];
}

const I_752N_COMMANDS = [
  READ_FIRMWARE,
  read("$AA2", "Read the RS-485 side's configuration", labelled("Type, baud code, data bits, parity, checksum:")),
  TAKE_RESET_FLAG,
  read("$AAD", "Read the delimiter, second form", labelled("Delimiter")),
  read("$AAW", "Read CTS", oneOf("CTS is low", "CTS is high")),
  output("$AAX<level:[01]>", "Set RTS"),
  ...stored("$AAG1", "the receive trigger level", labelled("Trigger level")),
  ...stored("$AAH", "whether unasked data is passed to the host", onOff),
  ...stored("$AAN", "whether only the latest message is buffered", onOff),
  ...stored("$AAS", "whether the last message stays in the buffer", onOff),
  ...stored("$AAUL", "the shortest message", labelled("At least", " characters")),
  ...stored("$AAUD", "the padding character", labelled("Padding, in hex:"), "<character>"),
  ...stored("$AAUS", "the separator of messages", labelled("Separator code"), "<code:h+>"),
  read("$AAUN", "Count the buffered messages", labelled("Buffered messages:")),
  action("$AAUA", "Take a message from every port's buffer"),
  action("$AAUC", "Empty the buffer"),
  setting("$AAI1", "Restore the factory settings"),
];

export function converterCommands(spec: Spec): DconCommand[] {
  return [
    READ_NAME,
    read("$AAA", "Read the address", labelled("Address, in hex:"), true),
    setting("$AAA<new address>", "Set the address"),
    read("$AA7", "Read the port's alias", (alias) => (alias ? `Alias ${alias}` : "No alias")),
    setting("$AA6<alias:.*>", "Set the port's alias"),
    action(":AA<data:.*>", "Pass data to the device port"),
    action("$AAU", "Take a message from the buffer"),
    action("$AAUR", "Take a message from the buffer, or N/A"),
    ...stored("$AAC", "the delimiter", labelled("Delimiter"), "<delimiter:.>"),
    ...stored("$AAK", "the checksum mode", onOff),
    ...stored("$AAE", "whether data is prefixed with the address", onOff),
    ...sideCommands(spec),
    ...stored("$AAJ2", "the timeout between characters", labelled("Timeout", " ms")),
    ...(spec.series === "i-752n" ? [...I_752N_COMMANDS, ...ioCommands(spec)] : []),
  ];
}
