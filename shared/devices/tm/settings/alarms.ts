import { type Scaling, textToValue, valueToText, valueToWord, wordToValue } from "../../common/analog.ts";
import { dconHex, field, labelled, listed, readSetting, register } from "../../common/fields.ts";
import { findRange } from "../../common/ranges.ts";
import type { AlarmState } from "../../io.ts";
import { channelsUpTo } from "../../io.ts";
import { ifAccepted } from "../../replies.ts";
import type { Domain, SettingContext } from "../../setting.ts";
import { COIL, REGISTER } from "../registers.ts";
import type { Session, Spec, TmSetting } from "../specs.ts";
import { inputScaling } from "./analog-inputs.ts";

const LIMITS = {
  high: {
    read: "@AARH",
    write: "@AAHI",
    offset: REGISTER.highLimit,
    factory: 10,
    help: "The alarm is raised above this value.",
  },
  low: {
    read: "@AARL",
    write: "@AALO",
    offset: REGISTER.lowLimit,
    factory: -10,
    help: "The alarm is raised below this value.",
  },
} as const;

function limitDomain(spec: Spec, channel: number, { values }: SettingContext): Domain {
  const range = findRange(spec.inputRanges, values[`ai.${channel}.type`] ?? spec.factoryTypes[channel]);
  if (!range) return { kind: "number", min: -20, max: 20 };
  return { kind: "number", min: range.min, max: range.max, unit: range.unit, tolerance: 1 / range.counts };
}

function alarmLimit(spec: Spec, channel: number, side: keyof typeof LIMITS): TmSetting {
  const { read, write, offset, factory, help } = LIMITS[side];
  const cell = register(offset, channel, spec.alarms);
  // DCON gives limits in engineering units whatever the data format is.
  const engineering = async (session: Session): Promise<Scaling> => ({
    ...(await inputScaling(session, channel)),
    format: "engineering",
  });
  return {
    key: `ai.${channel}.alarm.${side}`,
    label: `AI${channel} ${side} limit`,
    help,
    tab: "ai",
    group: `AI${channel} alarm`,
    domain: (context) => limitDomain(spec, channel, context),
    factory,
    effect: "now",
    dcon: {
      read: async (session) => textToValue(await session.ask(`${read}C${channel}`), await engineering(session)),
      write: async (session, value) =>
        session.command(`${write}${valueToText(Number(value), await engineering(session))}C${channel}`),
    },
    modbus: {
      read: async (session) => wordToValue(await cell.get(session), await inputScaling(session, channel)),
      write: async (session, value) =>
        cell.set(session, valueToWord(Number(value), await inputScaling(session, channel))),
    },
  };
}

function alarmMode(spec: Spec, channel: number): TmSetting {
  return {
    key: `ai.${channel}.alarm.mode`,
    label: `AI${channel} alarm`,
    help: "An alarm takes over the output of the same number. A latched one stays raised until it is cleared.",
    tab: "ai",
    group: `AI${channel} alarm`,
    domain: labelled({ off: "Off", momentary: "Momentary", latched: "Latched" }),
    factory: "off",
    effect: "now",
    // That frees its output for the other changes, and keeps new limits from switching it.
    writeFirst: (mode) => mode === "off",
    dcon: {
      read: field(dconHex(`@AARAC${channel}`, "", 1), listed(["off", "momentary", "latched"])).read,
      write: (session, value) =>
        session.command(value === "off" ? `@AADAC${channel}` : `@AAEA${value === "latched" ? "L" : "M"}C${channel}`),
    },
    modbus: {
      async read(session) {
        if (!(await session.coils(COIL.alarmEnabled, spec.alarms))[channel]) return "off";
        return (await session.coils(COIL.alarmLatched, spec.alarms))[channel] ? "latched" : "momentary";
      },
      async write({ client }, value) {
        if (value !== "off") await client.writeCoil(COIL.alarmLatched + channel, value === "latched");
        await client.writeCoil(COIL.alarmEnabled + channel, value !== "off");
      },
    },
  };
}

export async function readAlarmModes(session: Session): Promise<AlarmState["mode"][]> {
  const modes: AlarmState["mode"][] = [];
  for (const channel of channelsUpTo(session.spec.alarms)) {
    modes.push((await readSetting(session, alarmMode(session.spec, channel))) as AlarmState["mode"]);
  }
  return modes;
}

/** The outputs that alarms have taken over. Firmware without alarms holds none. */
export async function heldOutputs(session: Session): Promise<number[]> {
  const modes = await ifAccepted(session.unlessIgnored("@AARA", () => readAlarmModes(session)));
  return (modes ?? []).flatMap((mode, channel) => (mode === "off" ? [] : [channel]));
}

/** Limits come before the mode, so that an alarm never runs on the old ones. */
export function alarmSettings(spec: Spec): TmSetting[] {
  return channelsUpTo(spec.alarms).flatMap((channel) => [
    alarmLimit(spec, channel, "high"),
    alarmLimit(spec, channel, "low"),
    alarmMode(spec, channel),
  ]);
}
