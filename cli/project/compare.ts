import { parse } from "node:path";
import type { Command } from "commander";
import { saveTextFile } from "../../electron/host/project/documents.ts";
import { stoppedError, toReport } from "../../shared/errors.ts";
import { valueText } from "../../shared/project/compare.ts";
import { modelOf } from "../../shared/project/entry-model.ts";
import { addressOf, describeEntry, type Entry, modelTitle, type Project } from "../../shared/project/project.ts";
import { commissioningReport } from "../../shared/project/report.ts";
import type { Comparison } from "../../shared/project/results.ts";
import { examples, type Report, type Run } from "../run.ts";
import { table } from "../table.ts";
import { addJobOptions, executeJob, type JobOptions, jobFor, loadProject } from "./load.ts";
import { entryJson, modulesReport, requireOtherFile } from "./offline.ts";

interface ReportOptions extends JobOptions {
  out: string;
  offline?: boolean;
}

function details(entry: Entry, { differences, unchecked, notes, error, actual = {} }: Comparison): string[] {
  const model = modelOf(entry);
  const rows = differences.map(({ key, ...difference }) => [
    key,
    valueText(model, entry.settings, key, difference.expected),
    valueText(model, actual, key, difference.actual) + (difference.waitingForRestart ? " until a restart" : ""),
  ]);
  const lines = [
    error && [error.message, error.hint].join(" ").trim(),
    ...notes,
    rows.length > 0 && table(["Setting", "Project", "Module"], rows),
    unchecked.length > 0 && `Not readable as the module runs now: ${unchecked.join(", ")}.`,
  ].filter(Boolean);
  return lines.length > 0 ? [[`${describeEntry(entry)}:`, ...lines].join("\n")] : [];
}

function comparisonReport(run: Run, project: Project, comparisons: Comparison[]): Report {
  const entries = new Map(project.modules.map((entry) => [entry.id, entry]));
  const pairs = comparisons.map((comparison) => [entries.get(comparison.id) as Entry, comparison] as const);
  const modules = pairs.map(
    ([entry, { status, differences, unchecked, actualModel, firmware, init, notes, error }]) => ({
      ...entryJson(entry),
      ...{ status, differences, unchecked, actualModel, firmware, init, notes, reason: error?.message },
    }),
  );
  const rows = pairs.map(([entry, { status }]) => [
    entry.port ?? "LAN",
    addressOf(entry) ?? entry.mac,
    modelTitle(entry),
    entry.label,
    status,
  ]);
  for (const [entry] of pairs.filter(([, comparison]) => comparison.init))
    run.warn(`${describeEntry(entry)} is in INIT mode, and does not answer at its own address and line settings.`);
  const matching = comparisons.filter(({ status }) => status === "match").length;
  const text = [
    table(["Port", "Address", "Model", "Label", "Status"], rows),
    ...pairs.flatMap(([entry, comparison]) => details(entry, comparison)),
    `${matching} of ${comparisons.length} match.`,
  ].join("\n\n");
  if (run.signal.aborted) return { json: { modules }, text, error: toReport(stoppedError()) };
  const portFailed = comparisons.some(({ status }) => status === "no-port");
  return { json: { modules }, text, exitStatus: portFailed ? 3 : Number(matching < comparisons.length) };
}

export function addCompareCommands(parent: Command): void {
  addJobOptions(parent.command("compare").description("compare a project with the modules; changes nothing"))
    .argument("<file>")
    .addHelpText("after", examples("project compare plant.json", "project compare plant.json --port /dev/ttyUSB0"))
    .action((file: string, options: JobOptions, command: Command) =>
      executeJob(command, async (run) => {
        const job = jobFor(run, file, await loadProject(run, file, options), options);
        return comparisonReport(run, job.project, await run.api.call("project.compare", job));
      }),
    );

  addJobOptions(parent.command("report").description("compare, and write a printable commissioning report"))
    .argument("<file>")
    .requiredOption("--out <file.html>", "the page to write")
    .option("--offline", "list the project without comparing")
    .addHelpText("after", examples("project report plant.json --out plant.html --port COM4"))
    .action((file: string, options: ReportOptions, command: Command) =>
      executeJob(command, async (run) => {
        requireOtherFile(file, options.out);
        const job = jobFor(run, file, await loadProject(run, file, options), options);
        const compared = options.offline ? [] : await run.api.call("project.compare", job);
        const comparisons = Object.fromEntries(compared.map((comparison) => [comparison.id, comparison]));
        const isProven =
          compared.length === job.project.modules.length && compared.every(({ status }) => status === "match");
        const interrupted = !isProven && (await run.api.call("project.snapshot", { file: job.file }))?.interrupted;
        const page = commissioningReport(job.project, {
          title: parse(file).name,
          time: Date.now(),
          comparisons,
          interrupted,
        });
        await saveTextFile(options.out, page);
        const saved = `Saved the report to ${options.out}.`;
        if (options.offline) return modulesReport(job.project, saved);
        const report = comparisonReport(run, job.project, compared);
        return { ...report, text: `${report.text} ${saved}` };
      }),
    );
}
