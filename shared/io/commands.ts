import { z } from "zod";
import { bitsToMask, hex } from "../bytes.ts";
import type { Device } from "../devices/device.ts";
import { channelsUpTo, type IoReading } from "../devices/io.ts";
import { checkChannel } from "../devices/output-guard.ts";
import { isLostReply, MultidropError } from "../errors.ts";
import { ioOf, ioWith } from "./abilities.ts";
import { sameOutput } from "./format.ts";

export const ALARM_SIDES = ["high", "low"] as const;
const channel = z.int().min(0).max(255);

/** Everything that can be asked of live I/O, named as the driver's methods are. */
export const ioCommandSchema = z.discriminatedUnion("kind", [
  z.object({ kind: z.literal("writeOutputs"), mask: z.int().min(0) }),
  z.object({ kind: z.literal("writeOutput"), channel, on: z.boolean() }),
  z.object({ kind: z.literal("writeAnalog"), channel, value: z.number() }),
  // These two clear all channels, and both sides, where none is named.
  z.object({ kind: z.literal("clearCounter"), channel: channel.optional() }),
  z.object({ kind: z.literal("clearAlarm"), channel: channel.optional(), side: z.enum(ALARM_SIDES).optional() }),
  z.object({ kind: z.literal("softInit"), seconds: z.int().min(1).max(60) }),
  z.object({
    kind: z.enum([
      "clearLatches",
      "resetWatchdog",
      "clearTimeoutCount",
      "sendHostOk",
      "takeResetFlag",
      "sampleSynchronized",
    ]),
  }),
]);
export type IoCommand = z.infer<typeof ioCommandSchema>;

/** What the commands that ask something found out. */
export interface IoAnswers {
  resetFlag?: boolean;
  synchronized?: { di: boolean[]; do: boolean[]; fresh: boolean };
}

/** The outputs that alarms hold. */
export function heldOutputs(reading: IoReading | undefined): number[] {
  return (reading?.alarms ?? []).flatMap((alarm, index) => (alarm.mode === "off" ? [] : [index]));
}

async function checkNotHeld(device: Device, moves: (output: number, on: boolean) => boolean): Promise<void> {
  if (!device.model.io?.alarms) return;
  const reading = await ioOf(device).read(["alarms", "do"]);
  const held = heldOutputs(reading).find((output) => moves(output, reading.do?.[output] ?? false));
  if (held === undefined) return;
  throw new MultidropError(
    "refused",
    `Output ${held} is held by the alarm of analog input ${held}.`,
    "Turn that alarm off to set the output by hand.",
  );
}

/** Rejects a command that the module cannot take. It may read, and never writes. */
export async function checkCommand(device: Device, command: IoCommand): Promise<void> {
  const io = ioWith(device, command.kind);
  const countOf = (part: "do" | "ao" | "counters" | "alarms"): number => device.model.io?.[part] ?? 0;
  switch (command.kind) {
    case "writeOutputs": {
      const highest = 2 ** countOf("do") - 1;
      if (command.mask > highest) {
        const message = `0x${hex(command.mask)} sets outputs that the ${device.model.name} does not have.`;
        throw new MultidropError("invalid-value", message, `Use 0x00 to 0x${hex(highest)}.`);
      }
      return checkNotHeld(device, (output, on) => Boolean((command.mask >> output) & 1) !== on);
    }
    case "writeOutput":
      checkChannel(command.channel, countOf("do"), "digital output");
      return checkNotHeld(device, (output) => output === command.channel);
    case "writeAnalog": {
      checkChannel(command.channel, countOf("ao"), "analog output");
      const output = (await io.read(["ao"])).ao?.[command.channel];
      if (output && (command.value < output.min || command.value > output.max)) {
        throw new MultidropError(
          "invalid-value",
          `${command.value} ${output.unit} is outside the range of analog output ${command.channel}.`,
          `Use ${output.min} to ${output.max} ${output.unit}, or change the output's type.`,
        );
      }
      return;
    }
    case "clearCounter":
      return checkChannel(command.channel ?? 0, countOf("counters"), "counter");
    case "clearAlarm":
      return checkChannel(command.channel ?? 0, countOf("alarms"), "alarm");
  }
}

/** A write whose reply is lost may have worked, so the module is asked instead of being told again. */
async function settle(
  device: Device,
  write: Promise<void>,
  part: "do" | "ao",
  took: (reading: IoReading) => boolean,
): Promise<void> {
  try {
    await write;
  } catch (error) {
    if (!isLostReply(error) || !took(await ioOf(device).read([part]))) throw error;
  }
}

function namedOrAll(named: number | undefined, count = 0): number[] {
  return named === undefined ? channelsUpTo(count) : [named];
}

async function runCommand(device: Device, command: IoCommand, answers: IoAnswers): Promise<void> {
  const io = ioWith(device, command.kind);
  switch (command.kind) {
    case "writeOutputs":
      return settle(device, io.writeOutputs(command.mask), "do", (now) => bitsToMask(now.do ?? []) === command.mask);
    case "writeOutput": {
      const write = io.writeOutput(command.channel, command.on);
      return settle(device, write, "do", (now) => now.do?.[command.channel] === command.on);
    }
    case "writeAnalog":
      return settle(device, io.writeAnalog(command.channel, command.value), "ao", (now) => {
        const output = now.ao?.[command.channel];
        return !!output && sameOutput(output.setpoint, command.value, output);
      });
    case "clearCounter":
      for (const index of namedOrAll(command.channel, device.model.io?.counters)) await io.clearCounter(index);
      return;
    case "clearAlarm":
      for (const index of namedOrAll(command.channel, device.model.io?.alarms)) {
        for (const side of command.side ? [command.side] : ALARM_SIDES) await io.clearAlarm(index, side);
      }
      return;
    case "softInit":
      return io.softInit(command.seconds);
    case "takeResetFlag":
      answers.resetFlag = await io.takeResetFlag();
      return;
    case "sampleSynchronized":
      answers.synchronized = await io.sampleSynchronized();
      return;
    default:
      return io[command.kind]();
  }
}

/** Checks every command, and only then runs them in order. A failure leaves the rest unsent. */
export async function runCommands(device: Device, commands: readonly IoCommand[]): Promise<IoAnswers> {
  for (const command of commands) await checkCommand(device, command);
  const answers: IoAnswers = {};
  for (const [done, command] of commands.entries()) {
    try {
      await runCommand(device, command, answers);
    } catch (error) {
      if (done === 0 || !(error instanceof MultidropError)) throw error;
      const progress = `The first ${done} of ${commands.length} commands took effect.`;
      throw new MultidropError(error.code, `${error.message} ${progress}`, error.hint);
    }
  }
  return answers;
}
