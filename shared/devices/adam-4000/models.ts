import { hex } from "../../bytes.ts";
import { analogInputs, type InputOptions } from "../common/analog-inputs.ts";
import { digitalChannels } from "../common/digital-channels.ts";
import type { NumberedRow } from "../common/numbered-family.ts";
import { electrical, type Range, sensor } from "../common/ranges.ts";
import { FOUR_TO_TWENTY, LARGE_SIGNALS, SMALL_SIGNALS } from "../common/type-codes.ts";
import { communicationWatchdog, safetyWatchdog } from "./watchdog.ts";

/** An analog module calibrates itself after `%`. */
const CALIBRATION_MS = 7000;

const engineeringOnly = (range: Range): Range => ({ ...range, engineeringOnly: true });

/** The codes are those of the I-7000 series, and many of the ranges are not. */
const THERMOCOUPLES = [
  sensor("0E", "Type J", 0, 760),
  sensor("0F", "Type K", 0, 1370),
  sensor("10", "Type T", -100, 400),
  sensor("11", "Type E", 0, 1000),
  sensor("12", "Type R", 500, 1750),
];
const RTDS = [
  sensor("20", "Pt100", -50, 150),
  sensor("21", "Pt100", 0, 100),
  sensor("22", "Pt100", 0, 200),
  sensor("23", "Pt100", 0, 400),
  sensor("24", "Pt100", -200, 200),
].map(engineeringOnly);
const LOOP = engineeringOnly(FOUR_TO_TWENTY);
const BIPOLAR_4117 = [...LARGE_SIGNALS, electrical("15", -15, 15, "V", 3, 1000)];
/** Each is its bipolar twin's code plus 40. */
const UNIPOLAR_4117 = BIPOLAR_4117.map(({ code, max, unit, decimals, counts }) =>
  engineeringOnly(electrical(hex(Number.parseInt(code, 16) + 0x40), 0, max, unit, decimals, counts)),
);

function analog(
  number: string,
  summary: string,
  ranges: readonly Range[],
  options: Partial<InputOptions> = {},
): NumberedRow {
  const inputs = analogInputs({ count: 8, ranges, offered: ranges, mask: true, ...options });
  return {
    name: `ADAM-${number}`,
    kind: "analog",
    summary,
    silenceMs: CALIBRATION_MS,
    capabilities: [inputs, communicationWatchdog()],
  };
}

function plus(number: string, summary: string, ranges: readonly Range[]): NumberedRow {
  return {
    ...analog(`${number}+`, summary, ranges, { typePerInput: "maybe" }),
    aliases: [`ADAM-${number}P`],
    variant: /^[P+]/i,
  };
}

function digital(number: string, summary: string, di: number, outputs: number): NumberedRow {
  const wide = outputs > 8;
  const channels = digitalChannels({
    di,
    do: outputs,
    setAll: { command: "#AA00", digits: wide ? 4 : 2 },
    allAtOnce: wide,
  });
  const watchdog = outputs > 0 ? safetyWatchdog(outputs) : communicationWatchdog();
  return { name: `ADAM-${number}`, kind: "digital", summary, silenceMs: 0, capabilities: [channels, watchdog] };
}

export const ADAM_ROWS: readonly NumberedRow[] = [
  analog("4015", "6 RTD inputs", RTDS, { count: 6, typePerInput: "maybe" }),
  analog("4017", "8 voltage or current inputs", LARGE_SIGNALS),
  plus("4017", "8 voltage or current inputs, each with its own type", [...LARGE_SIGNALS, LOOP]),
  analog("4018", "8 thermocouple inputs", [...SMALL_SIGNALS, ...THERMOCOUPLES], { offered: [] }),
  plus("4018", "8 thermocouple inputs, each with its own type", [...SMALL_SIGNALS, LOOP, ...THERMOCOUPLES]),
  analog("4117", "8 voltage or current inputs, each with its own type", [...BIPOLAR_4117, LOOP, ...UNIPOLAR_4117], {
    typePerInput: "maybe",
  }),

  digital("4050", "7 digital inputs, 8 outputs", 7, 8),
  digital("4051", "16 isolated inputs", 16, 0),
  digital("4052", "8 isolated inputs", 8, 0),
  digital("4053", "16 digital inputs", 16, 0),
  digital("4055", "8 isolated inputs, 8 outputs", 8, 8),
  { ...digital("4056S", "12 isolated outputs", 0, 12), aliases: ["ADAM-4056SO"] },
  digital("4060", "4 relays", 0, 4),
  digital("4068", "8 relays", 0, 8),
];
