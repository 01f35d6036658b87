import type { ModuleClient } from "../../bus/client.ts";
import { hex } from "../../bytes.ts";
import type { AnalogInput } from "../io.ts";
import { badReply } from "../replies.ts";
import { MOST_OHMS, type Range } from "./ranges.ts";

/** In the order of their DCON codes. Modbus has engineering and hex only. */
export const ANALOG_FORMATS = ["engineering", "percent", "hex", "ohms"] as const;
export type AnalogFormat = (typeof ANALOG_FORMATS)[number];

/** Everything that decides what the digits of one channel mean. */
export interface Scaling {
  range: Range;
  format: AnalogFormat;
  /** The unit that a thermistor module is set to report in. Absent for other modules. */
  temperatureUnit?: "°C" | "°F";
}

const TEXT_WIDTHS: Record<AnalogFormat, number> = { engineering: 7, percent: 7, hex: 4, ohms: 9 };
const UNDER_RANGE_WORD = 0x8000;
const OVER_RANGE_WORD = 0x7fff;

function round(value: number, decimals: number): number {
  // Adding zero turns -0 into 0.
  return Number(value.toFixed(decimals)) + 0;
}

function signed(word: number): number {
  return (word << 16) >> 16;
}

/** Takes a value in the unit of the type's own span to the unit that is reported. */
function reported(value: number, { range, temperatureUnit }: Scaling): number {
  if (!temperatureUnit || temperatureUnit === range.unit) return round(value, range.decimals);
  return round(temperatureUnit === "°F" ? value * 1.8 + 32 : (value - 32) / 1.8, range.decimals);
}

function fullScale({ min, max }: Range): number {
  return Math.max(max, -min);
}

function fromFraction(fraction: number, scaling: Scaling): number {
  const { min, max, unsigned } = scaling.range;
  return reported(unsigned ? min + fraction * (max - min) : fraction * fullScale(scaling.range), scaling);
}

function toFraction(value: number, range: Range): number {
  const { min, max, unsigned } = range;
  return unsigned ? (value - min) / (max - min) : value / fullScale(range);
}

function hexFullScale(range: Range, negative: boolean): number {
  if (range.unsigned) return 0xffff;
  return negative ? 0x8000 : 0x7fff;
}

export function wordToValue(word: number, scaling: Scaling): number {
  const { range, format } = scaling;
  if (format !== "hex") return round(signed(word) / range.counts, range.decimals);
  const count = range.unsigned ? word : signed(word);
  return fromFraction(count / hexFullScale(range, count < 0), scaling);
}

export function valueToWord(value: number, { range, format }: Scaling): number {
  if (format !== "hex") return Math.round(value * range.counts) & 0xffff;
  // Cut, not rounded: the manual has 5FFF for 10 mA in 4 to 20 mA.
  return Math.trunc(toFraction(value, range) * hexFullScale(range, value < 0)) & 0xffff;
}

/** The number as it was sent. */
export function textToNumber(text: string, format: AnalogFormat): number {
  const digits = text.trim();
  if (!(format === "hex" ? /^[0-9a-f]{4}$/i : /^[+-]?\d+(\.\d+)?$/).test(digits)) {
    throw badReply(text, `a value in ${format} format`);
  }
  return format === "hex" ? Number.parseInt(digits, 16) : Number(digits) + 0;
}

export function textToValue(text: string, scaling: Scaling): number {
  const { format } = scaling;
  const sent = textToNumber(text, format);
  if (format === "hex") return wordToValue(sent, scaling);
  return format === "percent" ? fromFraction(sent / 100, scaling) : sent;
}

export function valueToText(value: number, scaling: Scaling): string {
  const { range, format } = scaling;
  if (format === "hex") return hex(valueToWord(value, scaling), 4);
  const [number, decimals] = format === "percent" ? [toFraction(value, range) * 100, 2] : [value, range.decimals];
  return (round(number, decimals) < 0 ? "-" : "+") + Math.abs(number).toFixed(decimals).padStart(6, "0");
}

