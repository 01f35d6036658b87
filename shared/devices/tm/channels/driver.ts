import { hasCode, MultidropError } from "../../../errors.ts";
import type { AnalogOutput, IoDriver, IoPart, IoReading, WatchdogState } from "../../io.ts";
import { checkChannel, isTimedOut, TIMED_OUT_COIL } from "../../output-guard.ts";
import { hexField } from "../../replies.ts";
import { startSoftInit } from "../configuration.ts";
import { readSetting } from "../fields.ts";
import { COIL, REGISTER } from "../registers.ts";
import { Session } from "../session.ts";
import { outputScaling } from "../settings/analog-outputs.ts";
import { WATCHDOG_ENABLED, WATCHDOG_TIMEOUT } from "../settings/watchdog.ts";
import { channels, hasWatchdog } from "../specs.ts";
import { clearAlarm, readAlarms, readAnalogInputs } from "./analog-inputs.ts";
import { driveAnalog, readAnalogOutput } from "./analog-outputs.ts";
import { createCalibration } from "./calibration.ts";
import { digitalCommands, readCounters, readDigital, readLatches } from "./digital.ts";

const MOST_SOFT_INIT_SECONDS = 60;

async function readWatchdog({ client, spec, standing }: Session): Promise<WatchdogState> {
  // A module may switch its watchdog off when it times out, so nothing here comes from memory.
  const fresh = new Session(client, spec, standing);
  const state = {
    enabled: Boolean(await readSetting(fresh, WATCHDOG_ENABLED)),
    timeoutS: Number(await readSetting(fresh, WATCHDOG_TIMEOUT)),
    timedOut: await isTimedOut(fresh.client),
  };
  if (fresh.route === "dcon") return state;
  return { ...state, timeoutCount: (await client.readHoldingRegisters(REGISTER.timeoutCount, 1))[0] };
}

async function readAnalogOutputs(session: Session): Promise<AnalogOutput[]> {
  const outputs: AnalogOutput[] = [];
  for (const channel of channels(session.spec.ao)) {
    outputs.push(await readAnalogOutput(session, channel, await outputScaling(session, channel)));
  }
  return outputs;
}

async function readParts(session: Session, parts: readonly IoPart[]): Promise<IoReading> {
  const { spec } = session;
  const wants = (name: IoPart, count: number): boolean => count > 0 && parts.includes(name);
  const reading: IoReading = {};
  const wanted = { di: wants("di", spec.di), do: wants("do", spec.do) };
  if (wanted.di || wanted.do) {
    const digital = await readDigital(session, wanted);
    if (wanted.di) reading.di = digital.di;
    if (wanted.do) reading.do = digital.do;
  }
  if (wants("counters", spec.di)) reading.counters = await readCounters(session);
  if (wants("ai", spec.ai)) reading.ai = await readAnalogInputs(session);
  if (wants("ao", spec.ao)) reading.ao = await readAnalogOutputs(session);
  if (wants("latches", spec.di + spec.do)) reading.latches = await readLatches(session);
  if (wants("alarms", spec.alarms)) reading.alarms = await readAlarms(session);
  if (wants("watchdog", spec.do + spec.ao)) reading.watchdog = await readWatchdog(session);
  return reading;
}

async function takeResetFlag({ client, route }: Session): Promise<boolean> {
  if (route === "dcon") return hexField(await client.ask("$AA5", { once: true }), /^(.)$/, "a reset flag") === 1;
  // Not `readCoils`: its retry after a lost reply would find the flag already cleared.
  const reply = await client.modbus(Uint8Array.of(1, COIL.resetFlag >> 8, COIL.resetFlag & 0xff, 0, 1), { once: true });
  return ((reply[2] ?? 0) & 1) === 1;
}

function watchdogCommands(session: Session): Partial<IoDriver> {
  const { client } = session;
  if (!hasWatchdog(session.spec)) return {};
  if (session.route === "dcon") {
    return { resetWatchdog: () => session.command("~AA1"), sendHostOk: () => client.broadcast("~**") };
  }
  return {
    resetWatchdog: () => client.writeCoil(TIMED_OUT_COIL, true),
    clearTimeoutCount: () => client.writeRegister(REGISTER.timeoutCount, 0),
    // Modbus has no host-OK frame, so a harmless read stands in for one.
    async sendHostOk() {
      await isTimedOut(session.client);
    },
  };
}

async function writeAnalog(session: Session, channel: number, value: number): Promise<void> {
  checkChannel(channel, session.spec.ao, "analog output");
  // With a type or format that has changed since it was read, the same digits would be another output.
  session.forget();
  await driveAnalog(session, channel, value, await outputScaling(session, channel));
}

async function softInit(session: Session, seconds: number): Promise<void> {
  if (!Number.isInteger(seconds) || seconds < 0 || seconds > MOST_SOFT_INIT_SECONDS) {
    throw new MultidropError(
      "invalid-value",
      `Soft INIT lasts a whole number of seconds, up to ${MOST_SOFT_INIT_SECONDS}.`,
    );
  }
  await startSoftInit(session, seconds);
}

export function createIoDriver(session: Session): IoDriver {
  const { spec } = session;
  const calibration = createCalibration(session);
  return {
    async read(parts) {
      try {
        return await readParts(session, parts);
      } catch (error) {
        // The module may have been set up differently, or swapped for another, by the time it answers again.
        if (!hasCode(error, "stopped")) session.forget();
        throw error;
      }
    },
    takeResetFlag: () => takeResetFlag(session),
    ...digitalCommands(session),
    ...watchdogCommands(session),
    ...(spec.ao > 0 && { writeAnalog: (channel, value) => writeAnalog(session, channel, value) }),
    ...(spec.alarms > 0 && { clearAlarm: (channel, side) => clearAlarm(session, channel, side) }),
    ...(spec.softInit && session.route === "dcon" && { softInit: (seconds) => softInit(session, seconds) }),
    ...(calibration && { calibration }),
  };
}
