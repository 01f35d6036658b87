import { statSync } from "node:fs";
import type { Command } from "commander";
import { saveProjectFile } from "../../electron/host/project/documents.ts";
import { findModel, requireModel } from "../../shared/devices/catalogue.ts";
import { ANY_DCON } from "../../shared/devices/common/numbered-family.ts";
import type { FoundModule } from "../../shared/devices/found-module.ts";
import { MAPPED_MODEL } from "../../shared/devices/mapped/models.ts";
import type { RegisterMap } from "../../shared/devices/mapped/register-map.ts";
import type { Target } from "../../shared/devices/target.ts";
import { fromReport, hasCode, MultidropError } from "../../shared/errors.ts";
import { mergeCaptured } from "../../shared/project/capture.ts";
import { updatePort } from "../../shared/project/edit.ts";
import { isKnownByMapAlone } from "../../shared/project/entry-model.ts";
import { canServeAs, fits, isUnnamed, takesMap } from "../../shared/project/fitting.ts";
import { entriesOnPort } from "../../shared/project/lookup.ts";
import { putMap } from "../../shared/project/maps.ts";
import { findProblems } from "../../shared/project/problems.ts";
import { describeEntry, emptyProject, type Project } from "../../shared/project/project.ts";
import { serializeProject } from "../../shared/project/serialize.ts";
import { addMapOptions, loadMap, type MapOptions } from "../map-file.ts";
import { choiceOption, macOption } from "../parse.ts";
import { examples, type Report, type Run } from "../run.ts";
import { addScanOptions, parseScanOptions, runSearch, type ScanOptions, searchError } from "../search.ts";
import { addLoginOptions, type LoginOptions, parseLogin } from "../target.ts";
import { collect, executeJob, readWith } from "./load.ts";
import { countModules, modulesReport } from "./offline.ts";

interface SaveOptions extends ScanOptions, LoginOptions, Omit<MapOptions, "address"> {
  map?: string;
  mac?: string[];
  network?: string;
  model?: string[];
  notes?: string;
  fresh?: boolean;
}

async function startingProject(run: Run, file: string, options: SaveOptions): Promise<Project> {
  if (options.fresh || !statSync(file, { throwIfNoEntry: false })?.size) return emptyProject();
  try {
    return (await readWith(run, file, options)).project;
  } catch (error) {
    if (!hasCode(error, "invalid-file")) throw error;
    throw new MultidropError(error.code, error.message, "The file was left as it is. Give --fresh to replace it.");
  }
}

/** A project that was made offline has one port with no path yet, and a search of one port is a search of that one. */
function withPath(project: Project, [path, ...morePaths]: readonly string[]): Project {
  const [port, ...morePorts] = project.ports;
  const isMeant = port && !port.path && path && morePaths.length + morePorts.length === 0;
  return isMeant ? updatePort(project, port.name, { path }) : project;
}

/** A module that does not name itself is what the project so far, --model or --map says that it is. */
function targetOf(found: FoundModule, named: string[], given: RegisterMap | undefined, project: Project): Target {
  const { target, model } = found;
  if (target.kind !== "bus") return { ...target, model: model ?? undefined };
  const listed = entriesOnPort(project, target.port).filter((entry) => entry.settings.address === target.address);
  const isModbus = target.protocol !== "dcon";
  const isForeign = isModbus && (isUnnamed(found) || model === MAPPED_MODEL.name);
  const mapped = isForeign ? listed.find(isKnownByMapAlone)?.map : undefined;
  if (mapped) return { ...target, model: MAPPED_MODEL.name, map: mapped };
  const fitting = (names: string[], test: typeof fits): string[] =>
    [...new Set(names)].filter((name) => {
      const named = findModel(name);
      return named && test(found, named);
    });
  // --model dcon is for the modules that nothing else knows.
  const offered = named.filter((name) => name !== ANY_DCON || model === null);
  const [sole, ...more] =
    [
      fitting(
        listed.map((entry) => entry.model),
        canServeAs,
      ),
      fitting(offered, fits),
    ].find(({ length }) => length > 0) ?? [];
  const chosen = (more.length === 0 && sole) || (model ?? undefined);
  const map = isModbus
    ? (listed.find((entry) => entry.model === chosen)?.map ??
      (isForeign || (chosen && takesMap(requireModel(chosen))) ? given : undefined))
    : undefined;
  return { ...target, model: chosen ?? (map && MAPPED_MODEL.name), ...(map && { map }) };
}

