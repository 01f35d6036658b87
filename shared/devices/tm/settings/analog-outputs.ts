import { hex } from "../../../bytes.ts";
import { type Scaling, textToValue, valueToWord, wordToValue } from "../../common/analog.ts";
import { type AnalogPort, STORED_LEVELS, storeByDriving, storedLevel } from "../../common/analog-outputs.ts";
import { type Cell, dconHex, field, hexCode, part, register } from "../../common/fields.ts";
import { findRange, type Range, rangeChoices } from "../../common/ranges.ts";
import { channelsUpTo } from "../../io.ts";
import type { Domain, SettingContext } from "../../setting.ts";
import { driveAnalog, readAnalogOutput } from "../channels/analog-outputs.ts";
import { OUTPUT_RANGES } from "../ranges.ts";
import { REGISTER } from "../registers.ts";
import type { Session, Spec, TmSetting } from "../specs.ts";
import { readScaling } from "./analog-format.ts";

const FACTORY_TYPE = "2";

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
    const choices = channelsUpTo(15).map((code) => ({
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

/** It keeps the type and scaling that it began with, so that putting the output back needs no read. */
async function portOf(session: Session, channel: number): Promise<AnalogPort<Spec>> {
  const scaling = await outputScaling(session, channel);
  const cell = typeAndSlew(channel);
  const both = await cell.get(session);
  return {
    read: (current) => readAnalogOutput(current, channel, scaling),
    drive: (current, value) => driveAnalog(current, channel, value, scaling),
    slew: { get: async () => both & 0x0f, set: (current, code) => cell.set(current, (both & 0xf0) | code) },
  };
}

const STORED_OFFSETS = { powerOn: REGISTER.outputPowerOn, safe: REGISTER.outputSafe };

function storedValue(name: keyof typeof STORED_OFFSETS, channel: number): TmSetting {
  const { read, store } = STORED_LEVELS[name];
  const cell = register(STORED_OFFSETS[name] + channel);
  return {
    ...storedLevel(name, channel, (context) => chosenRange(channel, context) ?? { min: 0, max: 20, unit: "" }),
    dcon: {
      read: async (session) => textToValue(await session.ask(read + channel), await outputScaling(session, channel)),
      write: async (session, value) =>
        storeByDriving(session, await portOf(session, channel), Number(value), store + channel),
      movesOutputs: true,
    },
    modbus: {
      read: async (session) => wordToValue(await cell.get(session), await outputScaling(session, channel)),
      write: async (session, value) =>
        cell.set(session, valueToWord(Number(value), await outputScaling(session, channel))),
    },
  };
}

export function analogOutputSettings(spec: Spec): TmSetting[] {
  return channelsUpTo(spec.ao).flatMap((channel) => [
    outputType(channel),
    slewRate(channel),
    storedValue("powerOn", channel),
    storedValue("safe", channel),
  ]);
}
