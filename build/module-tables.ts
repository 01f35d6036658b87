import { writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { models } from "../shared/devices/catalogue.ts";
import type { Model } from "../shared/devices/model.ts";
import { type Domain, domainOf, type Setting } from "../shared/devices/setting.ts";
import { factoryValues } from "../shared/devices/validation.ts";
import { describeDomain, formatValue } from "../shared/devices/values.ts";

export const MODULES_PAGE = fileURLToPath(new URL("../docs/modules.md", import.meta.url));

const EFFECTS: Record<Setting["effect"], string> = { now: "at once", restart: "after a restart", init: "INIT" };

function table(headings: string[], rows: string[][]): string {
  const line = (cells: string[]): string => `| ${cells.map((cell) => cell.replaceAll("|", "\\|")).join(" | ")} |`;
  return [line(headings), `|${"---|".repeat(headings.length)}`, ...rows.map(line)].join("\n");
}

function unique(texts: string[]): string[] {
  return [...new Set(texts)];
}

function allowedValues(domain: Domain): string {
  if (domain.kind === "mask") return "a mask";
  if (domain.kind !== "choice") return describeDomain(domain);
  const choices = domain.choices.map(({ value, label }) => {
    const meaning = label.replace(`${value}: `, "");
    const addsNothing = meaning.toLowerCase() === String(value).toLowerCase();
    return addsNothing ? `\`${value}\`` : `\`${value}\` (${meaning})`;
  });
  return choices.join(", ");
}

interface Row {
  key: string;
  meaning: string;
  allowed: string;
  effect: string;
  /** For each model, the factory values of the settings that this row stands for. */
  factory: Map<string, string[]>;
}

/** One row for all the channels, ports and models that share a setting. */
function settingRows(family: readonly Model[]): Row[] {
  const rows = new Map<string, Row>();
  for (const model of family) {
    // With no protocol chosen, a setting shows everything that any protocol allows.
    const { protocol: _protocol, ...values } = factoryValues(model);
    for (const setting of model.settings) {
      const domain = domainOf(setting, { values, firmware: null });
      const key = setting.key.replace(/(?<=\.(COM)?)\d+(?=\.)/, "N");
      const allowed = allowedValues(domain);
      const row: Row = rows.get(key + allowed) ?? {
        key,
        meaning: setting.help,
        allowed,
        effect: EFFECTS[setting.effect],
        factory: new Map(),
      };
      const usual = domain.kind === "choice" ? String(setting.factory) : formatValue(domain, setting.factory);
      const shown = setting.factoryVaries ? "not certain" : usual;
      row.factory.set(model.name, [...(row.factory.get(model.name) ?? []), shown]);
      rows.set(key + allowed, row);
    }
  }
  const isCommon = (row: Row): number => Number(!row.key.includes("."));
  return [...rows.values()].sort(
    (left, right) => isCommon(right) - isCommon(left) || left.key.localeCompare(right.key, "en"),
  );
}

function settingsTable(family: readonly Model[]): string {
  const several = family.length > 1;
  const rows = settingRows(family).map(({ key, meaning, allowed, effect, factory }, index, all) => [
    `\`${key}\``,
    ...(several
      ? [
          factory.size === family.length
            ? "all"
            : [...factory.keys()].join(", ").replace(/, (tM|ADAM|I(?=-70))-/g, ", "),
        ]
      : []),
    all[index - 1]?.meaning === meaning ? "As above." : meaning,
    allowed,
    unique([...factory.values()].flat()).join(" / "),
    effect,
  ]);
  return table(["Key", ...(several ? ["Models"] : []), "Meaning", "Values", "Factory", "Takes effect"], rows);
}

function modelsTable(family: readonly Model[]): string {
  const kinds = (["di", "do", "ai", "ao"] as const).filter((kind) => family.some((model) => model.io?.[kind]));
  const rows = family.map((model) => [
    [model.name, ...(model.aliases ?? [])].join(", "),
    model.summary,
    ...kinds.map((kind) => String(model.io?.[kind] || "")),
  ]);
  return table(["Model", "What it is", ...kinds.map((kind) => kind.toUpperCase())], rows);
}

const INTRODUCTION = `# Modules and their settings

The keys are those of \`multidrop read\`, \`multidrop set\` and project files. \`N\` stands for the number of a channel, a
port or a user-defined type. A mask has bit 0 for channel 0. Where the values depend on another setting, those for its
factory value are shown. Several factory values differ by model or by channel. "INIT" means after a restart, and over DCON
only with the INIT switch on.

\`node build/module-tables.ts\` writes this page from the catalogue; a test fails when it is out of date.`;

export function renderModulesPage(): string {
  const sections = unique(models.map(({ family }) => family)).flatMap((name) => {
    const family = models.filter((model) => model.family === name);
    const notes = family[0]?.familyNotes;
    const leftOut = notes?.leftOut ? [`Not offered:\n\n${notes.leftOut.map((item) => `- ${item}`).join("\n")}`] : [];
    const confirmed = notes ? [`**How far it is confirmed.** ${notes.confirmed}`] : [];
    return [`## ${notes?.title ?? name}`, ...confirmed, modelsTable(family), settingsTable(family), ...leftOut];
  });
  return `${[INTRODUCTION, ...sections].join("\n\n")}\n`;
}

if (import.meta.main) writeFileSync(MODULES_PAGE, renderModulesPage());
