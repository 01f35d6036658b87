import { MultidropError } from "../../../errors.ts";
import { startSoftInit } from "../../common/configuration.ts";
import { readParts, takeDconResetFlag } from "../../common/device.ts";
import { digitalSource } from "../../common/digital.ts";
import { dconWatchdogCommands, readWatchdog } from "../../common/watchdog.ts";
import type { AnalogOutput, IoDriver, IoPart, IoReading, WatchdogState } from "../../io.ts";
import { channelsUpTo } from "../../io.ts";
import { checkChannel, isTimedOut, TIMED_OUT_COIL } from "../../output-guard.ts";
import type { PartSource } from "../../parts.ts";
import { ifAccepted } from "../../replies.ts";
import { COIL, REGISTER } from "../registers.ts";
import { outputScaling } from "../settings/analog-outputs.ts";
import { WATCHDOG } from "../settings/watchdog.ts";
import type { Session } from "../specs.ts";
import { clearAlarm, readAlarms, readAnalogInputs } from "./analog-inputs.ts";
import { driveAnalog, readAnalogOutput } from "./analog-outputs.ts";
import { createCalibration } from "./calibration.ts";
import { digitalCommands, readCounters, readDigital, readLatches } from "./digital.ts";

const MOST_SOFT_INIT_SECONDS = 60;

async function readAnalogOutputs(session: Session): Promise<AnalogOutput[]> {
  const outputs: AnalogOutput[] = [];
  for (const channel of channelsUpTo(session.spec.ao)) {
    outputs.push(await readAnalogOutput(session, channel, await outputScaling(session, channel)));
  }
  return outputs;
}

async function readWatchdogAndCount(session: Session): Promise<WatchdogState> {
  const state = await readWatchdog(session, WATCHDOG);
  if (session.route === "dcon") return state;
  const count = await ifAccepted(session.client.readHoldingRegisters(REGISTER.timeoutCount, 1));
  return count ? { ...state, timeoutCount: count[0] } : state;
}

function partSources(session: Session): PartSource[] {
  const { spec, route } = session;
  const source = <Part extends IoPart>(
    part: Part,
    count: number,
    read: (session: Session) => Promise<IoReading[Part]>,
  ): PartSource[] => (count > 0 ? [{ parts: [part], read: async () => ({ [part]: await read(session) }) }] : []);
  return [
    ...(route === "dcon"
      ? [digitalSource(spec, () => readDigital(session, { di: true, do: true }))]
      : [
          ...source("di", spec.di, async () => (await readDigital(session, { di: true, do: false })).di),
          ...source("do", spec.do, async () => (await readDigital(session, { di: false, do: true })).do),
        ]),
    ...source("counters", spec.di, readCounters),
    ...source("ai", spec.ai, readAnalogInputs),
    ...source("ao", spec.ao, readAnalogOutputs),
    ...source("latches", spec.di + spec.do, readLatches),
    ...source("alarms", spec.alarms, readAlarms),
    ...source("watchdog", 1, readWatchdogAndCount),
  ];
}

async function takeResetFlag({ client, route }: Session): Promise<boolean> {
  if (route === "dcon") return takeDconResetFlag(client);
  // Not `readCoils`: its retry after a lost reply would find the flag already cleared.
  const reply = await client.modbus(Uint8Array.of(1, COIL.resetFlag >> 8, COIL.resetFlag & 0xff, 0, 1), { once: true });
  return ((reply[2] ?? 0) & 1) === 1;
}

function watchdogCommands(session: Session): Partial<IoDriver> {
  const { client } = session;
  if (session.route === "dcon") return dconWatchdogCommands(session);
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
    read: readParts(session, partSources(session)),
    takeResetFlag: () => takeResetFlag(session),
    ...digitalCommands(session),
    ...watchdogCommands(session),
    ...(spec.ao > 0 && { writeAnalog: (channel, value) => writeAnalog(session, channel, value) }),
    ...(spec.alarms > 0 && { clearAlarm: (channel, side) => clearAlarm(session, channel, side) }),
    ...(spec.softInit && session.route === "dcon" && { softInit: (seconds) => softInit(session, seconds) }),
    ...(calibration && { calibration }),
  };
}
