import { hex } from "../../bytes.ts";
import { clamp, FORMAT, fixedPoint, fromCounts, fromFraction, signed, toText } from "../common/analog-values.ts";
import { type Command, command, DECIMAL, number, REFUSED, type Reply } from "../common/dcon.ts";
import { withBit } from "../common/digital.ts";
import type { Alarm, AnalogInputs, Channel } from "./analog-inputs.ts";
import { type AnalogOutput, FASTEST_SLEW } from "./analog-output.ts";
import type { Board } from "./board.ts";
import { OUTPUT_RANGES } from "./ranges.ts";
import { celsiusAt, curveOf, FIRST_USER_TYPE } from "./thermistors.ts";

const LONGEST_SOFT_INIT_S = 60;
const LARGEST_TRIM = 95;

/** A command whose first field picks one of `items`, and which is refused if there is no such one. */
function indexed<Item>(
  items: readonly (Item | undefined)[],
  syntax: string,
  run: (item: Item, ...fields: string[]) => Reply,
): Command {
  return command(syntax, (index, ...fields) => {
    const item = items[number(index)];
    return item === undefined ? REFUSED : run(item, ...fields);
  });
}

function inputCommands(board: Board, ai: AnalogInputs): Command[] {
  const { channels, spec } = ai;
  const readAll = (format: number): string => `>${channels.map((channel) => ai.text(channel, format)).join("")}`;
  const calibration = spec.calibration.map((syntax) => {
    const point = syntax.startsWith("1") ? "zero" : "span";
    const single = syntax.endsWith("C");
    return command(single ? `$${syntax}(h)` : `$${syntax}`, (index = "0") => {
      const source = channels[number(index)];
      if (!source || !ai.calibrating) return REFUSED;
      ai.calibrate(point, source, single ? [source] : channels);
      board.calibrations.push(single ? `${point} ${index}` : point);
    });
  });
  const commands = [
    command("#", () => readAll(board.dataFormat)),
    indexed(channels, "#(h)", (channel) => `>${ai.text(channel, board.dataFormat)}`),
    command("$A", () => readAll(FORMAT.hex)),
    command("$6", () => `!AA${hex(ai.enabled)}`),
    command("$5(hh)", (mask) => {
      if (number(mask) >> channels.length) return REFUSED;
      ai.enabled = number(mask);
    }),
    command("~E(h)", (enable) => {
      if (number(enable) > 1) return REFUSED;
      ai.calibrating = enable === "1";
    }),
    ...calibration,
  ];
  if (!spec.perChannel) return commands;
  return [
    ...commands,
    indexed(channels, "$8C(h)", ({ index, type }) => `!AAC${index}R${hex(type)}`),
    indexed(channels, "$7C(h)R(hh)", (channel, type) =>
      spec.ranges.has(number(type)) ? ai.setType(channel, number(type)) : REFUSED,
    ),
  ];
}

function alarmCommands(ai: AnalogInputs): Command[] {
  const onAlarm = (syntax: string, run: (alarm: Alarm, channel: Channel, field: string) => Reply): Command =>
    command(`${syntax}C(h)`, (...fields) => {
      const channel = ai.channels[number(fields.at(-1) ?? "")];
      return channel?.alarm ? run(channel.alarm, channel, fields[0] ?? "") : REFUSED;
    });
  const active = (side: "isHigh" | "isLow"): string =>
    hex(ai.channels.reduce((mask, { index, alarm }) => withBit(mask, index, !!alarm?.[side]), 0));
  const sides = [
    { letter: "H", write: "HI", limit: "high", status: "isHigh" },
    { letter: "L", write: "LO", limit: "low", status: "isLow" },
  ] as const;
  return [
    onAlarm("@EA([ML])", (alarm, _, kind) => {
      alarm.enabled = true;
      alarm.latched = kind === "L";
    }),
    onAlarm("@DA", (alarm) => {
      alarm.enabled = false;
    }),
    onAlarm("@RA", ({ enabled, latched }) => `!AA${enabled ? 1 + Number(latched) : 0}`),
    command("@RAO", () => `!AA${active("isHigh")}${active("isLow")}`),
    ...sides.flatMap(({ letter, write, limit, status }) => [
      onAlarm(`@R${letter}`, (alarm, channel) => `!AA${toText(alarm[limit], ai.range(channel), FORMAT.engineering)}`),
      onAlarm(`@${write}(${DECIMAL})`, (alarm, channel, text) => {
        if (clamp(Number(text), ai.range(channel)) !== Number(text)) return REFUSED;
        alarm[limit] = Number(text);
      }),
      onAlarm(`@C${letter}`, (alarm) => {
        alarm[status] = false;
      }),
    ]),
  ];
}

