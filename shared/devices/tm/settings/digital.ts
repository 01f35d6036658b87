import { hasCode, MultidropError } from "../../../errors.ts";
import { hexField } from "../../replies.ts";
import { driveOutputs, readOutputs, refuseIfHeld, restoreOutputs } from "../channels/digital.ts";
import { configurationByte, queryConfiguration } from "../configuration.ts";
import {
  type Cell,
  coil,
  coilMask,
  dconHex,
  type Field,
  FLAG,
  field,
  mayUseModbus,
  part,
  type TmSetting,
  WHOLE,
} from "../fields.ts";
import { COIL } from "../registers.ts";
import type { Session } from "../session.ts";
import { fullMask, isAnalog, type Spec } from "../specs.ts";

/** The manual does not list `~AAD` for these models, so a module may well not know it. */
const dconReverse: Cell = {
  async get(session) {
    const reply = await session.remember("reverse", async () => {
      if (session.ignored.has("~AAD")) return "";
      try {
        return await session.client.ask("~AAD");
      } catch (error) {
        if (!hasCode(error, "no-reply")) throw error;
        await queryConfiguration(session.client);
        session.ignored.add("~AAD");
        return "";
      }
    });
    if (reply === "") throw new MultidropError("unsupported", "This module has no reverse state over DCON.");
    return hexField(reply, /^(..?)$/, "a reverse state");
  },
  set: dconHex("~AAD", "~AAD").set,
};

function countRising(spec: Spec): TmSetting {
  const all = fullMask(spec.di);
  const oneBitForAll: Field = {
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
function reverseOutputsField(cell: Cell): Field {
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
            await restoreOutputs(steady, (await cell.get(steady)) === was ? outputs : outputs ^ all);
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

/** Purely digital models can only store what their outputs are at. */
function storedByDriving(letter: string): Field {
  const store = (session: Session): Promise<void> => session.command(`~AA5${letter}`);
  return {
    read: async (session) => hexField(await session.ask(`~AA4${letter}`), /^(..)(?:..)?$/, "an output mask"),
    async write(session, value) {
      const before = await readOutputs(session);
      if (before === value) return store(session);
      const work = async (): Promise<void> => {
        await driveOutputs(session, Number(value));
        await store(session);
      };
      await session.borrowOutputs(work, [(steady) => restoreOutputs(steady, before)]);
    },
    movesOutputs: true,
  };
}

/** Models with analog channels take both values as numbers, but not while an alarm is on. */
function storedDirectly(shift: number): Field {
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
  {
    key: "do.powerOn",
    label: "Power-on value",
    when: "after a restart",
    letter: "P",
    shift: 8,
    offset: COIL.powerOnValue,
  },
  {
    key: "do.safe",
    label: "Safe value",
    when: "after a watchdog timeout",
    letter: "S",
    shift: 0,
    offset: COIL.safeValue,
  },
] as const;

function storedValues(spec: Spec): TmSetting[] {
  return STORED_VALUES.map(({ key, label, when, letter, shift, offset }) => ({
    key,
    label,
    help: `The outputs that are on ${when}.`,
    tab: "di-do",
    group: "Outputs",
    domain: { kind: "mask", bits: spec.do },
    factory: 0,
    effect: "now",
    dcon: isAnalog(spec) ? storedDirectly(shift) : storedByDriving(letter),
    modbus: field(coilMask(offset, spec.do), WHOLE),
  }));
}

export function digitalSettings(spec: Spec): TmSetting[] {
  return [
    ...(spec.di > 0 ? [REVERSE_INPUTS, countRising(spec)] : []),
    ...(spec.do > 0 ? [REVERSE_OUTPUTS, ...storedValues(spec)] : []),
  ];
}
