import { type Codec, coil, dconHex, field, labelled, listed, register, TENTHS } from "../../common/fields.ts";
import { floatBits } from "../../common/steinhart.ts";
import { channelsUpTo } from "../../io.ts";
import { bitsToFloat, detectWordOrder, floatToWords, type WordOrder, wordsToFloat } from "../coefficients.ts";
import { USER_THERMISTOR_TYPES } from "../ranges.ts";
import { COIL, REGISTER } from "../registers.ts";
import type { Session, Spec, TmField, TmSetting } from "../specs.ts";

export const TEMPERATURE_SCALE: TmSetting = {
  key: "ai.temperatureScale",
  label: "Temperature scale",
  help: "The unit of the readings and of the temperature offsets.",
  tab: "ai",
  group: "Data",
  domain: labelled({ C: "Celsius", F: "Fahrenheit" }),
  factory: "C",
  effect: "now",
  dcon: {
    read: field(dconHex("~AAD", "~AAD", 1), listed(["C", "F"])).read,
    write: (session, value) => session.command(`~AAD${value}`),
  },
  modbus: field(coil(COIL.celsius), listed(["F", "C"])),
};

const SIGNED_TENTHS: Codec = {
  decode: (raw) => ((raw << 24) >> 24) / 10,
  encode: (value) => TENTHS.encode(value) & 0xffff,
};

function temperatureOffset(spec: Spec, channel: number): TmSetting {
  return {
    key: `ai.${channel}.temperatureOffset`,
    label: `AI${channel} temperature offset`,
    help: "Corrects the reading by this many degrees.",
    tab: "ai",
    group: "Temperature offsets",
    domain: { kind: "number", min: -12.8, max: 12.7, step: 0.1, unit: "°" },
    factory: 0,
    effect: "now",
    dcon: field(dconHex(`@AAA3C${channel}`, `@AAA2C${channel}T`), SIGNED_TENTHS),
    modbus: field(register(REGISTER.temperatureOffset, channel, spec.ai), SIGNED_TENTHS),
  };
}

function resistanceOffset(spec: Spec, channel: number): TmSetting {
  return {
    key: `ai.${channel}.resistanceOffset`,
    label: `AI${channel} resistance offset`,
    help: "Allows for the resistance of the leads.",
    tab: "ai",
    group: "Resistance offsets",
    domain: { kind: "number", min: 0, max: 25.5, step: 0.1, unit: "Ω" },
    factory: 0,
    effect: "now",
    dcon: field(dconHex(`@AAA7C${channel}`, `@AAA6C${channel}R`), TENTHS),
    modbus: field(register(REGISTER.resistanceOffset, channel, spec.ai), TENTHS),
  };
}

const COEFFICIENTS = [
  { name: "a", offset: REGISTER.coefficientA, limit: 1e-2, factory: bitsToFloat(0x3a94030a) },
  { name: "b", offset: REGISTER.coefficientB, limit: 2e-3, factory: bitsToFloat(0x39757acf) },
  { name: "c", offset: REGISTER.coefficientC, limit: 1e-5, factory: bitsToFloat(0x33bc73a5) },
] as const;

const FLOAT: Codec = { decode: bitsToFloat, encode: (value) => floatBits(Number(value)) };

function modbusCoefficient(offset: number, index: number): TmField {
  const count = USER_THERMISTOR_TYPES.length * 2;
  const order = async (session: Session): Promise<WordOrder> =>
    detectWordOrder(await session.registers(REGISTER.coefficientA, count));
  return {
    read: async (session) => wordsToFloat(await session.registers(offset, count), index, await order(session)),
    write: async (session, value) =>
      session.client.writeRegisters(offset + index * 2, floatToWords(Number(value), await order(session))),
  };
}

function coefficients(type: string, index: number): TmSetting[] {
  return COEFFICIENTS.map(({ name, offset, limit, factory }) => {
    const letter = name.toUpperCase();
    return {
      key: `userType.${type}.${name}`,
      label: `Type ${type} coefficient ${letter}`,
      help: "A Steinhart-Hart coefficient of a user-defined thermistor.",
      tab: "ai",
      group: "User-defined thermistors",
      // The module keeps 24 significant bits.
      domain: { kind: "number", min: -limit, max: limit, tolerance: limit * 2 ** -23 },
      factory,
      effect: "now",
      dcon: field(dconHex(`@AAG${letter}T${type}`, `@AAS${letter}T${type}C`, 8), FLOAT),
      modbus: modbusCoefficient(offset, index),
    };
  });
}

export function thermistorSettings(spec: Spec): TmSetting[] {
  if (!spec.thermistor) return [];
  return [
    TEMPERATURE_SCALE,
    ...channelsUpTo(spec.ai).map((channel) => temperatureOffset(spec, channel)),
    ...channelsUpTo(spec.ai).map((channel) => resistanceOffset(spec, channel)),
    ...USER_THERMISTOR_TYPES.flatMap(coefficients),
  ];
}
