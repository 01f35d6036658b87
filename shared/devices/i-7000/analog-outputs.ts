import { MultidropError } from "../../errors.ts";
import { type AnalogFormat, valueToText } from "../common/analog.ts";
import {
  type AnalogPort,
  checkWithinRange,
  STORED_LEVELS,
  storeByDriving,
  storedLevel,
} from "../common/analog-outputs.ts";
import { FORMAT_FIELD, formatChoices, formatSetting, typeChoices, typeField } from "../common/analog-settings.ts";
import type { Capability } from "../common/capability.ts";
import { configurationByte } from "../common/configuration.ts";
import { dconHex, type ModuleSetting, optional, part, readOnly, readSetting } from "../common/fields.ts";
import { findRange, type Range } from "../common/ranges.ts";
import type { ModuleSession } from "../common/session.ts";
import { type AnalogOutput, channelsUpTo } from "../io.ts";
import { type DconCommand, output, read, setting, when } from "../meaning/dcon-command.ts";
import { checkChannel, sendOutputCommand } from "../output-guard.ts";
import { badReply } from "../replies.ts";
import { CHANNEL_OUTPUT_TYPES, OUTPUT_TYPES } from "./ranges.ts";

export interface OutputOptions {
  /** With one output, the commands name no channel. */
  count: number;
  /** The type byte is written or only read, or each output has a type that is only read. */
  type: "write" | "read" | "per-output";
  /** Absent where values are always in engineering units. */
  format?: "write" | "read";
  /** Values are sent with their sign. */
  signed?: boolean;
  powerOn?: boolean;
}

const FULL_SCALE_HEX = 0xfff;
/** What a field can hold, in place of a range that is not known. */
const UNKNOWN_SPAN = { min: -9999, max: 9999, unit: "" };

/** The three formats differ in shape, so a value needs no setting to be understood. */
function formatOf(text: string): AnalogFormat {
  if (/^[+-]?\d\d\.\d{3}$/.test(text)) return "engineering";
  if (/^[+-]\d{3}\.\d\d$/.test(text)) return "percent";
  if (/^[0-9A-F]{3}$/i.test(text)) return "hex";
  throw badReply(text, "an output value");
}

function levelOf(text: string, range: Range | undefined): number {
  const format = formatOf(text);
  const sent = format === "hex" ? Number.parseInt(text, 16) : Number(text) + 0;
  if (!range || format === "engineering") return sent;
  return Number((range.min + (sent / (format === "hex" ? FULL_SCALE_HEX : 100)) * (range.max - range.min)).toFixed(3));
}

/** One output of a model. */
class Output implements AnalogPort {
  readonly type: ModuleSetting;
  readonly #options: OutputOptions;
  readonly #channel: number;
  readonly #ranges: readonly Range[];
  /** The channel as commands write it. */
  readonly #digit: string;

