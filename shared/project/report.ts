import type { Model } from "../devices/model.ts";
import type { Translator } from "../language/translator.ts";
import { describeAddress } from "../protocols/connection.ts";
import { shownOrder, valueText } from "./compare.ts";
import { modelOf } from "./entry-model.ts";
import { settingNamed } from "./entry-values.ts";
import { describeEntryLine } from "./places.ts";
import { type EntryProblem, findProblems } from "./problems.ts";
import { addressOf, describeEntry, type Entry, modelTitle, type Project, sortedModules } from "./project.ts";
import { PageWriter, type Row, verbatim } from "./report-page.ts";
import { type Comparison, failedChanges, statusWords, WRITE_FAILED, type WriteStep } from "./results.ts";

export interface ReportOptions {
  title: string;
  /** Milliseconds since 1970. */
  time: number;
  /** By entry id. A module without one is listed as not compared. */
  comparisons: Readonly<Record<string, Comparison | undefined>>;
  /** By entry id: a write that failed, and that no comparison has made good since. */
  failures?: Readonly<Record<string, WriteStep | undefined>>;
  /** The project's last write was cut short, perhaps in an earlier run. */
  interrupted?: boolean;
  /** One that knows the names in the project. Without it the report is in English. */
  translator?: Translator;
}

/** All that is known of one entry. */
interface Finding {
  entry: Entry;
  model: Model | undefined;
  comparison: Comparison | undefined;
  failure: WriteStep | undefined;
  errors: EntryProblem[];
}

function labelOf({ model }: Finding, key: string): string {
  const setting = model && settingNamed(model, key);
  return setting?.label ?? key;
}

function resultOf({ comparison, failure, errors }: Finding): string {
  if (errors.length > 0) return "Error in the project";
  if (failure && !failure.absence) return WRITE_FAILED;
  const outcome = comparison ?? (failure?.absence && { status: failure.absence });
  return outcome ? statusWords(outcome) : "Not compared";
}

function needsAttention({ comparison, failure, errors }: Finding): boolean {
  return errors.length > 0 || !!failure || (!!comparison && (comparison.status !== "match" || !!comparison.init));
}

/** What is wrong with it, a sentence or two for each cause. */
function faultsOf(finding: Finding): string[] {
  const { comparison, failure, errors } = finding;
  const differing = comparison?.differences.map(({ key }) => labelOf(finding, key)) ?? [];
  const unwritten = (failure ? failedChanges(failure) : []).map(({ label, toText, status, reason = "" }) =>
    status === "unconfirmed"
      ? `${label} = ${toText} was sent, but not confirmed. ${reason}`
      : `${label} = ${toText} was not written. ${reason}`,
  );
  const faults = [
    ...errors.map(({ key, message }) => `${labelOf(finding, key)}: ${message}`),
    failure?.error?.message,
    ...unwritten,
    comparison?.error?.message,
    differing.length > 0 ? `Differs in: ${differing.join(", ")}.` : undefined,
    comparison?.init ? "It is in INIT mode, and does not use its own address and line settings." : undefined,
  ];
  return [...new Set(faults.flatMap((fault) => fault?.trim() ?? []))];
}

function placeOf({ entry }: Finding): string {
  return entry.port ? `${describeEntry(entry)} on ${entry.port}` : describeEntry(entry);
}

function overviewRow(finding: Finding): Row {
  const { entry, comparison } = finding;
  const address = addressOf(entry);
  const unread = comparison?.status === "match" ? comparison.unchecked.length : 0;
  return {
    cells: [
      entry.label,
      modelTitle(entry),
      entry.port ?? "LAN",
      address === null ? (entry.mac ?? "") : describeAddress(address),
      describeEntryLine(entry),
      comparison?.firmware ?? "",
      unread > 0 ? `${resultOf(finding)} (${unread} not read)` : resultOf(finding),
    ],
    attention: needsAttention(finding),
  };
}

