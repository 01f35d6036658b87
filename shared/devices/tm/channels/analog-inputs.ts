import { hex, maskToBits } from "../../../bytes.ts";
import { decodeInputText, decodeInputWord, inputReading, readInputFields, type Scaling } from "../../common/analog.ts";
import { readSetting } from "../../common/fields.ts";
import type { AlarmState, AnalogInput } from "../../io.ts";
import { channelsUpTo } from "../../io.ts";
import { checkChannel } from "../../output-guard.ts";
import { hexFields, ifAccepted, ifAnswered } from "../../replies.ts";
import { COIL, REGISTER } from "../registers.ts";
import { readAlarmModes } from "../settings/alarms.ts";
import { enabledInputs, inputScaling } from "../settings/analog-inputs.ts";
import { TEMPERATURE_SCALE } from "../settings/thermistors.ts";
import type { Session } from "../specs.ts";

interface InputSetup {
  scalings: Scaling[];
  enabled: boolean[];
}

async function readSetup(session: Session): Promise<InputSetup> {
  const { spec } = session;
  const scale = spec.thermistor ? await readSetting(session, TEMPERATURE_SCALE) : undefined;
  const temperatureUnit = scale === undefined ? undefined : scale === "F" ? "°F" : "°C";
  const scalings: Scaling[] = [];
  for (const channel of channelsUpTo(spec.ai))
    scalings.push({ ...(await inputScaling(session, channel)), temperatureUnit });
  return { scalings, enabled: maskToBits(Number(await readSetting(session, enabledInputs(spec))), spec.ai) };
}

/** The out-of-range bits mean something for 0 to 20 mA and 4 to 20 mA only. */
function isCurrentLoop({ range }: Scaling): boolean {
  return range.unit === "mA" && range.min >= 0;
}

async function readOutOfRange({ client, spec }: Session): Promise<boolean[]> {
  return (
    (await ifAccepted(
      client.readDiscreteInputs(spec.do > 0 ? COIL.outOfRangeBesideOutputs : COIL.outOfRange, spec.ai),
    )) ?? []
  );
}

function decodeEach(
  { scalings, enabled }: InputSetup,
  raws: readonly string[],
  decode: (scaling: Scaling, channel: number) => AnalogInput,
): AnalogInput[] {
  return scalings.map((scaling, channel) =>
    enabled[channel] ? { ...decode(scaling, channel), raw: raws[channel] } : inputReading("disabled", scaling),
  );
}

async function readText({ client }: Session, command: string, setup: InputSetup): Promise<AnalogInput[]> {
  const fields = await readInputFields(client, command, setup.scalings[0]?.format ?? "engineering", setup.enabled);
  return decodeEach(setup, fields, (scaling, channel) => decodeInputText(fields[channel] ?? "", scaling));
}

/**
 * The manual gives no curves for the built-in thermistors, so the module itself is asked what the resistances mean:
 * `$AAA` answers in hex whatever the data format is. The tM-TH8's own manual lacks that command; without it the
 * readings stay in ohms.
 */
async function readOhms(session: Session, setup: InputSetup): Promise<AnalogInput[]> {
  const resistances = await readText(session, "#AA", setup);
  const inHex = { ...setup, scalings: setup.scalings.map((scaling): Scaling => ({ ...scaling, format: "hex" })) };
  const convert = (): Promise<AnalogInput[]> => readText(session, "$AAA", inHex);
  // Decided once, so that a lost reply cannot switch the unit in the middle of a log.
  if (!(await session.remember("converts", () => ifAnswered(convert())))) return resistances;
  return (await convert()).map((temperature, channel) => {
    const { value: ohms, raw } = resistances[channel] ?? {};
    return temperature.status === "ok" && typeof ohms === "number"
      ? { ...temperature, ohms, raw }
      : { ...temperature, raw };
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
  const raws = words.map((word) => `0x${hex(word, 4)}`);
  return decodeEach(setup, raws, (scaling, channel) =>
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