async function save(run: Run, file: string, options: SaveOptions): Promise<Report> {
  const network = options.network
    ? choiceOption("--network", options.network, ["demo"])
    : options.port?.find((port) => port === "demo");
  const servers = (options.mac ?? []).map(
    (mac): Target => ({ kind: "lan", mac: macOption(mac), network, ...parseLogin(options) }),
  );
  const named = (options.model ?? []).map((name) => requireModel(name).name);
  const scan = servers.length > 0 && !options.port ? undefined : parseScanOptions(options);
  const map = options.map === undefined ? undefined : await loadMap(options.map, options, (text) => run.warn(text));
  const opened = withPath(await startingProject(run, file, options), options.port ?? []);
  // A map of that name is brought up to date. A new one enters the project with its first device.
  const start = map && opened.maps.some(({ name }) => name === map.name) ? putMap(opened, map) : opened;

  const search = scan && (await runSearch(run, scan));
  const cutShort = search && searchError(search);
  if (cutShort) throw fromReport(cutShort);
  const found = (search?.modules ?? []).map((module) => ({
    ...targetOf(module, named, map, start),
    ...(scan?.timeoutMs && { timeoutMs: scan.timeoutMs }),
  }));
  const { modules, failures } = await run.api.call("project.capture", { targets: [...found, ...servers] });
  for (const { name, error } of failures) run.warn(`Left out ${name}: ${[error.message, error.hint].join(" ").trim()}`);
  // A device of another make on the bus is no failure of ours.
  const failure = failures.find(({ error }) => error.code !== "unknown-model")?.error;
  if (modules.length === 0) {
    const hint = "Check the wiring, or try --baud all --format all.";
    throw failure
      ? fromReport(failure)
      : new MultidropError("no-reply", "No known module answered. Nothing was saved.", hint);
  }

  const { project, ids, warnings } = mergeCaptured({ ...start, notes: options.notes ?? start.notes }, modules);
  const kept = project.modules.filter(({ id }) => !ids.has(id));
  if (kept.length > 0) {
    const names = kept.slice(0, 5).map(describeEntry).join(", ");
    warnings.push(`Kept ${countModules({ modules: kept })} that the file had and the search did not find: ${names}.`);
  }
  for (const warning of warnings) run.warn(warning);
  for (const { entry, key, message } of findProblems(project).filter(({ blocking }) => blocking)) {
    run.warn(`To be mended before a compare or a write: ${describeEntry(entry)}, ${key}: ${message}`);
  }
  await saveProjectFile(file, serializeProject(project));
  warnings.push(...failures.map(({ name, error }) => `Left out ${name}: ${error.message}`));
  return { ...modulesReport(project, `Saved ${countModules(project)} to ${file}.`, warnings), error: failure };
}

export function addSaveCommand(parent: Command): void {
  const command = parent.command("save").description("search, and save the modules found with every setting");
  addMapOptions(addLoginOptions(addScanOptions(command)))
    .argument("<file>", "a project that exists keeps its labels, notes and other modules")
    .option("--mac <mac>", "also this serial server; can be repeated", collect)
    .option("--network <name>", "demo, for a --mac on the simulated LAN")
    .option("--model <model>", "what modules are that do not name themselves; can be repeated", collect)
    .option("--map <file>", "the register map of the Modbus devices that are no known model")
    .option("--notes <text>", "notes to keep in the project")
    .option("--fresh", "replace the file instead of updating it")
    .addHelpText(
      "after",
      examples("project save plant.json --port demo --address 1-8", "project save plant.json --mac 00:71:77:7c:42:2f"),
    )
    .action((file: string, options: SaveOptions) => executeJob(command, (run) => save(run, file, options)));
}
