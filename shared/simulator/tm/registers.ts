import { clamp, FORMAT, type Range, signed } from "../common/analog-values.ts";
import { bitOf, withBit } from "../common/digital.ts";
import { decodeLineCode, encodeLineCode } from "../common/line-code.ts";
import type { Cell, RegisterMap } from "../common/modbus.ts";
import type { AnalogInputs } from "./analog-inputs.ts";
import { type AnalogOutput, FASTEST_SLEW } from "./analog-output.ts";
import { type Board, LONGEST_DELAY_MS } from "./board.ts";
import { isDigitalOnly } from "./models.ts";
import { fromRegister, OUTPUT_RANGES, toRegister } from "./ranges.ts";

type Entry = [number, Cell];

function flag<Key extends string>(owner: Record<Key, boolean>, key: Key): Cell {
  return {
    read: () => Number(owner[key]),
    write(value) {
      owner[key] = value === 1;
    },
  };
}

function upTo<Key extends string>(max: number, owner: Record<Key, number>, key: Key): Cell {
  return {
    read: () => owner[key],
    accepts: (value) => value <= max,
    write(value) {
      owner[key] = value;
    },
  };
}

function maskBit<Key extends string>(owner: Record<Key, number>, key: Key, channel: number): Cell {
  return {
    read: () => bitOf(owner[key], channel),
    write(value) {
      owner[key] = withBit(owner[key], channel, value);
    },
  };
}

/** A coil that acts when 1 is written to it. */
function trigger(action: () => unknown): Cell {
  return { write: (value) => value && action() };
}

function analog<Key extends string>(board: Board, range: () => Range, owner: Record<Key, number>, key: Key): Cell {
  const decode = (register: number): number => fromRegister(register, range(), board.dataFormat);
  return {
    read: () => toRegister(owner[key], range(), board.dataFormat),
    accepts: (register) => clamp(decode(register), range()) === decode(register),
    write(register) {
      owner[key] = decode(register);
    },
  };
}

/** After a watchdog timeout an output is refused, or in the other mode ends the timeout. */
function output(board: Board, cell: Cell): Cell {
  const { watchdog } = board;
  return {
    ...cell,
    blocks: (value) => (watchdog.timedOut && !watchdog.writeResets) || !!cell.blocks?.(value),
    write(value) {
      watchdog.timedOut = false;
      cell.write?.(value);
    },
  };
}

/** A read-only bit that is both a coil and a discrete input. */
function statusBit(coil: number, read: () => number): Entry[] {
  return [coil, 10000 + coil].map((reference) => [reference, { read }]);
}

function forChannels(count: number, entries: (channel: number) => Entry[]): Entry[] {
  return Array.from({ length: count }, (_, channel) => entries(channel)).flat();
}

function generalEntries(board: Board): Entry[] {
  const { watchdog, spec, quirks } = board;
  const store = (change: Partial<Board["stored"]> | undefined): void => {
    board.stored = { ...board.stored, ...change };
  };
  const blocks = (): boolean => !!quirks.modbusNeedsInit && !board.initSwitch;
  const selectProtocol = (rtu: boolean, ascii: boolean): void => {
    board.rtuSelected = rtu;
    store({ protocol: ascii ? "ascii" : rtu ? "rtu" : "dcon" });
  };
  const isAscii = (): boolean => board.stored.protocol === "ascii";
  const readResetFlag = (): number => {
    const { wasReset } = board;
    board.wasReset = false;
    return Number(wasReset);
  };
  const setAddress = (address: number): void => {
    store({ address });
    if (!quirks.modbusAddressAfterRestart) board.active = { ...board.active, address };
  };
  return [
    [257, { read: () => Number(board.rtuSelected), write: (on) => selectProtocol(on === 1, isAscii()), blocks }],
    [258, { read: () => Number(isAscii()), write: (on) => selectProtocol(board.rtuSelected, on === 1), blocks }],
    [261, flag(watchdog, "enabled")],
    [270, { read: () => Number(watchdog.timedOut), ...trigger(() => Object.assign(watchdog, { timedOut: false })) }],
    [273, { read: readResetFlag }],
    [40481, { read: () => 0x0000 }],
    [40482, { read: () => 0x0a02 }],
    [40483, { read: () => spec.nameCode & 0xffff }],
    [40484, { read: () => spec.nameCode >> 16 }],
    [40485, { read: () => board.stored.address, accepts: (value) => value >= 1 && value <= 247, write: setAddress }],
    [
      40486,
      {
        read: () => encodeLineCode(board.stored),
        accepts: (code) => decodeLineCode(code) !== undefined,
        write: (code) => store(decodeLineCode(code)),
        blocks,
      },
    ],
    [40488, upTo(LONGEST_DELAY_MS, board, "responseDelayMs")],
    [40489, upTo(255, watchdog, "tenths")],
    [40492, upTo(0, watchdog, "count")],
  ];
}

