import { bitsToMask, hex } from "../../bytes.ts";
import type { IoDriver, IoLayout } from "../io.ts";
import { output, read, when } from "../meaning/dcon-command.ts";
import { checkChannel, sendOutputCommand } from "../output-guard.ts";
import type { Capability } from "./capability.ts";
import {
  checkMask,
  type Digital,
  type DigitalCounts,
  decodeDigital,
  digitalSource,
  type OutputBank,
  outputCommand,
} from "./digital.ts";
import { withBits } from "./fields.ts";
import type { ModuleSession } from "./session.ts";
import { levelsReader } from "./words.ts";

export interface ChannelOptions extends DigitalCounts {
  /** The command that sets all outputs, which the mask follows in this many digits. */
  setAll: { command: string; digits: number };
  /** No command is known for one output, so the others are written back with it. */
  allAtOnce?: boolean;
  labels?: Pick<IoLayout, "diLabels" | "doLabels">;
}

async function readLevels({ client }: ModuleSession, counts: DigitalCounts): Promise<Digital> {
  return decodeDigital(counts, await client.dcon("$AA6", { anyAddress: true }), /^!(..)(..)00$/);
}

export function outputBank(options: ChannelOptions): OutputBank {
  const { command, digits } = options.setAll;
  return {
    read: async (session) => bitsToMask((await readLevels(session, options)).do),
    drive: ({ client }, mask) => sendOutputCommand(client, command + hex(mask, digits)),
  };
}

/** The commands for a bank of outputs. Without `setOne`, the others are read and written back. */
export function bankCommands(
  session: ModuleSession,
  bank: OutputBank,
  count: number,
  setOne?: (channel: number, on: boolean) => string,
): Partial<IoDriver> {
  return {
    async writeOutputs(mask) {
      checkMask(mask, count);
      await bank.drive(session, mask);
    },
    async writeOutput(channel, on) {
      checkChannel(channel, count, "digital output");
      if (setOne) return sendOutputCommand(session.client, setOne(channel, on));
      return bank.drive(session, withBits(await bank.read(session), channel, 1, Number(on)));
    },
  };
}

export function digitalChannels(options: ChannelOptions): Capability {
  const { di, do: outputs, setAll, allAtOnce, labels } = options;
  return {
    layout: { di, do: outputs, ...labels },
    sources: (session) => [digitalSource(options, () => readLevels(session, options))],
    commands: (session) =>
      outputs > 0 ? bankCommands(session, outputBank(options), outputs, allAtOnce ? undefined : outputCommand) : {},
    words: (layout) => [
      read("$AA6", "Read the digital channels", levelsReader(layout, /^(..)(..)00$/), true),
      ...when(outputs, output(`${setAll.command}<mask:h{${setAll.digits}}>`, "Set all outputs")),
      ...when(outputs && !allAtOnce, output("#AA1<channel><on>", "Set one output: 01 on, 00 off")),
      ...when(
        outputs > 8 && !allAtOnce,
        output("#AAB<channel><on>", "Set one of the outputs from 8, which count from 0"),
      ),
    ],
  };
}
