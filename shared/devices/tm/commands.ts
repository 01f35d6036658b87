import { hex } from "../../bytes.ts";
import { STANDARD_BAUDS, STANDARD_FORMATS } from "../../protocols/connection.ts";
import { findRange, type Range } from "../common/ranges.ts";
import {
  countReader,
  latchCommands,
  levelsReader,
  maskCommands,
  SET_CONFIGURATION,
  terminalNames,
  valueCommands,
  valuesReader,
} from "../common/words.ts";
import type { IoLayout } from "../io.ts";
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
import { OUTPUT_RANGES } from "./ranges.ts";
import { hasTypePerInput, isAnalog, type Spec } from "./specs.ts";

const DATA_FORMATS = ["engineering units", "percent", "hex", "ohms"];
const PROTOCOL_CODES = ["DCON", "Modbus RTU", undefined, "Modbus ASCII"];

function describeType(ranges: readonly Range[], code: string): string {
  return `type ${code} (${findRange(ranges, code)?.label ?? "not known"})`;
}

function describeConfiguration(spec: Spec, type: number, line: number, flags: number): string {
  return [
    `${STANDARD_BAUDS[(line & 0x3f) - 3] ?? "Unknown baud rate,"} ${STANDARD_FORMATS[line >> 6]}`,
    `checksum ${flags & 0x40 ? "on" : "off"}`,
    ...when(spec.ai && !hasTypePerInput(spec), describeType(spec.inputRanges, hex(type))),
    ...when(isAnalog(spec), `data in ${DATA_FORMATS[flags & 3]}`),
  ].join(", ");
}

function generalCommands(spec: Spec): DconCommand[] {
  return [
    READ_NAME,
    READ_FIRMWARE,
    read(
      "$AA2",
      "Read the configuration",
      hexFields(/^(..)(..)(..)$/, (type, line, flags) => describeConfiguration(spec, type, line, flags)),
    ),
    SET_CONFIGURATION,
    read(
      "$AAP",
      "Read the stored protocol",
      hexFields(/^.(.)$/, (code) => PROTOCOL_CODES[code] && `Stored protocol ${PROTOCOL_CODES[code]}`),
    ),
    setting("$AAP<protocol:h>", "Set the protocol: 0 DCON, 1 RTU, 3 ASCII"),
    read("$AAI", "Read the INIT switch", oneOf("The switch is at INIT", "The switch is at Run")),
    TAKE_RESET_FLAG,
    read(
      "~AARD",
      "Read the response delay",
      hexFields(/^(..)$/, (delay) => `Response delay ${delay} ms`),
    ),
    setting("~AARD<milliseconds>", "Set the response delay"),
    ...when(spec.softInit, action("~AAI", "Start soft INIT"), action("~AAT<seconds>", "Set how long soft INIT lasts")),
    ...WATCHDOG_COMMANDS,
  ];
}

function digitalCommands(spec: Spec, layout: IoLayout): DconCommand[] {
  const outputs = terminalNames(layout, "do");
  const levels = (pattern: RegExp, lead?: string): ReplyReader => levelsReader(layout, pattern, lead);
  const analog = isAnalog(spec);
  return [
    read("@AA", "Read the digital channels", levels(/^(..)(..)$/)),
    ...when(!spec.ai, read("$AA6", "Read the digital channels, long form", levels(/^(..)(..)00$/), true)),
    ...when(analog, read("@AADI", "Read the digital channels, addressed", levels(/^0(..)(..)$/))),
    read("$AA4", "Read the synchronized sample", levels(/^.(..)(..)00$/), true),
    ...latchCommands(layout),
    read("~AAD", "Read which channels are reversed", labelled("Bit 0 for inputs, bit 1 for outputs:")),
    setting("~AAD<bits>", "Reverse the inputs (bit 0) or outputs (bit 1)"),
    ...when(
      spec.di,
      read(analog ? "@AAREC<channel>" : "#AA<channel>", "Read a counter", countReader),
      action(analog ? "@AACEC<channel>" : "$AAC<channel>", "Clear a counter"),
    ),
    ...when(
      spec.do && !analog,
      output("#AA00<mask>", "Set all outputs"),
      output("#AA1<channel><on>", "Set one output: 01 on, 00 off"),
      output("#AA0A<mask>", "Set all outputs, second form"),
      output("#AAA<channel><on>", "Set one output, second form"),
    ),
    ...when(spec.do, output("@AA<mask:h{1,2}>", "Set all outputs, short form")),
    ...when(
      spec.do && analog,
      output("@AADO<mask>", "Set all outputs"),
      read(
        "~AA4",
        "Read the power-on and safe values",
        hexFields(/^(..)(..)$/, (on, safe) => `At power-on: ${setBits(on, outputs)}; safe: ${setBits(safe, outputs)}`),
      ),
      setting("~AA5<power on mask><safe mask>", "Set the power-on and safe values"),
    ),
    ...when(
      spec.do && !spec.ai,
      read("~AA4P", "Read the power-on value", levels(/^(..)(00)$/)),
      read("~AA4S", "Read the safe value", levels(/^(..)(00)$/)),
      setting("~AA5P", "Store the outputs as the power-on value"),
      setting("~AA5S", "Store the outputs as the safe value"),
    ),
  ];
}

