import { hex } from "../../bytes.ts";
import { clamp, FORMAT, fixedPoint, type Range, span, toCounts, toText } from "./analog-values.ts";
import { command, number, REFUSED, type Reply } from "./dcon.ts";
import { bitOf } from "./digital.ts";
import type { Core, Part } from "./module.ts";

export interface InputHardware {
  /** How many there are now. */
  count(): number;
  ranges: ReadonlyMap<number, Range>;
  /** The factory types, where each input has its own. They repeat as far as needed. */
  ownTypes?: readonly number[];
  mask?: boolean;
  /** Older firmware marks a value outside the range with five characters, in every format. */
  shortMarkers?: boolean;
}

const MARKERS = { under: ["-9999.9", "-999.99", "8000", "-9999.9"], over: ["+9999.9", "+999.99", "7FFF", "+9999.9"] };
const SHORT_MARKERS = { under: "-0000", over: "+9999" };
/** For a type code that the table lacks. */
const UNLISTED = span(-10, 10, "V");

export function inputPart(core: Core, { count, ranges, ownTypes, mask, shortMarkers }: InputHardware): Part {
  const types = new Map<number, number>();
  const applied = new Map<number, number>();
  let disabled = 0;
  const all = (): number[] => Array.from({ length: count() }, (_, channel) => channel);
  const typeOf = (channel: number): number => types.get(channel) ?? ownTypes?.[channel % ownTypes.length] ?? core.type;
  const rangeAt = (channel: number): Range => ranges.get(typeOf(channel)) ?? UNLISTED;
  const isMoving = (channel: number): boolean => core.alive && !applied.has(channel);

  function signal(channel: number): number {
    const { min, max } = rangeAt(channel);
    if (!isMoving(channel)) return applied.get(channel) ?? clamp(0, { min, max });
    return (
      min + (max - min) * (0.55 + 0.25 * Math.sin((2 * Math.PI * core.time) / (24_000 + 5000 * channel) + channel))
    );
  }

  function text(channel: number): string {
    const [format, range, value] = [core.flags & 3, rangeAt(channel), signal(channel)];
    if (bitOf(disabled, channel)) return " ".repeat(format === FORMAT.hex ? 4 : 7);
    const beyond = range.unit === "°C" && (value < range.min ? "under" : value > range.max && "over");
    if (beyond) return shortMarkers ? SHORT_MARKERS[beyond] : (MARKERS[beyond][format] ?? "");
    return format === FORMAT.ohms
      ? fixedPoint(100 * (1 + 0.00385 * value), 2)
      : toText(clamp(value, range), range, format);
  }

  const onInput = (digits: string, run: (channel: number) => Reply): Reply =>
    number(digits) < count() && digits.length === (count() > 10 ? 2 : 1) ? run(number(digits)) : REFUSED;
  const maskDigits = (): number => 2 * Math.ceil(count() / 8);
  const everyInput = (): number => (1 << count()) - 1;
  return {
    reads: [
      command("#", () => `>${all().map(text).join("")}`),
      command("#(hh?)", (digits) => onInput(digits, (channel) => `>${text(channel)}`)),
      ...(mask ? [command("$6", () => `!AA${hex(everyInput() & ~disabled, maskDigits())}`)] : []),
      ...(ownTypes
        ? [command("$8C(hh?)", (digits) => onInput(digits, (channel) => `!AAC${digits}R${hex(typeOf(channel))}`))]
        : []),
    ],
    changes: [
      // Calibration, and the cold junction's offset.
      command("$(?:[01].*|9.+)", () => REFUSED),
      command("$5(h+)", (digits) => {
        if (!mask || digits.length !== maskDigits() || number(digits) > everyInput()) return REFUSED;
        disabled = everyInput() & ~number(digits);
      }),
      command("$7C(hh?)R(hh)", (digits, type) =>
        ownTypes && ranges.has(number(type))
          ? onInput(digits, (channel) => void types.set(channel, number(type)))
          : REFUSED,
      ),
    ],
    registers: new Map(
      all().map((channel) => [40001 + channel, { read: () => toCounts(signal(channel), rangeAt(channel)) }]),
    ),
    takesType: (type) => !ownTypes && ranges.has(type),
    inputs: () =>
      all().map((channel) => {
        const { min, max, unit } = rangeAt(channel);
        return {
          id: `ai.${channel}`,
          label: `AI${channel}`,
          value: signal(channel),
          moving: isMoving(channel),
          min,
          max,
          unit,
        };
      }),
    setInput: (channel, value) => void (value === null ? applied.delete(channel) : applied.set(channel, Number(value))),
  };
}

/** Codes 08 to 0D, which both makers share. */
export const VOLTAGE_RANGES: [number, Range][] = [
  [0x08, span(-10, 10, "V")],
  [0x09, span(-5, 5, "V")],
  [0x0a, span(-1, 1, "V")],
  [0x0b, span(-500, 500, "mV")],
  [0x0c, span(-150, 150, "mV")],
  [0x0d, span(-20, 20, "mA")],
];

/** Codes 00 to 06, likewise. */
export const MILLIVOLT_RANGES: [number, Range][] = [
  ...[15, 50, 100, 500].map((max, code): [number, Range] => [code, span(-max, max, "mV")]),
  [0x04, span(-1, 1, "V")],
  [0x05, span(-2.5, 2.5, "V")],
  [0x06, span(-20, 20, "mA")],
];

/** Temperature ranges with the codes from `first` on. */
export function degreesFrom(first: number, ...ends: [number, number][]): [number, Range][] {
  return ends.map(([min, max], index) => [first + index, span(min, max, "°C")]);
}
