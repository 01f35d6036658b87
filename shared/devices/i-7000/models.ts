import { analogInputs } from "../common/analog-inputs.ts";
import { FAST_MODE } from "../common/analog-settings.ts";
import type { Capability } from "../common/capability.ts";
import type { NumberedRow } from "../common/numbered-family.ts";
import { LARGE_SIGNALS } from "../common/type-codes.ts";
import { analogOutputs } from "./analog-outputs.ts";
import { COUNTER_INPUTS } from "./counter.ts";
import { ALARM_TERMINALS, type DigitalOptions, digitalModel } from "./digital.ts";
import { hostWatchdog, RESET_FLAG } from "./general.ts";
import { INPUT_TYPES, RTD_TYPES, THERMOCOUPLE_TYPES, VOLTAGE_TYPES } from "./ranges.ts";
import { WIRING_MODE, WIRING_WORDS } from "./wiring.ts";

type Kind = NumberedRow["kind"];

/** `suffixes` are those of the variants that users may name. Any suffix that a module reports is accepted. */
function row(
  kind: Kind,
  number: string,
  suffixes: string,
  summary: string,
  ...capabilities: Capability[]
): NumberedRow {
  const name = `I-${number}`;
  const aliases = suffixes
    .split(" ")
    .filter(Boolean)
    .map((suffix) => name + suffix);
  const hasOutputs = capabilities.some(({ layout }) => layout?.do || layout?.ao);
  return { name, aliases, kind, summary, capabilities: [...capabilities, RESET_FLAG, hostWatchdog(hasOutputs)] };
}

function digital(number: string, suffixes: string, summary: string, options: DigitalOptions): NumberedRow {
  return row("digital", number, suffixes, summary, ...digitalModel(options));
}

const thermocouples = { ranges: INPUT_TYPES, offered: THERMOCOUPLE_TYPES };
const volts = { ranges: INPUT_TYPES, offered: VOLTAGE_TYPES };
const rtd = { ranges: RTD_TYPES, offered: [], ohms: true };

export const I7000_ROWS: readonly NumberedRow[] = [
  row(
    "analog",
    "7011",
    "D P PD",
    "1 thermocouple input, 1 digital input, 2 outputs",
    analogInputs({ count: 1, ...thermocouples }),
    ALARM_TERMINALS,
  ),
  row(
    "analog",
    "7012",
    "D F FD",
    "1 voltage input, 1 digital input, 2 outputs",
    analogInputs({ count: 1, ...volts, offered: LARGE_SIGNALS }),
    ALARM_TERMINALS,
  ),
  row("analog", "7013", "D", "1 RTD input", analogInputs({ count: 1, ...rtd })),
  row("analog", "7015", "P", "6 RTD inputs", analogInputs({ count: 6, ...rtd, typePerInput: "maybe", mask: true })),
  row(
    "analog",
    "7017",
    "C F FC R RC R-A5",
    "8 voltage or current inputs",
    analogInputs({ count: 8, ...volts, mask: true }),
    { settings: [FAST_MODE] },
  ),
  {
    ...row(
      "analog",
      "7017Z",
      "",
      "10 differential or 20 single-ended inputs",
      analogInputs({ count: 20, ...volts, typePerInput: "yes", mask: true, mode: WIRING_MODE }),
      WIRING_WORDS,
    ),
    variant: /^Z/i,
  },
  row("analog", "7018", "P R BL", "8 thermocouple inputs", analogInputs({ count: 8, ...thermocouples, mask: true })),
  row(
    "analog",
    "7019",
    "R",
    "8 universal inputs",
    analogInputs({ count: 8, ranges: INPUT_TYPES, offered: [], typePerInput: "maybe", mask: true }),
  ),
  row("analog", "7033", "D", "3 RTD inputs", analogInputs({ count: 3, ...rtd })),

  row("analog", "7021", "P", "1 analog output", analogOutputs({ count: 1, type: "read", format: "read" })),
  row("analog", "7022", "", "2 analog outputs", analogOutputs({ count: 2, type: "per-output", format: "write" })),
  row(
    "analog",
    "7024",
    "R",
    "4 analog outputs",
    analogOutputs({ count: 4, type: "write", signed: true, powerOn: true }),
  ),

  digital("7041", "D P PD", "14 digital inputs", { di: 14 }),
  digital("7042", "D", "13 digital outputs", { do: 13 }),
  digital("7043", "D", "16 digital outputs", { do: 16 }),
  digital("7044", "D", "4 digital inputs, 8 outputs", { di: 4, do: 8, countsFromOne: "DO" }),
  digital("7045", "D", "16 isolated outputs", { do: 16 }),
  digital("7050", "D A AD", "7 digital inputs, 8 outputs", { di: 7, do: 8 }),
  digital("7051", "D", "16 isolated inputs", { di: 16 }),
  digital("7052", "D", "8 isolated inputs", { di: 8 }),
  digital("7053", "D", "16 digital inputs", { di: 16 }),
  digital("7055", "D", "8 isolated inputs, 8 outputs", { di: 8, do: 8, latches: false }),
  digital("7058", "D", "8 AC inputs", { di: 8 }),
  digital("7060", "D", "4 digital inputs, 4 relays", { di: 4, do: 4, countsFromOne: "RL" }),
  digital("7063", "D A AD B BD", "8 digital inputs, 3 relays", { di: 8, do: 3, countsFromOne: "RL" }),
  digital("7065", "D A AD B BD", "4 digital inputs, 5 relays", { di: 4, do: 5, countsFromOne: "RL" }),
  digital("7066", "D", "7 PhotoMOS relays", { do: 7, countsFromOne: "RL" }),
  digital("7067", "D", "7 relays", { do: 7, countsFromOne: "RL" }),

  row("counter", "7080", "D B BD", "2 counter or frequency inputs", COUNTER_INPUTS),
];
