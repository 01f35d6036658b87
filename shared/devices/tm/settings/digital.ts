import { MultidropError } from "../../../errors.ts";
import { configurationByte } from "../../common/configuration.ts";
import { restoreOutputs, storedByDriving, storedMask } from "../../common/digital.ts";
import {
  type Cell,
  coil,
  coilMask,
  dconHex,
  FLAG,
  field,
  fullMask,
  mayUseModbus,
  part,
  WHOLE,
} from "../../common/fields.ts";
import { hexField } from "../../replies.ts";
import { OUTPUT_BANK, readOutputs, refuseIfHeld } from "../channels/digital.ts";
import { COIL } from "../registers.ts";
import { isAnalog, type Spec, type TmField, type TmSetting } from "../specs.ts";

/** The manual does not list `~AAD` for these models, so a module may well not know it. */
const dconReverse: Cell = {
  async get(session) {
    const reply = await session.unlessIgnored("~AAD", () => session.ask("~AAD"));
    if (reply === "") throw new MultidropError("unsupported", "This module has no reverse state over DCON.");
    return hexField(reply, /^(..?)$/, "a reverse state");
  },
  set: dconHex("~AAD", "~AAD").set,
};

function countRising(spec: Spec): TmSetting {
  const all = fullMask(spec.di);
  const oneBitForAll: TmField = {
    ...field(part(configurationByte("flags"), 7), {
      decode: (raw) => raw * all,
      encode: (value) => Number(value !== 0),
    }),
    objection: (value) =>
      value === 0 || value === all
        ? undefined
        : `DCON sets one edge for all counters: choose none (0) or all (${all}).`,
  };
  return {
    key: "di.countRising",
    label: "Count rising edges",
    help: "The other counters count falling edges. Over DCON it is all of them or none.",
    tab: "di-do",
    group: "Inputs",
    domain: { kind: "mask", bits: spec.di },
    factory: 0,
    effect: "now",
    // On a model with analog channels, that DCON bit is reserved.
    ...(isAnalog(spec) ? { available: mayUseModbus } : { dcon: oneBitForAll }),
    modbus: field(coilMask(COIL.countRising, spec.di), WHOLE),
  };
}

const REVERSE_INPUTS: TmSetting = {
  key: "di.reverse",
  label: "Reverse inputs",
  help: "An active input reads as off, and an idle one as on.",
  tab: "di-do",
  group: "Inputs",
  domain: { kind: "boolean" },
  factory: false,
  effect: "now",
  dcon: field(part(dconReverse, 0), FLAG),
  modbus: field(coil(COIL.reverseInputs), FLAG),
};

/** Reversing flips every terminal, so the opposite mask is written afterwards to bring them back. */
function reverseOutputsField(cell: Cell): TmField {
  return {
    read: field(cell, FLAG).read,
    async write(session, value) {
      const all = fullMask(session.spec.do);
      await refuseIfHeld(session, all);
      const [was, outputs] = [await cell.get(session), await readOutputs(session)];
      await session.borrowOutputs(
        () => cell.set(session, Number(value)),
        [
          async (steady) => {
            await restoreOutputs(steady, OUTPUT_BANK, (await cell.get(steady)) === was ? outputs : outputs ^ all);
          },
        ],
      );
    },
    movesOutputs: true,
  };
}

const REVERSE_OUTPUTS: TmSetting = {
  key: "do.reverse",
  label: "Reverse outputs",
  help: "An output is active when it is set to off, and idle when it is set to on.",
  tab: "di-do",
  group: "Outputs",
  domain: { kind: "boolean" },
  factory: false,
  effect: "now",
  dcon: reverseOutputsField(part(dconReverse, 1)),
  modbus: reverseOutputsField(coil(COIL.reverseOutputs)),
};

/** Models with analog channels take both values as numbers, but not while an alarm is on. */
function storedDirectly(shift: number): TmField {
  const stored = field(part(dconHex("~AA4", "~AA5", 4), shift, 8), WHOLE);
  return {
    read: stored.read,
    async write(session, value, values) {
      await refuseIfHeld(session, fullMask(session.spec.do));
      await stored.write(session, value, values);
    },
  };
}

const STORED_VALUES = [
  { name: "powerOn", letter: "P", shift: 8, offset: COIL.powerOnValue },
  { name: "safe", letter: "S", shift: 0, offset: COIL.safeValue },
] as const;

function storedValues(spec: Spec): TmSetting[] {
  return STORED_VALUES.map(({ name, letter, shift, offset }) => ({
    ...storedMask(name, spec.do),
    dcon: isAnalog(spec) ? storedDirectly(shift) : storedByDriving(letter, OUTPUT_BANK, spec.do),
    modbus: field(coilMask(offset, spec.do), WHOLE),
  }));
}

export function digitalSettings(spec: Spec): TmSetting[] {
  return [
    ...(spec.di > 0 ? [REVERSE_INPUTS, countRising(spec)] : []),
    ...(spec.do > 0 ? [REVERSE_OUTPUTS, ...storedValues(spec)] : []),
  ];
}
