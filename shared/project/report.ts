import { findModel } from "../devices/catalogue.ts";
import { describeAddress, describeLineSettings } from "../protocols/connection.ts";
import { shownOrder, valueText } from "./compare.ts";
import { settingNamed } from "./entry-values.ts";
import { connectionOf } from "./places.ts";
import { addressOf, describeEntry, type Entry, type Project, sortedModules } from "./project.ts";
import { type Comparison, statusWords } from "./results.ts";

export interface ReportOptions {
  title: string;
  /** Milliseconds since 1970. */
  time: number;
  /** By entry id. A module without one is listed as not compared. */
  comparisons: Readonly<Record<string, Comparison | undefined>>;
}

const STYLE = `
body { font: 9pt/1.4 system-ui, sans-serif; color: #111; max-width: 180mm; margin: 12mm auto; }
h1 { font-size: 17pt; margin: 0; } h2 { font-size: 12pt; margin: 7mm 0 2mm; } h3 { font-size: 10.5pt; margin: 6mm 0 1mm; }
h2, h3 { break-after: avoid; } p { margin: 1mm 0; white-space: pre-wrap; overflow-wrap: anywhere; }
table { border-collapse: collapse; width: 100%; } section table { table-layout: fixed; } tr { break-inside: avoid; }
th, td { border-bottom: 1px solid #bbb; padding: 1mm 2mm; text-align: left; max-width: 60mm; overflow-wrap: break-word; }
th { background: #eee; } .attention td:last-child { font-weight: 700; } .signatures td { height: 12mm; width: 33%; }
body > table td:nth-child(3) { white-space: nowrap; }
@media print { body { margin: 0; max-width: none; } }`;

function escapeHtml(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

function element(name: string, text: string): string {
  return `<${name}>${escapeHtml(text)}</${name}>`;
}

interface Row {
  cells: string[];
  attention?: boolean;
}

function table(headings: string[], rows: Row[]): string {
  const body = rows.map(
    ({ cells, attention }) =>
      `<tr${attention ? ' class="attention"' : ""}>${cells.map((cell) => element("td", cell)).join("")}</tr>`,
  );
  const head = headings.map((heading) => element("th", heading)).join("");
  return `<table><thead><tr>${head}</tr></thead><tbody>\n${body.join("\n")}\n</tbody></table>`;
}

function resultOf(comparison: Comparison | undefined): string {
  return comparison ? statusWords(comparison) : "Not compared";
}

function overviewRow(entry: Entry, comparison: Comparison | undefined): Row {
  const [model, address] = [findModel(entry.model), addressOf(entry)];
  const line = model?.addressCount ? describeLineSettings(connectionOf(model, entry.settings)) : "";
  const place = address === null ? (entry.mac ?? "") : describeAddress(address);
  return {
    cells: [
      entry.port ?? "LAN",
      place,
      entry.model,
      entry.label,
      line,
      comparison?.firmware ?? "",
      resultOf(comparison),
    ],
    attention: comparison && (comparison.status !== "match" || comparison.init),
  };
}

function moduleSection(entry: Entry, comparison: Comparison | undefined): string {
  const model = findModel(entry.model);
  const read = comparison?.actual;
  const rows = shownOrder(model, entry.settings).map((key): Row => {
    const expected = valueText(model, entry.settings, key, entry.settings[key] ?? "");
    const cells = [(model && settingNamed(model, key)?.label) ?? "", key, expected];
    if (!read) return { cells };
    const difference = comparison.differences.find((other) => other.key === key);
    const actual = difference?.actual ?? read[key];
    const mark = difference ? ` (${difference.waitingForRestart ? "until a restart" : "differs"})` : "";
    const text = actual === undefined ? "Not read" : valueText(model, read, key, actual) + mark;
    return { cells: [...cells, text], attention: !!difference };
  });
  const remarks = [comparison?.error?.message, ...(comparison?.notes ?? [])].filter((text) => text !== undefined);
  return [
    `<section>${element("h3", `${describeEntry(entry)}${entry.port ? ` on ${entry.port}` : ""}: ${resultOf(comparison)}`)}`,
    ...remarks.map((text) => element("p", text)),
    `${table(["Setting", "Key", "Project", ...(read ? ["Module"] : [])], rows)}</section>`,
  ].join("\n");
}

/** One page that stands alone and prints: no script, and nothing to fetch. */
export function commissioningReport(project: Project, { title, time, comparisons }: ReportOptions): string {
  const modules = sortedModules(project);
  const counts = new Map<string, number>();
  for (const result of modules.map(({ id }) => resultOf(comparisons[id])))
    counts.set(result, (counts.get(result) ?? 0) + 1);
  const summary = [`Modules: ${modules.length}`, ...[...counts].map(([result, count]) => `${result}: ${count}`)];
  const ports = project.ports.map(({ name, path }) => ({ cells: [name, path ?? "Not assigned"] }));
  return [
    '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">',
    `<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">`,
    `${element("title", `Commissioning report: ${title}`)}<style>${STYLE}</style></head><body>`,
    element("h1", `Commissioning report: ${title}`),
    element("p", `Made by Multidrop on ${new Date(time).toISOString().slice(0, 16).replace("T", " ")} UTC.`),
    element("p", `${summary.join(". ")}.`),
    ...(project.notes ? [element("h2", "Notes"), element("p", project.notes)] : []),
    ...(ports.length > 0 ? [element("h2", "Ports"), table(["Name", "Path"], ports)] : []),
    element("h2", "Modules"),
    table(
      ["Port", "Address", "Model", "Label", "Line settings", "Firmware", "Result"],
      modules.map((entry) => overviewRow(entry, comparisons[entry.id])),
    ),
    element("h2", "Sign-off"),
    `<div class="signatures">${table(["Name", "Date", "Signature"], [{ cells: ["", "", ""] }])}</div>`,
    element("h2", "Settings"),
    ...modules.map((entry) => moduleSection(entry, comparisons[entry.id])),
    "</body></html>\n",
  ].join("\n");
}
