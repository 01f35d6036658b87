import { basename } from "node:path";
import type { Command } from "commander";
import { readTextFile } from "../../electron/host/project/read-file.ts";
import { defaultStorageFolder } from "../../electron/host/storage.ts";
import type { Job } from "../../shared/api/project.ts";
import { parseAddressList } from "../../shared/bus/address-list.ts";
import { MultidropError } from "../../shared/errors.ts";
import { describeFaults, invalidFile } from "../../shared/files/faults.ts";
import { parseCodePage } from "../../shared/files/text.ts";
import { updatePort } from "../../shared/project/edit.ts";
import { parseProject, type ReadProject } from "../../shared/project/parse.ts";
import { addressOf, type Project, portNamed } from "../../shared/project/project.ts";
import { choiceOption, macOption, timeoutOption } from "../parse.ts";
import { execute, type Report, type Run } from "../run.ts";
import { addGapOption, addLoginOptions, type LoginOptions, parseLogin } from "../target.ts";

export interface FileOptions {
  encoding?: string;
}

export interface JobOptions extends FileOptions, LoginOptions {
  port?: string[];
  network?: string;
  address?: string;
  mac?: string[];
  timeout?: string;
}

export function collect(text: string, earlier: string[] = []): string[] {
  return [...earlier, text];
}

export function addFileOptions(command: Command): Command {
  return command.option("--encoding <name>", "the code page of a file that is not Unicode, like windows-1251");
}

export function addLineChoice(command: Command): Command {
  return addGapOption(addLoginOptions(addFileOptions(command)))
    .option("--port <port>", "where the project's port is here; with several, NAME=PORT for each", collect)
    .option("--network <name>", "demo, for serial servers on the simulated LAN")
    .option("--timeout <ms>", "wait for each reply (default: computed from the baud rate)");
}

export function addJobOptions(command: Command): Command {
  return addLineChoice(command)
    .option("--address <list>", "only the entries at these addresses, like 1-8,12")
    .option("--mac <mac>", "only this serial server; can be repeated", collect);
}

/** For commands that work on modules: they keep snapshots, show progress, and stop at Ctrl+C. */
export function executeJob(command: Command, work: (run: Run) => Promise<Report>): Promise<void> {
  const withProgress = (run: Run): Promise<Report> => {
    run.api.on("project.progress", ({ fraction, current }) =>
      run.progress(`${Math.floor(fraction * 100)}%. ${current}`),
    );
    void run.interrupted.then(() => run.api.call("project.stop", {}));
    return work(run);
  };
  return execute(command, withProgress, { storageFolder: defaultStorageFolder() });
}

export async function readWith(
  run: Run,
  path: string,
  { encoding }: FileOptions,
  parse: (text: string, fileName: string) => ReadProject = parseProject,
): Promise<ReadProject> {
  const name = basename(path);
  const { text, guess } = await readTextFile(path, encoding === undefined ? undefined : parseCodePage(encoding));
  if (guess) run.warn(`${describeFaults([guess.notice], name)} If that is wrong, give --encoding.`);
  return parse(text, name);
}

export function requireSound({ project, faults }: ReadProject, path: string): Project {
  if (faults.length > 0) throw invalidFile(basename(path), faults);
  return project;
}

export async function loadProject(run: Run, path: string, options: FileOptions): Promise<Project> {
  return requireSound(await readWith(run, path, options), path);
}

/** The project with its ports where the options say, and the ports that the work is limited to, if it is. */
function remap(start: Project, words: readonly string[]): { project: Project; only: Set<string> } {
  let project = start;
  const only = new Set<string>();
  const used = start.ports.filter(({ name }) => start.modules.some((entry) => entry.port === name));
  for (const word of words) {
    const renamed = start.ports.find(({ name }) => word.startsWith(`${name}=`) && word.length > name.length + 1);
    const named = used.find(({ name, path }) => word === name || word === path);
    const [sole] = used;
    if (renamed) project = updatePort(project, renamed.name, { path: word.slice(renamed.name.length + 1) });
    else if (used.length > 1 && named) only.add(named.name);
    else if (used.length > 1 || words.length > 1 || /^[^:]*=/.test(word)) {
      throw new MultidropError(
        "usage",
        `--port ${word} does not say which port of the project is meant: it has ${used.map(({ name }) => name).join(", ")}.`,
        `Write it like --port "${sole?.name}=COM4".`,
      );
    } else if (sole && (word !== sole.name || portNamed(word).path))
      project = updatePort(project, sole.name, { path: word });
  }
  return { project, only };
}

export function jobFor(run: Run, path: string, loaded: Project, options: JobOptions): Job & { project: Project } {
  const { project, only } = remap(loaded, options.port ?? []);
  const onDemo = options.network
    ? choiceOption("--network", options.network, ["demo"])
    : options.port?.includes("demo");
  const modules = project.modules.map((entry) => (onDemo && !entry.port ? { ...entry, network: "demo" } : entry));
  const addresses = options.address === undefined ? undefined : parseAddressList(options.address);
  const macs = options.mac?.map(macOption);
  const chosen = modules
    .filter((entry) => only.size === 0 || only.has(entry.port ?? ""))
    .filter(
      (entry) =>
        (!addresses && !macs) || addresses?.includes(addressOf(entry) ?? -1) || macs?.includes(entry.mac ?? ""),
    );
  const isLimited = addresses || macs || only.size > 0;
  if (isLimited && chosen.length === 0) throw new MultidropError("usage", "The project has no such module.");
  return {
    file: run.host.context.files.grant(path).id,
    project: { ...project, modules },
    ids: isLimited ? chosen.map(({ id }) => id) : undefined,
    login: parseLogin(options),
    timeoutMs: timeoutOption(options.timeout),
  };
}
