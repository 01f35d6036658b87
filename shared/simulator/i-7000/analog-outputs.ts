import { hex } from "../../bytes.ts";
import { clamp, FORMAT, fixedPoint, fromFraction, type Range, span } from "../common/analog-values.ts";
import { type Command, command, number, REFUSED, type Reply } from "../common/dcon.ts";
import type { Core, Part } from "../common/module.ts";

const RANGES = [
  span(0, 20, "mA", true),
  span(4, 20, "mA", true),
  span(0, 10, "V", true),
  span(-10, 10, "V"),
  span(0, 5, "V", true),
  span(-5, 5, "V"),
];
const FIRST_TYPE = 0x30;
const UNLISTED = span(0, 10, "V", true);

interface Channel {
  /** The I-7022's own type digit. */
  type: number;
  level: number;
  target: number;
  powerOn: number;
  safe: number;
}

/** One output is an I-7021, two an I-7022 and four an I-7024. */
export function outputPart(core: Core, count: 1 | 2 | 4): Part {
  const channels = Array.from(
    { length: count },
    (): Channel => ({ type: 2, level: 0, target: 0, powerOn: 0, safe: 0 }),
  );
  const rangeAt = (channel: Channel): Range => RANGES[count === 2 ? channel.type : core.type - FIRST_TYPE] ?? UNLISTED;
  const format = (): number => (count === 4 ? FORMAT.engineering : core.flags & 3);
  let movedTo = 0;

  function show(channel: Channel, value: number): string {
    const range = rangeAt(channel);
    const fraction = (clamp(value, range) - range.min) / (range.max - range.min);
    if (format() === FORMAT.hex) return `!AA${hex(Math.round(fraction * 0xfff), 3)}`;
    if (format() === FORMAT.percent) return `!AA${fixedPoint(fraction * 100, 2)}`;
    return `!AA${fixedPoint(clamp(value, range), 3).slice(count === 4 ? 0 : 1)}`;
  }

  function parse(channel: Channel, text: string): number {
    const range = rangeAt(channel);
    if (format() === FORMAT.hex) return /^\w{3}$/.test(text) ? fromFraction(number(text) / 0xfff, range) : Number.NaN;
    if (format() === FORMAT.percent)
      return /^\+\d{3}\.\d\d$/.test(text) ? fromFraction(Number(text) / 100, range) : Number.NaN;
    return (count === 4 ? /^[+-]\d\d\.\d{3}$/ : /^\d\d\.\d{3}$/).test(text) ? Number(text) : Number.NaN;
  }

  function jump(key: "powerOn" | "safe"): void {
    for (const channel of channels) Object.assign(channel, { level: channel[key], target: channel[key] });
  }

  /** `N` in the syntax is the channel, which the I-7021 leaves out. */
  const onOutput = (syntax: string, run: (channel: Channel, data: string) => Reply): Command =>
    command(syntax.replace("N", count === 1 ? "()" : "(h)"), (digit, data) => {
      const channel = channels[Number(digit)];
      return channel ? run(channel, data) : REFUSED;
    });

  return {
    reads: [
      onOutput("$6N", (channel) => show(channel, channel.target)),
      onOutput("$8N", (channel) => show(channel, channel.level)),
      onOutput("~4N", (channel) => show(channel, channel.safe)),
      ...(count === 4 ? [onOutput("$7N", (channel) => show(channel, channel.powerOn))] : []),
      ...(count === 2 ? [onOutput("$9N", (channel) => `!AA${channel.type}0`)] : []),
    ],
    changes: [
      onOutput("#N(.+)", (channel, text) => {
        const value = parse(channel, text);
        if (Number.isNaN(value)) return REFUSED;
        if (core.timedOut) return "!";
        channel.target = clamp(value, rangeAt(channel));
        return channel.target === value ? ">" : REFUSED;
      }),
      onOutput("$4N", (channel) => void Object.assign(channel, { powerOn: channel.level })),
      onOutput("~5N", (channel) => void Object.assign(channel, { safe: channel.level })),
      onOutput("$9N([012])h", (channel, type) => void Object.assign(channel, { type: Number(type) })),
      // Calibration and trimming. `$AA7` is among them, except on the I-7024.
      command(count === 4 ? "$[013].*" : "$[0137].*", () => REFUSED),
    ],
    takesType: (type) => count !== 2 && type >= FIRST_TYPE && type < FIRST_TYPE + (count === 4 ? RANGES.length : 3),
    start: () => jump(core.timedOut ? "safe" : "powerOn"),
    failSafe: () => jump("safe"),
    advance() {
      const slew = count === 2 ? 0 : (core.flags >> 2) & 0x0f;
      for (const channel of channels) {
        const perSecond = 2 ** (slew - (rangeAt(channel).unit === "V" ? 5 : 4));
        const step = slew === 0 ? Infinity : (perSecond * (core.time - movedTo)) / 1000;
        channel.level = clamp(channel.target, { min: channel.level - step, max: channel.level + step });
      }
      movedTo = core.time;
    },
    outputs: () =>
      channels.map((channel, index) => ({
        id: `ao.${index}`,
        label: `AO${index}`,
        value: clamp(channel.level, rangeAt(channel)),
        unit: rangeAt(channel).unit,
      })),
  };
}
