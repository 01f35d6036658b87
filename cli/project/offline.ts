import { existsSync, statSync } from "node:fs";
import { basename, resolve } from "node:path";
import type { Command } from "commander";
import { saveProjectFile, saveTextFile } from "../../electron/host/project/documents.ts";
import { MultidropError } from "../../shared/errors.ts";
import { describeFault, describeFaults } from "../../shared/files/faults.ts";
import { exportCsv, importCsv } from "../../shared/project/csv.ts";
import type { ReadProject } from "../../shared/project/parse.ts";
import { describeEntryLine } from "../../shared/project/places.ts";
import { addressOf, type Entry, modelTitle, type Project, sortedModules } from "../../shared/project/project.ts";
import { serializeProject, sortKeys } from "../../shared/project/serialize.ts";
import { addMapOptions, type MapOptions } from "../map-file.ts";
import { examples, execute, type Report, type Run } from "../run.ts";
import { table } from "../table.ts";
import { addFileOptions, collect, type FileOptions, loadProject, readWith, requireSound } from "./load.ts";
import { loadMaps } from "./maps.ts";

interface OutOptions extends FileOptions {
  out: string;
}

interface ImportOptions extends OutOptions, MapOptions {
  keepUnlisted?: boolean;
  map?: string[];
}

export function entryJson(entry: Entry): object {
  const { model, label, port, mac, map } = entry;
  return { address: addressOf(entry), model, label, port, mac, map: map?.name };
}

export function modulesReport(project: Project, closing: string, warnings: string[] = []): Report {
  const modules = sortedModules(project);
  const rows = modules.map((entry) => {
    return [
      entry.port ?? "LAN",
      addressOf(entry) ?? entry.mac,
      modelTitle(entry),
      entry.label,
      describeEntryLine(entry) || null,
    ];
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

async function importTable(run: Run, file: string, options: ImportOptions): Promise<Report> {
  const { out, keepUnlisted, map = [] } = options;
  for (const source of [file, ...map]) requireOtherFile(source, out);
  const maps = await loadMaps(run, map, options);
  const read = await readWith(run, file, options, (text, name) => importCsv(text, name, { keepUnlisted, maps }));
  const { project, warnings } = soundWithWarnings(run, read, file);
  await saveProjectFile(out, serializeProject(project));
  const unlisted = keepUnlisted
    ? "Settings that the table leaves out are neither compared nor written."
    : "Settings that the table leaves out have their factory values, and apply writes those too. For modules that are in use, give --keep-unlisted.";
  return modulesReport(project, `Saved ${countModules(project)} to ${out}. ${unlisted}`, warnings);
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

  const importCommand = parent
    .command("import")
    .description("make a project from a CSV list of modules")
    .argument("<file.csv>", "columns: model, address, label, port, mac, map, and any setting key")
    .requiredOption("--out <file.json>", "the project to write")
    .option(
      "--keep-unlisted",
      "leave settings that the table does not give as the modules have them (default: factory values)",
    )
    .option(
      "--map <file>",
      "a register map that the map column names, or a project that has them; can be repeated",
      collect,
    );
  addMapOptions(importCommand)
    .addHelpText(
      "after",
      examples(
        "project import cabinet.csv --out cabinet.json",
        "project import running.csv --out plant.json --keep-unlisted",
        "project import meters.csv --out plant.json --map meter.csv --numbering base0",
      ),
    )
    .action((file: string, options: ImportOptions, command: Command) =>
      execute(command, (run) => importTable(run, file, options)),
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
