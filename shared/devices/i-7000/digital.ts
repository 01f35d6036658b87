import { bitsToMask, hex } from "../../bytes.ts";
import { MultidropError } from "../../errors.ts";
import type { Capability } from "../common/capability.ts";
import {
  type Digital,
  type DigitalCounts,
  decodeDigital,
  digitalSource,
  type OutputBank,
  readDconCounters,
  readDconLatches,
  storedByDriving,
  storedMask,
} from "../common/digital.ts";
import { bankCommands, type ChannelOptions, digitalChannels, outputBank } from "../common/digital-channels.ts";
import type { ModuleSession } from "../common/session.ts";
import { countReader, latchCommands, levelsReader } from "../common/words.ts";
import { channelsUpTo } from "../io.ts";
import { action, output, read, setting } from "../meaning/dcon-command.ts";
import { checkChannel, checkObeyed } from "../output-guard.ts";

export interface DigitalOptions extends Partial<DigitalCounts> {
  /** Its terminals are numbered from 1, and its outputs have this name. */
  countsFromOne?: "DO" | "RL";
  latches?: boolean;
}

function inputCounters(count: number): Capability {
  return {
    layout: { counters: count },
    sources: ({ client }) => [
      { parts: ["counters"], read: async () => ({ counters: await readDconCounters(client, "#AA", count) }) },
    ],
    commands: (session) => ({
      async clearCounter(channel) {
        checkChannel(channel, count, "counter");
        await session.command(`$AAC${hex(channel, 1)}`);
      },
    }),
    words: () => [read("#AA<channel>", "Read a counter", countReader), action("$AAC<channel>", "Clear a counter")],
  };
}

function inputLatches(counts: DigitalCounts): Capability {
  return {
    layout: { latches: true },
    sources: ({ client }) => [
      { parts: ["latches"], read: async () => ({ latches: await readDconLatches(client, counts) }) },
    ],
    commands: (session) => ({ clearLatches: () => session.command("$AAC") }),
    words: latchCommands,
  };
}

function safeValue(options: ChannelOptions): Capability {
  return {
    settings: [{ ...storedMask("safe", options.do), dcon: storedByDriving("S", outputBank(options), options.do) }],
    words: () => [read("~AA4S", "Read the safe value"), setting("~AA5S", "Store the outputs as the safe value")],
  };
}

export function digitalModel({ di = 0, do: outputs = 0, countsFromOne, latches = true }: DigitalOptions): Capability[] {
  const fromOne = (name: string, count: number): string[] =>
    channelsUpTo(count).map((channel) => `${name}${channel + 1}`);
  const options: ChannelOptions = {
    di,
    do: outputs,
    setAll: { command: "@AA", digits: Math.ceil(outputs / 4) },
    labels: countsFromOne && { diLabels: fromOne("DI", di), doLabels: fromOne(countsFromOne, outputs) },
  };
  return [
    digitalChannels(options),
    ...(di > 0 ? [inputCounters(di)] : []),
    ...(di > 0 && latches ? [inputLatches(options)] : []),
    ...(outputs > 0 ? [safeValue(options)] : []),
  ];
}

const TERMINALS = { di: 1, do: 2 };

async function readTerminals({ client }: ModuleSession): Promise<Digital & { alarmOn: boolean }> {
  const reply = await client.ask("@AADI");
  return { ...decodeDigital(TERMINALS, reply, /^[012](..)(..)$/), alarmOn: !reply.startsWith("0") };
}

const ALARM_OUTPUTS: OutputBank = {
  read: async (session) => bitsToMask((await readTerminals(session)).do),
  async drive(session, mask) {
    const { client } = session;
    if ((await readTerminals(session)).alarmOn) {
      throw new MultidropError("refused", "Both outputs are held by the module's alarm.", "Turn the alarm off first.");
    }
    await checkObeyed(client, client.dcon(`@AADO${hex(mask)}`, { once: true, anyAddress: true }));
  },
};

/** The digital input and the two outputs beside the analog input of an I-7011 or 7012. */
export const ALARM_TERMINALS: Capability = {
  layout: TERMINALS,
  sources: (session) => [digitalSource(TERMINALS, () => readTerminals(session))],
  commands: (session) => bankCommands(session, ALARM_OUTPUTS, TERMINALS.do),
  words: (layout) => [
    read("@AADI", "Read the digital channels", levelsReader(layout, /^.(..)(..)$/)),
    output("@AADO<mask>", "Set both outputs"),
  ],
};
