import { hex } from "../../bytes.ts";
import { command, number, REFUSED, type Reply } from "../common/dcon.ts";
import { Digital, type Levels } from "../common/digital.ts";
import { type Placement, setOutput, setOutputs, terminalsPart, twoBytes } from "../common/digital-part.ts";
import type { Core, Part } from "../common/module.ts";

export function digitalParts(core: Core, digital: Digital, placement: Placement, digits: number): Part[] {
  const padded = (levels: Levels): Reply => ({ unaddressed: `!${twoBytes(placement, levels)}00` });
  const onCounter = (digit: string, run: (channel: number) => Reply): Reply =>
    number(digit) < digital.counters.length ? run(number(digit)) : REFUSED;
  const stored = (letter: string): "powerOnValue" | "safeValue" => (letter === "P" ? "powerOnValue" : "safeValue");
  const inputs: Part = {
    reads: [
      command("$6", () => padded(digital.levels)),
      command("@", () => `>${twoBytes(placement, digital.levels)}`),
      command("$L([01])", (side) => padded(side === "1" ? digital.high : digital.low)),
      command("#(h)", (digit) =>
        onCounter(digit, (channel) => `!AA${String(digital.counters[channel]).padStart(5, "0")}`),
      ),
    ],
    changes: [
      command("$C", () => digital.clearLatches()),
      command("$C(h)", (digit) => onCounter(digit, (channel) => void digital.counters.fill(0, channel, channel + 1))),
    ],
  };
  const outputs: Part = {
    reads: [command("~4([PS])", (letter) => `!AA${twoBytes(placement, { do: digital[stored(letter)], di: 0 })}`)],
    changes: [
      command("@(h+)", (mask) => (mask.length === digits ? setOutputs(core, digital, number(mask)) : "?")),
      command("#([1AB])([0-7])(hh)", (bank, channel, on) =>
        setOutput(core, digital, number(channel) + (bank === "B" ? 8 : 0), on),
      ),
      command("#0[0A](hh)", (low) => setOutputs(core, digital, (digital.outputs & 0xff00) | number(low))),
      command("#0B(hh)", (high) => setOutputs(core, digital, (digital.outputs & 0xff) | (number(high) << 8))),
      command("~5([PS])", (letter) => {
        digital[stored(letter)] = digital.outputs;
      }),
    ],
  };
  return [terminalsPart(core, digital), inputs, ...(digits > 0 ? [outputs] : [])];
}

/** The I-7011's and 7012's. While the alarm is on, it keeps the outputs. */
export function alarmTerminals(core: Core): Part[] {
  const digital = new Digital({ di: 1, do: 2 }, core.alive);
  let alarm = 0;
  const commands: Part = {
    reads: [command("@DI", () => `!AA${alarm}${hex(digital.outputs)}${hex(digital.terminals)}`)],
    changes: [
      command("@DO(hh)", (mask) => (alarm === 0 && setOutputs(core, digital, number(mask)) === ">" ? "!AA" : REFUSED)),
      command("@(DA|EAM|EAL)", (letters) => {
        alarm = ["DA", "EAM", "EAL"].indexOf(letters);
      }),
    ],
  };
  return [terminalsPart(core, digital), commands];
}

const FREQUENCY_TYPE = 0x51;

/** The I-7080's two inputs. What is applied to them is a frequency. */
export function counterPart(core: Core): Part {
  const channels = [120, 2500].map((own) => ({ own, applied: undefined as number | undefined, count: 0 }));
  const hertz = ({ own, applied }: (typeof channels)[number]): number => applied ?? (core.alive ? own : 0);
  let countedTo = 0;
  return {
    reads: [
      command("#(h)", (digit) => {
        const channel = channels[number(digit)];
        return channel
          ? `>${hex(Math.floor(core.type === FREQUENCY_TYPE ? hertz(channel) : channel.count) % 2 ** 32, 8)}`
          : REFUSED;
      }),
    ],
    changes: [
      command("$6([01])", (digit) => void Object.assign(channels[number(digit)] ?? {}, { count: 0 })),
      // Starting and stopping, the display, the maximum and the outputs.
      command("$(?:5hh|9.+|3h{9})", () => REFUSED),
      command("@DO.+", () => REFUSED),
    ],
    takesType: (type) => type === 0x50 || type === FREQUENCY_TYPE,
    start() {
      countedTo = core.time;
      for (const channel of channels) channel.count = 0;
    },
    advance() {
      for (const channel of channels) channel.count += (hertz(channel) * (core.time - countedTo)) / 1000;
      countedTo = core.time;
    },
    inputs: () =>
      channels.map((channel, index) => ({
        id: `counter.${index}`,
        label: `Counter${index}`,
        value: hertz(channel),
        unit: "Hz",
        min: 0,
        max: 100_000,
        moving: core.alive && channel.applied === undefined,
      })),
    setInput: (index, value) =>
      void Object.assign(channels[index] ?? {}, { applied: value === null ? undefined : Math.max(0, Number(value)) }),
  };
}