  constructor(options: OutputOptions, channel: number) {
    const own = options.type === "per-output";
    const shared = !own && options.count > 1;
    this.#options = options;
    this.#channel = channel;
    this.#digit = options.count > 1 ? String(channel) : "";
    this.#ranges = own ? CHANNEL_OUTPUT_TYPES : OUTPUT_TYPES;
    const cell = own ? part(optional("$AA9N", dconHex(`$AA9${channel}`, "")), 4, 4) : configurationByte("type");
    this.type = {
      key: shared ? "ao.type" : `ao.${channel}.type`,
      label: shared ? "Output type" : `AO${channel} type`,
      help: "The signal and the span that is put out.",
      tab: "ao",
      group: shared ? "Data" : `AO${channel}`,
      domain: typeChoices(this.#ranges, own ? 1 : 2),
      factory: own ? "2" : "32",
      effect: "now",
      dcon: typeField(cell, options.type === "write" ? this.#ranges : [], own ? 1 : 2),
    };
  }

  async #range(session: ModuleSession): Promise<{ code: string; range: Range | undefined }> {
    const code = String(await readSetting(session, this.type));
    return { code, range: findRange(this.#ranges, code) };
  }

  async read(session: ModuleSession): Promise<AnalogOutput> {
    const { code, range } = await this.#range(session);
    const ask = async (command: string): Promise<number> =>
      levelOf(await session.client.ask(command + this.#digit), range);
    const { min, max, unit } = range ?? UNKNOWN_SPAN;
    return {
      value: await ask("$AA8"),
      setpoint: await ask("$AA6"),
      unit,
      min,
      max,
      ...(!range && { unscaledType: code }),
    };
  }

  /** Rejects unless it is certain what a number sent to the output would mean. */
  async #settableRange(session: ModuleSession): Promise<Range> {
    const { code, range } = await this.#range(session);
    if (!range) {
      const message = `AO${this.#channel} has the type ${code}, whose range is not known, so it is not set.`;
      throw new MultidropError("unsupported", message, "Check that the model is the right one.");
    }
    if (this.#options.format && formatOf(await session.client.ask(`$AA6${this.#digit}`)) !== "engineering") {
      const message = `The ${session.spec.name} is set only in engineering units: no source confirms its ranges, on which the other formats rest.`;
      throw new MultidropError("unsupported", message, "Change its data format to engineering units.");
    }
    return range;
  }

  async drive(session: ModuleSession, value: number): Promise<void> {
    const range = await this.#settableRange(session);
    checkWithinRange(this.#channel, value, range);
    const text = valueToText(value, { range, format: "engineering" });
    await sendOutputCommand(session.client, `#AA${this.#digit}${this.#options.signed ? text : text.replace("+", "")}`);
  }

  stored(name: keyof typeof STORED_LEVELS): ModuleSetting {
    const commands = STORED_LEVELS[name];
    const ask = (session: ModuleSession): Promise<string> =>
      session.unlessIgnored(commands.read, () => session.ask(commands.read + this.#digit));
    return {
      ...storedLevel(
        name,
        this.#channel,
        ({ values }) => findRange(this.#ranges, values[this.type.key]) ?? UNKNOWN_SPAN,
      ),
      dcon: {
        read: async (session) => levelOf(await ask(session), (await this.#range(session)).range),
        write: async (session, value) => {
          await this.#settableRange(session);
          await storeByDriving(session, this, Number(value), commands.store + this.#digit);
        },
        movesOutputs: true,
      },
    };
  }
}

function outputWords({ count, type, powerOn }: OutputOptions): DconCommand[] {
  const channel = count > 1 ? "<channel>" : "";
  return [
    read(`$AA8${channel}`, "Read the analog output", (data) => `The output is at ${data}`),
    read(`$AA6${channel}`, "Read the analog setpoint", (data) => `Setpoint ${data}`),
    output(`#AA${channel}<value:.{3,7}>`, "Set the analog output"),
    read(`~AA4${channel}`, "Read the analog safe value"),
    setting(`~AA5${channel}`, "Store the analog output as the safe value"),
    setting(`$AA4${channel}`, "Store the analog output as the power-on value"),
    ...when(powerOn, read(`$AA7${channel}`, "Read the analog power-on value")),
    ...when(type === "per-output", read("$AA9<channel>", "Read the output's type and slew rate")),
  ];
}

export function analogOutputs(options: OutputOptions): Capability {
  const { count, powerOn } = options;
  const outputs = channelsUpTo(count).map((channel) => new Output(options, channel));
  const format = formatSetting("ao", formatChoices(["percent"]));
  const readAll = async (session: ModuleSession): Promise<AnalogOutput[]> => {
    const levels: AnalogOutput[] = [];
    for (const port of outputs) levels.push(await port.read(session));
    return levels;
  };
  return {
    layout: { ao: count },
    settings: [
      ...when(options.format, options.format === "read" ? { ...format, dcon: readOnly(FORMAT_FIELD.read) } : format),
      ...outputs.slice(0, options.type === "per-output" ? count : 1).map(({ type }) => type),
      ...outputs.flatMap((port) => [...when(powerOn, port.stored("powerOn")), port.stored("safe")]),
    ],
    sources: (session) => [{ parts: ["ao"], read: async () => ({ ao: await readAll(session) }) }],
    commands: (session) => ({
      async writeAnalog(channel, value) {
        checkChannel(channel, count, "analog output");
        // With a type that has changed since it was read, the same digits would be another signal.
        session.forget();
        await outputs[channel]?.drive(session, value);
      },
    }),
    words: () => outputWords(options),
    warn: (_context, changes) =>
      when(
        "ao.type" in changes,
        "A new type changes the signal on every output at once. Check the power-on and safe values afterwards.",
      ),
  };
}
