import { hex } from "../../../bytes.ts";
import type { Domain, SettingContext } from "../../setting.ts";
import { type Scaling, textToValue, valueToWord, wordToValue } from "../analog.ts";
import { driveAnalog, readAnalogOutput } from "../channels/analog-outputs.ts";
import { type Cell, dconHex, field, hexCode, part, register, type TmSetting } from "../fields.ts";
import { findRange, OUTPUT_RANGES, type Range } from "../ranges.ts";
import { REGISTER } from "../registers.ts";
import type { Session } from "../session.ts";
import { channels, type Spec } from "../specs.ts";
import { rangeChoices, readScaling } from "./analog-format.ts";

const FACTORY_TYPE = "2";
const CONVERTER_STEPS = 4095;

function typeAndSlew(channel: number): Cell {
  return dconHex(`$AA9${channel}`, `$AA9${channel}`);
}

function chosenRange(channel: number, { values }: SettingContext): Range | undefined {
  return findRange(OUTPUT_RANGES, values[`ao.${channel}.type`] ?? FACTORY_TYPE);
}

function outputType(channel: number): TmSetting {
  return {
    key: `ao.${channel}.type`,
    label: `AO${channel} type`,
    help: "The signal and the span that is put out.",
    tab: "ao",
    group: `AO${channel}`,
    domain: rangeChoices(OUTPUT_RANGES),
    factory: FACTORY_TYPE,
    effect: "now",
    dcon: field(part(typeAndSlew(channel), 4, 4), hexCode(1)),
    modbus: field(register(REGISTER.outputType + channel), hexCode(1)),
  };
}

export function outputScaling(session: Session, channel: number): Promise<Scaling> {
  return readScaling(session, outputType(channel), OUTPUT_RANGES);
}

function slewRate(channel: number): TmSetting {
  const domain = (context: SettingContext): Domain => {
    const unit = chosenRange(channel, context)?.unit ?? "V";
    const label = (code: number): string => `${2 ** (code - (unit === "V" ? 5 : 4))} ${unit}/s`;
    const choices = channels(15).map((code) => ({
      value: hex(code, 1),
      label: code === 0 ? "Immediate" : label(code),
    }));
    return { kind: "choice", choices };
  };
  return {
    key: `ao.${channel}.slewRate`,
    label: `AO${channel} slew rate`,
    help: "How fast the output moves to a new value.",
    tab: "ao",
    group: `AO${channel}`,
    domain,
    factory: "0",
    effect: "now",
    dcon: field(part(typeAndSlew(channel), 0, 4), hexCode(1)),
    modbus: field(register(REGISTER.slewRate + channel), hexCode(1)),
  };
}

/** DCON can only store what the output is at. Slewing there and back could take minutes, so the output jumps. */
async function storeByDriving(session: Session, channel: number, value: number, store: string): Promise<void> {
  const scaling = await outputScaling(session, channel);
  const found = await readAnalogOutput(session, channel, scaling);
  // After a change of type a module may still report a value of the old range, while it puts out the nearest end.
  const withinRange = (level: number): number => Math.min(found.max, Math.max(found.min, level));
  const before = { value: withinRange(found.value), setpoint: withinRange(found.setpoint) };
  if (found.value === value && found.setpoint === value) return session.command(store);
  const both = await typeAndSlew(channel).get(session);
  const immediate = both & 0xf0;
  const slews = both !== immediate;
  await session.borrowOutputs(async () => {
    if (slews) await typeAndSlew(channel).set(session, immediate);
    await driveAnalog(session, channel, value, scaling);
    await session.command(store);
  }, [
    (steady) => driveAnalog(steady, channel, before.value, scaling),
    async (steady) => {
      if (slews) await typeAndSlew(channel).set(steady, both);
    },
    async (steady) => {
      if (before.setpoint !== before.value) await driveAnalog(steady, channel, before.setpoint, scaling);
    },
  ]);
}

const STORED_VALUES = [
  {
    name: "powerOn",
    label: "power-on",
    when: "after a restart",
    read: "$AA7",
    store: "$AA4",
    offset: REGISTER.outputPowerOn,
  },
  {
    name: "safe",
    label: "safe",
    when: "after a watchdog timeout",
    read: "~AA4",
    store: "~AA5",
    offset: REGISTER.outputSafe,
  },
] as const;

function storedValues(channel: number): TmSetting[] {
  const domain = (context: SettingContext): Domain => {
    const { min, max, unit } = chosenRange(channel, context) ?? { min: 0, max: 20, unit: "" };
    return { kind: "number", min, max, unit, tolerance: (max - min) / CONVERTER_STEPS };
  };
  return STORED_VALUES.map(({ name, label, when, read, store, offset }) => {
    const cell = register(offset + channel);
    return {
      key: `ao.${channel}.${name}`,
      label: `AO${channel} ${label} value`,
      help: `What the output goes to ${when}.`,
      tab: "ao",
      group: `AO${channel}`,
      domain,
      factory: 0,
      effect: "now",
      dcon: {
        read: async (session) => textToValue(await session.ask(read + channel), await outputScaling(session, channel)),
        write: (session, value) => storeByDriving(session, channel, Number(value), store + channel),
        movesOutputs: true,
      },
      modbus: {
        read: async (session) => wordToValue(await cell.get(session), await outputScaling(session, channel)),
        write: async (session, value) =>
          cell.set(session, valueToWord(Number(value), await outputScaling(session, channel))),
      },
    };
  });
}

export function analogOutputSettings(spec: Spec): TmSetting[] {
  return channels(spec.ao).flatMap((channel) => [outputType(channel), slewRate(channel), ...storedValues(channel)]);
}