function thermistorCommands(board: Board, ai: AnalogInputs): Command[] {
  const { channels } = ai;
  const userType = (type: string): number[] | undefined => ai.coefficients[number(type) - FIRST_USER_TYPE];
  return [
    command("~T(hh)", (seconds) => {
      if (number(seconds) > LONGEST_SOFT_INIT_S) return REFUSED;
      board.softInitSeconds = number(seconds);
      if (board.softInitSeconds === 0) board.softInitUntil = 0;
    }),
    command("~I", () => {
      board.softInitUntil = board.time + board.softInitSeconds * 1000;
    }),
    command("$S1", () => {
      board.calibrations.push("factory");
    }),
    indexed(channels, "@A3C(h)", (channel) => `!AA${hex(channel.temperatureOffset & 0xff)}`),
    indexed(channels, "@A2C(h)T(hh)", (channel, offset) => {
      channel.temperatureOffset = signed(number(offset), 8);
    }),
    indexed(channels, "@A7C(h)", (channel) => `!AA${hex(channel.resistanceOffset)}`),
    indexed(channels, "@A6C(h)R(hh)", (channel, offset) => {
      channel.resistanceOffset = number(offset);
    }),
    command("~D", () => `!AA${Number(ai.fahrenheit)}`),
    command("~D([CF])", (scale) => {
      ai.fahrenheit = scale === "F";
    }),
    command("@G([ABC])T(hh)", (letter, type) => {
      const word = userType(type)?.["ABC".indexOf(letter)];
      return word === undefined ? REFUSED : `!AA${hex(word, 8)}`;
    }),
    command("@S([ABC])T(hh)C(h{8})", (letter, type, word) => {
      const words = userType(type);
      if (!words) return REFUSED;
      words["ABC".indexOf(letter)] = number(word);
    }),
    command("@RTT(hh)R(\\d{7}|\\d{5}\\.\\d)", (type, ohms) => {
      const words = userType(type);
      const degrees = words ? ai.inScale(celsiusAt(Number(ohms), curveOf(words)), { unit: "°C" }) : Number.NaN;
      return Math.abs(degrees) < 999.99 ? `!AA${fixedPoint(degrees, 2)}` : REFUSED;
    }),
  ];
}

function outputCommands(board: Board, ao: AnalogOutput): Command[] {
  const onOutput = (syntax: string, run: (...fields: string[]) => Reply): Command =>
    indexed([ao], syntax, (_, ...fields) => run(...fields));
  const show = (value: number): string => `!AA${toText(value, ao.range, board.dataFormat)}`;
  const parse = (text: string): number | undefined => {
    if (board.dataFormat === FORMAT.hex) return text.length === 4 ? fromCounts(number(text), ao.range) : undefined;
    if (text.length === 4) return undefined;
    return board.dataFormat === FORMAT.percent ? fromFraction(Number(text) / 100, ao.range) : Number(text);
  };
  return [
    onOutput(`#(h)(${DECIMAL}|h{4})`, (text) => {
      const value = parse(text);
      if (value === undefined) return REFUSED;
      if (board.watchdog.timedOut) return "!";
      ao.write(value);
      return ao.target === value ? ">" : "?";
    }),
    onOutput("$6(h)", () => show(ao.target)),
    onOutput("$8(h)", () => show(ao.present)),
    onOutput("$7(h)", () => show(ao.powerOnValue)),
    onOutput("~4(h)", () => show(ao.safeValue)),
    onOutput("$4(h)", () => {
      ao.powerOnValue = ao.present;
    }),
    onOutput("~5(h)", () => {
      ao.safeValue = ao.present;
    }),
    onOutput("$9(h)", () => `!AA${hex(ao.type, 1)}${hex(ao.slew, 1)}`),
    onOutput("$9(h)(h)(h)", (type, slew) =>
      OUTPUT_RANGES.has(number(type)) && number(slew) <= FASTEST_SLEW
        ? ao.configure(number(type), number(slew))
        : REFUSED,
    ),
    onOutput("$3(h)(hh)", (text) => {
      const counts = signed(number(text), 8);
      if (Math.abs(counts) > LARGEST_TRIM) return REFUSED;
      ao.trim += counts;
    }),
    ...(["zero", "span"] as const).map((point, code) =>
      onOutput(`$${code}(h)`, () => {
        ao.calibrate(point);
        board.calibrations.push(`${point} 0`);
      }),
    ),
  ];
}

/** The analog commands of appendices E.1 to E.7. */
export function analogCommands(board: Board): Command[] {
  const { ai, ao } = board;
  return [
    ...(ai ? inputCommands(board, ai) : []),
    ...(ai?.spec.alarms ? alarmCommands(ai) : []),
    ...(ai?.spec.thermistor ? thermistorCommands(board, ai) : []),
    ...(ao ? outputCommands(board, ao) : []),
  ];
}