function settingRow(finding: Finding, key: string): Row {
  const { entry, model, comparison, failure } = finding;
  const read = comparison?.actual ?? {};
  const difference = comparison?.differences.find((other) => other.key === key);
  const isUnwritten = !!failure && failedChanges(failure).some((change) => change.key === key);
  const actual = difference?.actual ?? read[key];
  let text = actual === undefined ? "Not read" : valueText(model, read, key, actual);
  if (isUnwritten) text = `${text} (write failed)`;
  else if (difference) text = difference.waitingForRestart ? `${text} (until a restart)` : `${text} (differs)`;
  return {
    group: (model && settingNamed(model, key)?.group) ?? "Other",
    cells: [labelOf(finding, key), valueText(model, entry.settings, key, entry.settings[key] ?? ""), text],
    attention: isUnwritten || !!difference,
  };
}

/** The module's column is always there, so that the project's values cannot be taken for the module's. */
function moduleSection(writer: PageWriter, finding: Finding): string {
  const { entry, model, comparison } = finding;
  const rows = shownOrder(model, entry.settings).map((key) => settingRow(finding, key));
  const groups = [...new Set(rows.map(({ group }) => group))];
  const grouped = groups.flatMap((name) => rows.filter(({ group }) => group === name));
  return [
    `<section>${writer.element("h3", `${placeOf(finding)}: ${resultOf(finding)}`)}`,
    ...[...faultsOf(finding), ...(comparison?.notes ?? [])].map((text) => writer.element("p", text)),
    `${writer.table(["Setting", "In the project", "Read from the module"], grouped, "settings")}</section>`,
  ].join("\n");
}

/** Above the signatures, where nobody can sign without passing them. */
function openPoints(writer: PageWriter, findings: readonly Finding[], interrupted: boolean): string[] {
  const rows = findings
    .filter(needsAttention)
    .map((finding) => ({ cells: [placeOf(finding), resultOf(finding), faultsOf(finding).join("\n")] }));
  const unread = findings.filter((finding) => !finding.comparison && !needsAttention(finding)).length;
  const points = [
    ...(interrupted ? [writer.element("p", "The last write was cut short, and has not been finished.")] : []),
    ...(unread > 0
      ? [writer.element("p", `Modules that were not read, so that nothing is known of them: ${unread}.`)]
      : []),
    ...(rows.length > 0 ? [writer.table(["Module", "Result", "Cause"], rows, "causes")] : []),
  ];
  return points.length > 0 ? [`<div class="open">${writer.element("h2", "Open points")}`, ...points, "</div>"] : [];
}

export function commissioningReport(project: Project, options: ReportOptions): string {
  const { title, time, comparisons, failures = {}, interrupted = false } = options;
  const writer = new PageWriter(options.translator);
  const errors = findProblems(project).filter(({ blocking }) => blocking);
  const findings = sortedModules(project).map(
    (entry): Finding => ({
      entry,
      model: modelOf(entry),
      comparison: comparisons[entry.id],
      failure: failures[entry.id],
      errors: errors.filter((problem) => problem.entry === entry),
    }),
  );
  const counts = new Map<string, number>();
  for (const result of findings.map(resultOf)) counts.set(result, (counts.get(result) ?? 0) + 1);
  const summary = [`Modules: ${findings.length}`, ...[...counts].map(([result, count]) => `${result}: ${count}`)];
  const ports = project.ports.map(({ name, path }) => ({ cells: [name, path ?? "Not assigned"] }));
  const headings = ["Label", "Model", "Port", "Address", "Line settings", "Firmware", "Result"];
  return writer.page(`Commissioning report: ${title}`, [
    writer.element("p", `Made by Multidrop on ${new Date(time).toISOString().slice(0, 16).replace("T", " ")} UTC.`),
    writer.element("p", `${summary.join(". ")}.`),
    ...openPoints(writer, findings, interrupted),
    ...(project.notes ? [writer.element("h2", "Notes"), verbatim("p", project.notes)] : []),
    ...(ports.length > 0 ? [writer.element("h2", "Ports"), writer.table(["Name", "Path"], ports)] : []),
    writer.element("h2", "Modules"),
    writer.table(headings, findings.map(overviewRow), "overview"),
    writer.element("h2", "Sign-off"),
    writer.table(["Name", "Date", "Signature"], [{ cells: ["", "", ""] }], "signatures"),
    writer.element("h2", "Settings"),
    ...findings.map((finding) => moduleSection(writer, finding)),
  ]);
}
