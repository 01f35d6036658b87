import type { Capability } from "../common/capability.ts";
import { configurationByte } from "../common/configuration.ts";
import { field, hexCode, listed, type ModuleSetting, part, readSetting } from "../common/fields.ts";
import type { ModuleSession } from "../common/session.ts";
import { channelsUpTo, type IoReading } from "../io.ts";
import { action, read } from "../meaning/dcon-command.ts";
import { checkChannel } from "../output-guard.ts";
import { hexField } from "../replies.ts";

const CHANNELS = 2;
const place = { tab: "di-do", group: "Measurement", effect: "now" } as const;

const MODES = [
  { value: "50", label: "50: Counter" },
  { value: "51", label: "51: Frequency" },
];
/** Counts have no unit. */
const UNITS: Record<string, Pick<IoReading, "counterUnit">> = { 50: {}, 51: { counterUnit: "Hz" } };

const MODE: ModuleSetting = {
  key: "counter.type",
  label: "Input type",
  help: "Whether both inputs count pulses or measure their frequency.",
  ...place,
  domain: { kind: "choice", choices: MODES, unlisted: /^[0-9A-F]{2}$/ },
  factory: "50",
  dcon: {
    ...field(configurationByte("type"), hexCode(2)),
    objection: (code) => (UNITS[String(code)] ? undefined : "Use 50 or 51."),
  },
};

const GATE_TIME: ModuleSetting = {
  key: "counter.gateTimeS",
  label: "Gate time",
  help: "How long a frequency is measured. The longer time gives finer steps.",
  ...place,
  domain: { kind: "choice", choices: [0.1, 1].map((value) => ({ value, label: `${value} s` })) },
  factory: 0.1,
  dcon: field(part(configurationByte("flags"), 2), listed([0.1, 1])),
};

async function readCounts(session: ModuleSession): Promise<IoReading> {
  const unit = UNITS[String(await readSetting(session, MODE))] ?? { counterUnit: "" };
  const counters: number[] = [];
  for (const channel of channelsUpTo(CHANNELS)) {
    counters.push(hexField(await session.client.dcon(`#AA${channel}`), /^>(.{8})$/, "a count"));
  }
  return { counters, ...unit };
}

/** The I-7080's. */
export const COUNTER_INPUTS: Capability = {
  layout: { counters: CHANNELS },
  settings: [MODE, GATE_TIME],
  sources: (session) => [{ parts: ["counters"], read: () => readCounts(session) }],
  commands: (session) => ({
    async clearCounter(channel) {
      checkChannel(channel, CHANNELS, "counter");
      await session.command(`$AA6${channel}`);
    },
  }),
  words: () => [
    read("#AA<channel>", "Read a count or frequency", (data) =>
      /^[0-9A-F]{8}$/i.test(data) ? `Value ${Number.parseInt(data, 16)}` : undefined,
    ),
    action("$AA6<channel>", "Reset a counter to its preset"),
  ],
};
