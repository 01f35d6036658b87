import type { Device } from "../devices/device.ts";
import type { IoDriver } from "../devices/io.ts";
import { MultidropError } from "../errors.ts";

/** The commands that depend on the model and its protocol, each with the words for it. */
const ABILITIES = {
  writeOutputs: "set digital outputs",
  writeOutput: "set a digital output",
  writeAnalog: "set an analog output",
  clearLatches: "clear latches",
  clearCounter: "clear a counter",
  clearAlarm: "clear an alarm",
  sampleSynchronized: "take a synchronized sample",
  takeResetFlag: "report its reset flag",
  resetWatchdog: "reset a watchdog",
  clearTimeoutCount: "clear a timeout count",
  sendHostOk: "take a host-OK signal",
  softInit: "enter soft INIT",
  calibration: "be calibrated",
} as const satisfies Record<Exclude<keyof IoDriver, "read">, string>;

type DriverAbility = keyof typeof ABILITIES;
export type IoAbility = DriverAbility | "reloadFactory";

export function abilitiesOf(io: IoDriver): IoAbility[] {
  const abilities = (Object.keys(ABILITIES) as DriverAbility[]).filter((name) => io[name]);
  return io.calibration?.reloadFactory ? [...abilities, "reloadFactory"] : abilities;
}

export function ioOf(device: Device): IoDriver {
  if (device.io) return device.io;
  throw new MultidropError(
    "unsupported",
    `The ${device.model.name} has no inputs or outputs that can be reached here.`,
  );
}

/** The device's driver, known to have this command. */
export function ioWith<Name extends DriverAbility>(
  device: Device,
  name: Name,
): IoDriver & Required<Pick<IoDriver, Name>> {
  const io = ioOf(device);
  if (io[name]) return io as IoDriver & Required<Pick<IoDriver, Name>>;
  throw new MultidropError(
    "unsupported",
    `This ${device.model.name} cannot ${ABILITIES[name]}.`,
    "The model lacks that command, or has it in another protocol only.",
  );
}
