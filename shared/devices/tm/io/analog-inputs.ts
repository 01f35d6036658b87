import { maskToBits } from "../../../bytes.ts";
import { hasCode } from "../../../errors.ts";
import type { AlarmState, AnalogInput } from "../../io.ts";
import { checkChannel } from "../../output-guard.ts";
import { badReply, hexFields } from "../../replies.ts";
import { decodeInputText, decodeInputWord, inputReading, type Scaling, splitInputs } from "../analog.ts";
import { readSetting } from "../fields.ts";
import { COIL, REGISTER } from "../registers.ts";
import type { Session } from "../session.ts";
import { readAlarmModes } from "../settings/alarms.ts";
import { enabledInputs, inputScaling } from "../settings/analog-inputs.ts";
import { TEMPERATURE_SCALE } from "../settings/thermistors.ts";
import { channels } from "../specs.ts";

interface InputSetup {
  scalings: Scaling[];
  enabled: boolean[];
}

async function readSetup(session: Session): Promise<InputSetup> {
  const { spec } = session;
  const scale = spec.thermistor ? await readSetting(session, TEMPERATURE_SCALE) : undefined;
  const temperatureUnit = scale === undefined ? undefined : scale === "F" ? "°F" : "°C";
  const scalings: Scaling[] = [];
  for (const channel of channels(spec.ai))
    scalings.push({ ...(await inputScaling(session, channel)), temperatureUnit });
  return { scalings, enabled: maskToBits(Number(await readSetting(session, enabledInputs(spec))), spec.ai) };
}

/** The out-of-range bits mean something for 0 to 20 mA and 4 to 20 mA only. */
function isCurrentLoop({ range }: Scaling): boolean {
  return range.unit === "mA" && range.min >= 0;
}

async function readOutOfRange({ client, spec }: Session): Promise<boolean[]> {
  try {
    return await client.readDiscreteInputs(spec.do > 0 ? COIL.outOfRangeBesideOutputs : COIL.outOfRange, spec.ai);
  } catch (error) {
    if (hasCode(error, "refused")) return [];
    throw error;
  }
}

export async function readAnalogInputs(session: Session): Promise<AnalogInput[]> {
  const { client, spec } = session;
  const { scalings, enabled } = await session.remember("inputs", () => readSetup(session));
  const each = (decode: (scaling: Scaling, channel: number) => AnalogInput): AnalogInput[] =>
    scalings.map((scaling, channel) =>
      enabled[channel] ? decode(scaling, channel) : inputReading("disabled", scaling),
    );
  if (session.route === "dcon") {
    const reply = await client.dcon("#AA");
    if (!reply.startsWith(">")) throw badReply(reply, "a list of values");
    const fields = splitInputs(reply.slice(1), scalings[0]?.format ?? "engineering", enabled);
    return each((scaling, channel) => decodeInputText(fields[channel] ?? "", scaling));
  }
  const words = await client.readInputRegisters(REGISTER.analogInputs, spec.ai);
  const hasLoop = scalings.some((scaling, channel) => enabled[channel] && isCurrentLoop(scaling));
  const flags = hasLoop ? await readOutOfRange(session) : [];
  return each((scaling, channel) =>
    decodeInputWord(words[channel] ?? 0, scaling, isCurrentLoop(scaling) ? flags[channel] : undefined),
  );
}

export async function readAlarms(session: Session): Promise<AlarmState[]> {
  const { client, spec, route } = session;
  const modes = await readAlarmModes(session);
  const [high = [], low = []] =
    route === "dcon"
      ? hexFields(await client.ask("@AARAO"), /^(..)(..)$/, "the alarm states").map((mask) =>
          maskToBits(mask, spec.alarms),
        )
      : [await client.readCoils(COIL.highAlarm, spec.alarms), await client.readCoils(COIL.lowAlarm, spec.alarms)];
  return modes.map((mode, channel) => ({ mode, high: high[channel] === true, low: low[channel] === true }));
}

export async function clearAlarm(session: Session, channel: number, side: "high" | "low"): Promise<void> {
  checkChannel(channel, session.spec.alarms, "alarm");
  if (session.route === "dcon") return session.command(`@AAC${side === "high" ? "H" : "L"}C${channel}`);
  return session.client.writeCoil((side === "high" ? COIL.highAlarm : COIL.lowAlarm) + channel, true);
}
