import type { Domain, Setting } from "../setting.ts";
import { ANALOG_FORMATS, type AnalogFormat } from "./analog.ts";
import { configurationByte } from "./configuration.ts";
import {
  type Cell,
  dconHex,
  type Field,
  FLAG,
  field,
  fullMask,
  hexCode,
  listed,
  type ModuleSetting,
  optional,
  part,
  readOnly,
  WHOLE,
} from "./fields.ts";
import { findRange, type Range, rangeChoices } from "./ranges.ts";

const FORMAT_LABELS: Record<AnalogFormat, string> = {
  engineering: "Engineering units",
  hex: "Two's complement hex",
  percent: "Percent of full scale",
  ohms: "Ohms",
};

/** Engineering units and hex, which every protocol has, and these. */
export function formatChoices(more: readonly AnalogFormat[]): Domain {
  const formats: AnalogFormat[] = ["engineering", "hex", ...more];
  return { kind: "choice", choices: formats.map((value) => ({ value, label: FORMAT_LABELS[value] })) };
}

export const FORMAT_FIELD = field(part(configurationByte("flags"), 0, 2), listed(ANALOG_FORMATS));

export function formatSetting(tab: "ai" | "ao", domain: Setting["domain"]): ModuleSetting {
  return {
    key: "analogFormat",
    label: "Data format",
    help: "How values travel on the line, which matters to your PLC or program. Multidrop decodes them all.",
    tab,
    group: "Data",
    domain,
    factory: "engineering",
    effect: "now",
    dcon: FORMAT_FIELD,
  };
}

/** Without a channel, it is the type of all inputs. */
export function typeSetting(channel: number | undefined, domain: Domain, factory: string): Setting {
  return {
    key: channel === undefined ? "ai.type" : `ai.${channel}.type`,
    label: channel === undefined ? "Input type" : `AI${channel} type`,
    help: "The signal and the span that is measured.",
    tab: "ai",
    group: "Input types",
    domain,
    factory,
    effect: "now",
  };
}

/** A module may hold a code that is not in the list. It shows as the code, and a project keeps it. */
export function typeChoices(ranges: readonly Range[], digits = 2): Domain {
  return { ...rangeChoices(ranges), unlisted: new RegExp(`^[0-9A-F]{${digits}}$`) };
}

/** Only the `offered` codes are written. With none, the type is only read. */
export function typeField(cell: Cell, offered: readonly Range[], digits = 2): Field {
  const plain = field(cell, hexCode(digits));
  if (offered.length === 0) return readOnly(plain.read);
  const codes = offered
    .map(({ code }) => code)
    .sort()
    .join(", ");
  return { ...plain, objection: (code) => (findRange(offered, code) ? undefined : `Use one of ${codes}.`) };
}

export function maskField(count: number): Field {
  return field(part(optional("$AA6", dconHex("$AA6", "$AA5", 2 * Math.ceil(count / 8))), 0, count), WHOLE);
}

export function maskSetting(count: number): ModuleSetting {
  return {
    key: "ai.enabled",
    label: "Enabled inputs",
    help: "The inputs share one converter, so disabling the unused ones updates the others more often.",
    tab: "ai",
    group: "Data",
    domain: { kind: "mask", bits: count },
    factory: fullMask(count),
    effect: "now",
    dcon: maskField(count),
  };
}

export const FAST_MODE: ModuleSetting = {
  key: "ai.fastMode",
  label: "Fast mode",
  help: "More samples a second, with fewer bits. Only some variants of the model have it.",
  tab: "ai",
  group: "Data",
  domain: { kind: "boolean" },
  factory: false,
  effect: "now",
  dcon: field(part(configurationByte("flags"), 5), FLAG),
};

export const MAINS_FILTER: ModuleSetting = {
  key: "ai.filterHz",
  label: "Mains filter",
  help: "The frequency of the hum that is filtered out: that of your mains.",
  tab: "ai",
  group: "Data",
  domain: { kind: "choice", choices: [50, 60].map((value) => ({ value, label: `${value} Hz` })) },
  factory: 60,
  effect: "now",
  dcon: field(part(configurationByte("flags"), 7), listed([60, 50])),
};
