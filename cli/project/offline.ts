import { existsSync, statSync } from "node:fs";
import { basename, resolve } from "node:path";
import type { Command } from "commander";
import { saveProjectFile, saveTextFile } from "../../electron/host/project/documents.ts";
import { findModel } from "../../shared/devices/catalogue.ts";
import { MultidropError } from "../../shared/errors.ts";
import { describeFault, describeFaults } from "../../shared/files/faults.ts";
import { exportCsv, importCsv } from "../../shared/project/csv.ts";
import type { ReadProject } from "../../shared/project/parse.ts";
import { connectionOf } from "../../shared/project/places.ts";
import { addressOf, type Entry, type Project, sortedModules } from "../../shared/project/project.ts";
import { serializeProject, sortKeys } from "../../shared/project/serialize.ts";
import { describeLineSettings } from "../../shared/protocols/connection.ts";
import { examples, execute, type Report, type Run } from "../run.ts";
import { table } from "../table.ts";
import { addFileOptions, type FileOptions, loadProject, readWith, requireSound } from "./load.ts";

interface OutOptions extends FileOptions {
  out: string;
}

export function entryJson(entry: Entry): object {
  const { model, label, port, mac } = entry;
  return { address: addressOf(entry), model, label, port, mac };
}

export function modulesReport(project: Project, closing: string, warnings: string[] = []): Report {
  const modules = sortedModules(project);
  const rows = modules.map((entry) => {
    const model = findModel(entry.model);
    const line = model?.addressCount ? describeLineSettings(connectionOf(model, entry.settings)) : null;
    return [entry.port ?? "LAN", addressOf(entry) ?? entry.mac, entry.model, entry.label, line];
  });
  const json = modules.map((entry) => {
    const settings = Object.fromEntries(sortKeys(Object.keys(entry.settings)).map((key) => [key, entry.settings[key]]));
    return { ...entryJson(entry), settings };
  });
  const list = rows.length > 0 ? `${table(["Port", "Address", "Model", "Label", "Line settings"], rows)}\n\n` : "";
  return { json: { modules: json, ...(warnings.length > 0 && { warnings }) }, text: list + closing };
}

export function countModules({ modules }: Pick<Project, "modules">): string {
  return `${modules.length} module${modules.length === 1 ? "" : "s"}`;
}

/** A slip in --out must not cost the file that is being read. */
export function requireOtherFile(source: string, out: string): void {
  const identity = (path: string): string => `${statSync(path).dev} ${statSync(path, { bigint: true }).ino}`;
  if (
    resolve(source) === resolve(out) ||
    (existsSync(source) && existsSync(out) && identity(source) === identity(out))
  ) {
    throw new MultidropError("usage", "--out names the file that is being read.", "Choose another name.");
  }
}

function soundWithWarnings(run: Run, read: ReadProject, path: string): { project: Project; warnings: string[] } {
  const project = requireSound(read, path);
  const warnings = read.warnings();
  if (warnings.length > 0) run.warn(describeFaults(warnings, basename(path)));
  return { project, warnings: warnings.map(({ field, message }) => describeFault({ field, message })) };
}

export function addOfflineCommands(parent: Command): void {
  addFileOptions(parent.command("check").description("check a project file; needs no hardware"))
    .argument("<file>")
    .addHelpText("after", examples("project check plant.json"))
    .action((file: string, options: FileOptions, command: Command) =>
      execute(command, async (run) => {
        const { project, warnings } = soundWithWarnings(run, await readWith(run, file, options), file);
        return modulesReport(project, `${countModules(project)}, no errors.`, warnings);
      }),
    );

  addFileOptions(parent.command("import").description("make a project from a CSV list of modules"))
    .argument("<file.csv>", "columns: model, address, label, port, mac, and any setting key")
    .requiredOption("--out <file.json>", "the project to write")
    .addHelpText("after", examples("project import cabinet.csv --out cabinet.json"))
    .action((file: string, options: OutOptions, command: Command) =>
      execute(command, async (run) => {
        requireOtherFile(file, options.out);
        const { project, warnings } = soundWithWarnings(run, await readWith(run, file, options, importCsv), file);
        await saveProjectFile(options.out, serializeProject(project));
        const filled = "Settings that the table leaves out have their factory values, and apply writes those too.";
        return modulesReport(project, `Saved ${countModules(project)} to ${options.out}. ${filled}`, warnings);
      }),
    );

  addFileOptions(parent.command("export").description("write a project's modules as CSV"))
    .argument("<file>")
    .requiredOption("--out <file.csv>", "the table to write")
    .addHelpText("after", examples("project export plant.json --out plant.csv"))
    .action((file: string, options: OutOptions, command: Command) =>
      execute(command, async (run) => {
        requireOtherFile(file, options.out);
        const project = await loadProject(run, file, options);
        await saveTextFile(options.out, exportCsv(project));
        return modulesReport(project, `Exported ${countModules(project)} to ${options.out}.`);
      }),
    );
}