function inputCommands(spec: Spec): DconCommand[] {
  return [
    ...valueCommands(spec.ai),
    read("$AAA", "Read all analog inputs as hex", valuesReader(spec.ai)),
    ...maskCommands(spec.ai),
    ...when(
      hasTypePerInput(spec),
      read(
        "$AA8C<channel>",
        "Read an input's type",
        (data) => /^C.R..$/.exec(data)?.[0] && `AI${data[1]} has ${describeType(spec.inputRanges, data.slice(3))}`,
      ),
      setting("$AA7C<channel>R<type>", "Set an input's type"),
    ),
    action("~AAE<on:h>", "Allow calibration"),
    setting("$AA1", "Calibrate zero"),
    setting("$AA0", "Calibrate the span"),
    setting("$AA1C<channel>", "Calibrate one input's zero"),
    setting("$AA0C<channel>", "Calibrate one input's span"),
  ];
}

const ALARM_COMMANDS = [
  read(
    "@AARAO",
    "Read the active alarms",
    hexFields(
      /^(..)(..)$/,
      (high, low) => `High: ${setBits(high, ["AI0", "AI1"])}; low: ${setBits(low, ["AI0", "AI1"])}`,
    ),
  ),
  read("@AARAC<channel>", "Read an alarm's mode", oneOf("Alarm off", "Momentary alarm", "Latched alarm")),
  setting("@AAEAMC<channel>", "Turn a momentary alarm on"),
  setting("@AAEALC<channel>", "Turn a latched alarm on"),
  setting("@AADAC<channel>", "Turn an alarm off"),
  read("@AARHC<channel>", "Read a high limit", labelled("High limit")),
  read("@AARLC<channel>", "Read a low limit", labelled("Low limit")),
  setting("@AAHI<limit:.+>C<channel>", "Set a high limit"),
  setting("@AALO<limit:.+>C<channel>", "Set a low limit"),
  action("@AACHC<channel>", "Clear a latched high alarm"),
  action("@AACLC<channel>", "Clear a latched low alarm"),
];

const THERMISTOR_COMMANDS = [
  read("~AAD", "Read the temperature scale", oneOf("Celsius", "Fahrenheit")),
  setting("~AAD<scale:[CF]>", "Set the temperature scale: C or F"),
  read(
    "@AAA3C<channel>",
    "Read a temperature offset",
    hexFields(/^(..)$/, (tenths) => `Offset ${((tenths << 24) >> 24) / 10} degrees`),
  ),
  setting("@AAA2C<channel>T<tenths of a degree>", "Set a temperature offset"),
  read(
    "@AAA7C<channel>",
    "Read a resistance offset",
    hexFields(/^(..)$/, (tenths) => `Offset ${tenths / 10} Ω`),
  ),
  setting("@AAA6C<channel>R<tenths of an ohm>", "Set a resistance offset"),
  read("@AAG<letter:[ABC]>T<type>", "Read a Steinhart-Hart coefficient", labelled("32-bit float")),
  setting("@AAS<letter:[ABC]>T<type>C<float:h{8}>", "Set a Steinhart-Hart coefficient"),
  read("@AARTT<type>R<ohms:.+>", "Convert a resistance to a temperature", labelled("Temperature")),
  setting("$AAS1", "Reload the factory calibration"),
];

const OUTPUT_COMMANDS = [
  read("$AA8<channel>", "Read the analog output", labelled("The output is at")),
  read("$AA6<channel>", "Read the analog setpoint", labelled("Setpoint")),
  output("#AA<channel><value:.{4,7}>", "Set the analog output"),
  read(
    "$AA9<channel>",
    "Read the output's type and slew rate",
    hexFields(
      /^(.)(.)$/,
      (type, slew) => `Output ${describeType(OUTPUT_RANGES, hex(type, 1))}, slew code ${hex(slew, 1)}`,
    ),
  ),
  setting("$AA9<channel><type:h><slew code:h>", "Set the output's type and slew rate"),
  read("$AA7<channel>", "Read the analog power-on value", labelled("Power-on value")),
  setting("$AA4<channel>", "Store the analog output as the power-on value"),
  read("~AA4<channel>", "Read the analog safe value", labelled("Safe value")),
  setting("~AA5<channel>", "Store the analog output as the safe value"),
  setting("$AA0<channel>", "Calibrate the output's zero"),
  setting("$AA1<channel>", "Calibrate the output's span"),
  output("$AA3<channel><counts>", "Trim the output for calibration"),
];

export function tmCommands(spec: Spec, layout: IoLayout): DconCommand[] {
  return [
    ...generalCommands(spec),
    ...(spec.di + spec.do > 0 ? digitalCommands(spec, layout) : []),
    ...(spec.ai ? inputCommands(spec) : []),
    ...when(spec.alarms, ...ALARM_COMMANDS),
    ...when(spec.thermistor, ...THERMISTOR_COMMANDS),
    ...when(spec.ao, ...OUTPUT_COMMANDS),
  ];
}