function digitalEntries(board: Board): Entry[] {
  const { digital, spec } = board;
  const unlessHeld = (key: "outputs" | "safeValue" | "powerOnValue", channel: number): Cell => ({
    ...maskBit(digital, key, channel),
    blocks: (value) => bitOf(board.heldOutputs, channel) === 1 && value !== bitOf(digital[key], channel),
  });
  return [
    [260, flag(board.watchdog, "writeResets")],
    [264, trigger(() => digital.clearLatches())],
    [265, flag(digital, "reverseInputs")],
    [266, flag(digital, "reverseOutputs")],
    ...forChannels(spec.di, (channel) => [
      ...statusBit(33 + channel, () => bitOf(digital.levels.di, channel)),
      ...statusBit(65 + channel, () => bitOf(digital.high.di, channel)),
      ...statusBit(97 + channel, () => bitOf(digital.low.di, channel)),
      [193 + channel, maskBit(digital, "countRising", channel)],
      [513 + channel, trigger(() => digital.counters.fill(0, channel, channel + 1))],
      [(isDigitalOnly(spec) ? 30001 : 40129) + channel, { read: () => digital.counters[channel] ?? 0 }],
    ]),
    ...forChannels(spec.do, (channel) => [
      [1 + channel, output(board, unlessHeld("outputs", channel))],
      ...statusBit(73 + channel, () => bitOf(digital.high.do, channel)),
      ...statusBit(105 + channel, () => bitOf(digital.low.do, channel)),
      [129 + channel, unlessHeld("safeValue", channel)],
      [161 + channel, unlessHeld("powerOnValue", channel)],
    ]),
  ];
}

function inputEntries(board: Board, ai: AnalogInputs): Entry[] {
  const { spec, channels } = ai;
  const typeCell = (targets: typeof channels): Cell => ({
    read: () => targets[0]?.type ?? 0,
    accepts: (type) => spec.ranges.has(type),
    write(type) {
      for (const channel of targets) ai.setType(channel, type);
    },
  });
  const entries: Entry[] = [[40490, upTo((1 << channels.length) - 1, ai, "enabled")]];
  if (!spec.thermistor) entries.push([271, flag(ai, "fast")]);
  if (!spec.perChannel) entries.push([40487, typeCell(channels)]);
  if (spec.threshold) entries.push([40494, upTo(40, ai, "threshold")]);
  for (const channel of channels) {
    const { index, alarm } = channel;
    entries.push([40001 + index, { read: () => ai.register(channel, board.dataFormat) }]);
    if (spec.perChannel) entries.push([40257 + index, typeCell([channel])]);
    if (spec.statusCoil)
      entries.push(...statusBit(spec.statusCoil + index, () => (ai.measure(channel).beyond ? 1 : 0)));
    if (!alarm) continue;
    const status = (side: "isHigh" | "isLow"): Cell => ({
      read: () => Number(alarm[side]),
      ...trigger(() => Object.assign(alarm, { [side]: false })),
    });
    entries.push(
      [40225 + index, analog(board, () => ai.range(channel), alarm, "high")],
      [40233 + index, analog(board, () => ai.range(channel), alarm, "low")],
      [289 + index, status("isLow")],
      [305 + index, status("isHigh")],
      [321 + index, flag(alarm, "enabled")],
      [337 + index, flag(alarm, "latched")],
    );
  }
  return entries;
}

function thermistorEntries(board: Board, ai: AnalogInputs): Entry[] {
  const half = (words: number[], letter: number, second: boolean): Cell => {
    const shift = second === !board.quirks.highWordFirst ? 16 : 0;
    return {
      read: () => ((words[letter] ?? 0) >>> shift) & 0xffff,
      write(value) {
        words[letter] = (((words[letter] ?? 0) & ~(0xffff << shift)) | (value << shift)) >>> 0;
      },
    };
  };
  return [
    [267, { read: () => Number(!ai.fahrenheit), write: (celsius) => Object.assign(ai, { fahrenheit: !celsius }) }],
    [272, trigger(() => board.calibrations.push("factory"))],
    ...ai.channels.flatMap((channel): Entry[] => [
      [40385 + channel.index, upTo(255, channel, "resistanceOffset")],
      [
        40449 + channel.index,
        {
          read: () => channel.temperatureOffset & 0xffff,
          accepts: (value) => signed(value, 16) === signed(value, 8),
          write: (value) => Object.assign(channel, { temperatureOffset: signed(value, 16) }),
        },
      ],
    ]),
    ...ai.coefficients.flatMap((words, type) =>
      [40769, 40801, 40833].flatMap((first, letter): Entry[] => [
        [first + type * 2, half(words, letter, false)],
        [first + type * 2 + 1, half(words, letter, true)],
      ]),
    ),
  ];
}

function outputEntries(board: Board, ao: AnalogOutput): Entry[] {
  const range = (): Range => ao.range;
  const drive = (register: number): void => ao.write(fromRegister(register, ao.range, board.dataFormat));
  return [
    [40033, output(board, { ...analog(board, range, ao, "target"), write: drive })],
    [40065, { read: () => toRegister(ao.present, ao.range, board.dataFormat) }],
    [40097, analog(board, range, ao, "safeValue")],
    [40193, analog(board, range, ao, "powerOnValue")],
    [40289, { ...upTo(FASTEST_SLEW, ao, "slew"), write: (slew) => ao.configure(ao.type, slew) }],
    [
      40417,
      { read: () => ao.type, accepts: (type) => OUTPUT_RANGES.has(type), write: (type) => ao.configure(type, ao.slew) },
    ],
  ];
}

/** Appendix C. What a model lacks is a hole. */
export function registerMap(board: Board): RegisterMap {
  const { ai, ao, spec } = board;
  const dataFormat: Cell = {
    read: () => Number(board.dataFormat !== FORMAT.hex),
    write(engineering) {
      board.dataFormat = engineering ? FORMAT.engineering : FORMAT.hex;
    },
  };
  return new Map([
    ...generalEntries(board),
    ...(spec.di + spec.do > 0 ? digitalEntries(board) : []),
    ...(ai || ao ? [[269, dataFormat] satisfies Entry] : []),
    ...(ai ? inputEntries(board, ai) : []),
    ...(ai?.spec.thermistor ? thermistorEntries(board, ai) : []),
    ...(ao ? outputEntries(board, ao) : []),
  ]);
}
