import { hex, maskToBits } from "../../bytes.ts";
import { type AnalogInput, channelsUpTo } from "../io.ts";
import { read, setting, when } from "../meaning/dcon-command.ts";
import { hexField, ifAccepted } from "../replies.ts";
import type { SettingContext, SettingValue } from "../setting.ts";
import { type AnalogFormat, decodeInputText, readInputFields, statusOfText, textToNumber } from "./analog.ts";
import {
  formatChoices,
  formatSetting,
  MAINS_FILTER,
  maskField,
  maskSetting,
  typeChoices,
  typeField,
  typeSetting,
} from "./analog-settings.ts";
import type { Capability } from "./capability.ts";
import { configurationByte } from "./configuration.ts";
import { type Cell, type Field, fullMask, type ModuleSetting, readSetting } from "./fields.ts";
import { findRange, type Range } from "./ranges.ts";
import type { ModuleSession } from "./session.ts";
import { maskCommands, valueCommands } from "./words.ts";

export interface InputOptions {
  /** With a `mode`, the most that there can be. */
  count: number;
  /** The type codes that can be decoded. */
  ranges: readonly Range[];
  /** Those that may be written. None where no source confirms how, for this model. */
  offered: readonly Range[];
  /** `maybe`: a module that has no `$AA8Ci` has one type for all inputs. */
  typePerInput?: "yes" | "maybe";
  mask?: boolean;
  ohms?: boolean;
  /** A setting that decides how many inputs there are. */
  mode?: { setting: ModuleSetting; counts: Readonly<Record<string, number>> };
}

/** The ends of what a field can hold, in place of a range that is not known. */
const FIELD_LIMITS = { hex: { min: 0, max: 0xffff }, decimal: { min: -99_999, max: 99_999 } };

function countIn({ count, mode }: InputOptions, value: SettingValue | undefined): number {
  return mode?.counts[String(value)] ?? count;
}

async function countNow(session: ModuleSession, options: InputOptions): Promise<number> {
  return countIn(options, options.mode && (await readSetting(session, options.mode.setting)));
}

function ownType(options: InputOptions, channel: number): Cell {
  const place = async (session: ModuleSession): Promise<string> =>
    `C${hex(channel, (await countNow(session, options)) > 10 ? 2 : 1)}`;
  const ask = async (session: ModuleSession): Promise<number> => {
    const where = await place(session);
    const reply = await session.unlessIgnored("$AA8Ci", () => session.ask(`$AA8${where}`));
    return hexField(reply, new RegExp(`^${where}R(..)$`, "i"), `the type of AI${channel}`);
  };
  return {
    async get(session) {
      // Asked of AI0 alone, so that one refused channel is never given the type of the whole module.
      const shared =
        options.typePerInput === "maybe" &&
        (await session.remember(
          "one type",
          async () => (await ifAccepted(session.unlessIgnored("$AA8Ci", () => session.ask("$AA8C0")))) === undefined,
        ));
      return shared ? configurationByte("type").get(session) : ask(session);
    },
    set: async (session, code) => session.command(`$AA7${await place(session)}R${hex(code)}`),
  };
}

function typeOf(options: InputOptions, channel: number): ModuleSetting {
  const { ranges, offered, typePerInput, mode } = options;
  const choices = offered.length > 0 ? offered : ranges;
  const exists = ({ values }: SettingContext): boolean => channel < countIn(options, mode && values[mode.setting.key]);
  return {
    ...typeSetting(typePerInput ? channel : undefined, typeChoices(choices), choices[0]?.code ?? ""),
    ...(mode && channel >= countIn(options, mode.setting.factory) && { available: exists }),
    dcon: typeField(typePerInput ? ownType(options, channel) : configurationByte("type"), offered),
  };
}

function maskOf(options: InputOptions): ModuleSetting {
  const { count, mode } = options;
  if (!mode) return maskSetting(count);
  const present = async (session: ModuleSession): Promise<Field> => maskField(await countNow(session, options));
  return {
    ...maskSetting(countIn(options, mode.setting.factory)),
    domain: ({ values }) => ({ kind: "mask", bits: countIn(options, values[mode.setting.key]) }),
    dcon: {
      read: async (session) => (await present(session)).read(session),
      write: async (session, value, values) => (await present(session)).write(session, value, values),
    },
  };
}

function asSent(text: string, format: AnalogFormat, code: string): AnalogInput {
  const span = { unit: "", ...FIELD_LIMITS[format === "hex" ? "hex" : "decimal"], unscaledType: code };
  const status = statusOfText(text);
  return status ? { value: null, status, ...span } : { value: textToNumber(text, format), status: "ok", ...span };
}

function decode({ ranges }: InputOptions, text: string, format: AnalogFormat, code: string): AnalogInput {
  const range = findRange(ranges, code);
  const isScaled = format === "engineering" || (format === "ohms" ? range?.ohms : !range?.engineeringOnly);
  const input = range && isScaled ? decodeInputText(text, { range, format }) : asSent(text, format, code);
  return input.status === "disabled" ? input : { ...input, raw: text };
}

export function analogInputs(options: InputOptions): Capability {
  const { count, typePerInput, mode } = options;
  const format = formatSetting("ai", formatChoices(options.ohms ? ["percent", "ohms"] : ["percent"]));
  const types = channelsUpTo(typePerInput ? count : 1).map((channel) => typeOf(options, channel));
  const mask = options.mask ? maskOf(options) : undefined;

  async function readInputs(session: ModuleSession): Promise<AnalogInput[]> {
    const present = await countNow(session, options);
    const dataFormat = (await readSetting(session, format)) as AnalogFormat;
    // Without the mask, a disabled input still shows by its blank field.
    const bits = await session.remember("mask", async () => mask && ifAccepted(readSetting(session, mask)));
    const enabled = maskToBits(Number(bits ?? fullMask(present)), present);
    const codes: string[] = [];
    for (const type of types.slice(0, present)) codes.push(String(await readSetting(session, type)));
    const fields = await readInputFields(session.client, "#AA", dataFormat, enabled);
    return fields.map((text, channel) =>
      decode(options, enabled[channel] ? text : "", dataFormat, codes[typePerInput ? channel : 0] ?? ""),
    );
  }

  const channelField = count > 10 ? "<channel:h{1,2}>" : "<channel>";
  return {
    layout: { ai: count, ...(mode && { aiBySetting: { key: mode.setting.key, counts: mode.counts } }) },
    settings: [...(mode ? [mode.setting] : []), format, ...(mask ? [mask] : []), MAINS_FILTER, ...types],
    sources: (session) => [{ parts: ["ai"], read: async () => ({ ai: await readInputs(session) }) }],
    words: () => [
      ...valueCommands(count),
      ...(mask ? maskCommands(count) : []),
      ...when(
        typePerInput,
        read(`$AA8C${channelField}`, "Read an input's type", (data) => /R(..)$/.exec(data)?.[0].replace("R", "Type ")),
      ),
      ...when(typePerInput && options.offered.length, setting(`$AA7C${channelField}R<type>`, "Set an input's type")),
    ],
  };
}
