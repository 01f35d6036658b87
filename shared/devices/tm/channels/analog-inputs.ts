import { maskToBits } from "../../../bytes.ts";
import { hasCode } from "../../../errors.ts";
import type { AlarmState, AnalogInput } from "../../io.ts";
import { checkChannel } from "../../output-guard.ts";
import { badReply, hexFields, ifAnswered } from "../../replies.ts";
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

function decodeEach(
  { scalings, enabled }: InputSetup,
  decode: (scaling: Scaling, channel: number) => AnalogInput,
): AnalogInput[] {
  return scalings.map((scaling, channel) =>
    enabled[channel] ? decode(scaling, channel) : inputReading("disabled", scaling),
  );
}

async function readText({ client }: Session, command: string, setup: InputSetup): Promise<AnalogInput[]> {
  const reply = await client.dcon(command);
  if (!reply.startsWith(">")) throw badReply(reply, "a list of values");
  const fields = splitInputs(reply.slice(1), setup.scalings[0]?.format ?? "engineering", setup.enabled);
  return decodeEach(setup, (scaling, channel) => decodeInputText(fields[channel] ?? "", scaling));
}

/**
 * The manual gives no curves for the built-in thermistors, so the module itself is asked what the resistances mean:
 * `$AAA` answers in hex whatever the data format is. Without that command the readings stay in ohms.
 */
async function readOhms(session: Session, setup: InputSetup): Promise<AnalogInput[]> {
  const resistances = await readText(session, "#AA", setup);
  const inHex = { ...setup, scalings: setup.scalings.map((scaling): Scaling => ({ ...scaling, format: "hex" })) };
  const convert = (): Promise<AnalogInput[]> => readText(session, "$AAA", inHex);
  // Decided once, so that a lost reply cannot switch the unit in the middle of a log.
  if (!(await session.remember("converts", () => ifAnswered(convert())))) return resistances;
  return (await convert()).map((temperature, channel) => {
    const ohms = resistances[channel]?.value;
    return temperature.status === "ok" && typeof ohms === "number" ? { ...temperature, ohms } : temperature;
  });
}

export async function readAnalogInputs(session: Session): Promise<AnalogInput[]> {
  const { client, spec } = session;
  const setup = await session.remember("inputs", () => readSetup(session));
  const { scalings, enabled } = setup;
  if (session.route === "dcon") {
    return scalings[0]?.format === "ohms" ? readOhms(session, setup) : readText(session, "#AA", setup);
  }
  const words = await client.readInputRegisters(REGISTER.analogInputs, spec.ai);
  const hasLoop = scalings.some((scaling, channel) => enabled[channel] && isCurrentLoop(scaling));
  const flags = hasLoop ? await readOutOfRange(session) : [];
  return decodeEach(setup, (scaling, channel) =>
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