export function inputReading(result: number | Exclude<AnalogInput["status"], "ok">, scaling: Scaling): AnalogInput {
  const { range, format, temperatureUnit } = scaling;
  const span =
    format === "ohms" && range.ohms
      ? { unit: "Ω", ...range.ohms }
      : { unit: temperatureUnit ?? range.unit, min: reported(range.min, scaling), max: reported(range.max, scaling) };
  return typeof result === "number"
    ? { value: result, status: "ok", ...span }
    : { value: null, status: result, ...span };
}

/**
 * `flagged` is the channel's out-of-range bit, where the module has one. It settles 8000, which in an unsigned range is
 * both mid-scale and the mark of a broken loop. Without the bit, 8000 is taken for the fault.
 */
export function decodeInputWord(word: number, scaling: Scaling, flagged?: boolean): AnalogInput {
  const { range, format } = scaling;
  const inHex = format === "hex";
  const isMeasurement = inHex && !range.sensor && (range.min < 0 || (range.unsigned && flagged === false));
  if (word === UNDER_RANGE_WORD && !isMeasurement) return inputReading("under-range", scaling);
  if (word === OVER_RANGE_WORD && (!inHex || range.sensor)) return inputReading("over-range", scaling);
  const value = wordToValue(word, scaling);
  if (!flagged) return inputReading(value, scaling);
  return inputReading(value < (range.min + range.max) / 2 ? "under-range" : "over-range", scaling);
}

/** Older firmware has the short forms +9999 and -0000, in every format. An ADAM sends +888888 for an open wire. */
const BEYOND_RANGE = /^([+-](9{4,}(\.9+)?|999\.99|8{6})|-0000)$/;

/** Undefined for a field that holds a value. */
export function statusOfText(text: string): Exclude<AnalogInput["status"], "ok"> | undefined {
  const digits = text.trim();
  if (digits === "") return "disabled";
  if (BEYOND_RANGE.test(digits)) return digits.startsWith("-") ? "under-range" : "over-range";
  return undefined;
}

export function decodeInputText(text: string, scaling: Scaling): AnalogInput {
  const digits = text.trim();
  const status = statusOfText(digits);
  if (status) return inputReading(status, scaling);
  const value = textToValue(digits, scaling);
  if (scaling.format === "hex") return decodeInputWord(Number.parseInt(digits, 16), scaling);
  return inputReading(scaling.format === "ohms" && value > MOST_OHMS ? "under-range" : value, scaling);
}

/** Cuts the reply to `#AA` into one field for each channel. A disabled channel's field is blank or left out. */
export function splitInputs(text: string, format: AnalogFormat, enabled: readonly boolean[]): string[] {
  const width = TEXT_WIDTHS[format];
  const hasShortForm = format === "hex" && /[+-]/.test(text);
  if (text.length === width * enabled.length && !hasShortForm) {
    return enabled.map((_, channel) => text.slice(channel * width, (channel + 1) * width));
  }
  const value = format === "hex" ? /[+-]\d{4}|\S{1,4}/g : /[+-][^\s+-]*/g;
  const withBlanks = text.match(new RegExp(`${value.source}| {${width}}`, "g"));
  if (withBlanks?.length === enabled.length) return [...withBlanks];
  const fields: string[] = text.match(value) ?? [];
  if (fields.length === enabled.length) return fields;
  if (fields.length !== enabled.filter(Boolean).length) throw badReply(text, `a list of ${enabled.length} values`);
  return enabled.map((on) => (on ? (fields.shift() ?? "") : ""));
}

/** The fields of a reply that holds all inputs. */
export async function readInputFields(
  client: ModuleClient,
  command: string,
  format: AnalogFormat,
  enabled: readonly boolean[],
): Promise<string[]> {
  const reply = await client.dcon(command);
  if (!reply.startsWith(">")) throw badReply(reply, "a list of values");
  return splitInputs(reply.slice(1), format, enabled);
}
