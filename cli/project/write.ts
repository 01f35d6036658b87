import type { Command } from "commander";
import { saveProjectFile } from "../../electron/host/project/documents.ts";
import { isSettled } from "../../shared/devices/plan-types.ts";
import type { Target } from "../../shared/devices/target.ts";
import { parseNumber } from "../../shared/devices/values.ts";
import { type ErrorReport, MultidropError, toReport } from "../../shared/errors.ts";
import { describeFaults } from "../../shared/files/faults.ts";
import { updateEntry } from "../../shared/project/edit.ts";
import { isKnownByMapAlone, requireModelOf } from "../../shared/project/entry-model.ts";
import { connectionOf } from "../../shared/project/places.ts";
import { addressOf, describeEntry, type Entry, type Project } from "../../shared/project/project.ts";
import type { ProjectPlan, WriteStep } from "../../shared/project/results.ts";
import { serializeProject } from "../../shared/project/serialize.ts";
import { INIT_CONNECTION } from "../../shared/protocols/connection.ts";
import { changesFailure, changesJson, changesTable } from "../changes.ts";
import { macOption } from "../parse.ts";
import { examples, type Report, type Run } from "../run.ts";
import { addJobOptions, addLineChoice, executeJob, type JobOptions, jobFor, loadProject } from "./load.ts";

interface WriteOptions extends JobOptions {
  dryRun?: boolean;
  moveOutputs?: boolean;
  from?: string;
}

function addWriteOptions(command: Command): Command {
  return command
    .argument("<file>")
    .option("--dry-run", "show the plan and write nothing")
    .option("--move-outputs", "allow a plan that has to drive outputs for a moment");
}

export function stepJson({ address, model, label, mac, changes, notes, warnings, absence, error }: WriteStep): object {
  return {
    address,
    model,
    label,
    mac,
    changes: changesJson(changes),
    notes,
    warnings,
    status: absence,
    reason: error?.message,
  };
}

function stepText({ name, notes, warnings, changes, error, offers }: WriteStep): string {
  const lines = [
    ...notes,
    changes.length > 0 && changesTable(changes),
    ...warnings.map((warning) => `Warning: ${warning}`),
    error?.message,
    ...offers.map(({ description }) => `Could take its place (project replace --from): ${description}.`),
  ].filter(Boolean);
  return [`${name}:${changes.length === 0 && !error ? " nothing to write." : ""}`, ...lines].join("\n");
}

function failureOf(steps: readonly WriteStep[]): ErrorReport | undefined {
  const failures = steps.flatMap((step) => {
    const error = step.error ?? changesFailure(step.changes);
    return error ? [{ field: step.name, ...error }] : [];
  });
  const [first] = failures;
  if (!first) return undefined;
  const isPartDone = steps.some(({ changes }) => changes.some((change) => isSettled(change)));
  const hint = [first.hint, isPartDone && "Running it again writes only what is still missing."]
    .filter(Boolean)
    .join(" ");
  // Status 2 promises that nothing was written, which other modules may have been.
  return {
    code: ["usage", "invalid-value", "unsupported"].includes(first.code) ? "refused" : first.code,
    message: describeFaults(failures),
    hint,
  };
}

function stepsReport(steps: readonly WriteStep[], closing: string[], error = failureOf(steps)): Report {
  return { json: { modules: steps.map(stepJson) }, text: [...steps.map(stepText), ...closing].join("\n\n"), error };
}

async function carryOut(run: Run, plan: ProjectPlan, options: WriteOptions, closing: string[]): Promise<Report> {
  if (options.dryRun) return stepsReport(plan.steps, ["Dry run: nothing was written."]);
  try {
    const steps = await run.api.call("project.write", { plan: plan.id, moveOutputs: options.moveOutputs });
    const wrote = steps.some(({ changes }) => changes.some(({ status }) => status !== "refused"));
    return stepsReport(steps, wrote ? closing : []);
  } catch (error) {
    return stepsReport(plan.steps, [], toReport(error));
  }
}

function restoreHint(file: string): string[] {
  return [`To put back what the modules held before: multidrop project restore ${file}`];
}

function chosenTarget(project: Project, entry: Entry, from: string): Target {
  if (entry.port === undefined) return { kind: "lan", mac: macOption(from), network: entry.network };
  const port = project.ports.find(({ name }) => name === entry.port)?.path ?? entry.port;
  if (isKnownByMapAlone(entry)) {
    const hint = "Set the new device to the entry's address by its own means, and leave out --from.";
    throw new MultidropError("usage", "Multidrop cannot move a device that it knows only by its register map.", hint);
  }
  const model = requireModelOf(entry);
  if (/^init$/i.test(from)) return { kind: "bus", port, ...INIT_CONNECTION };
  if (/^factory$/i.test(from)) return { kind: "bus", port, ...connectionOf(model) };
  const address = parseNumber(from) ?? -1;
  if (!Number.isInteger(address) || address < 0 || address > 255)
    throw new MultidropError("usage", "--from must be init, factory or an address from 0 to 255.");
  const owner = project.modules.find((other) => other.port === entry.port && addressOf(other) === address);
  if (owner && owner !== entry) {
    const message = `Address ${address} belongs to ${describeEntry(owner)}.`;
    throw new MultidropError("usage", message, "To take that module, remove its entry first.");
  }
  return { kind: "bus", port, ...connectionOf(model, entry.settings), address };
}

async function replace(run: Run, file: string, options: WriteOptions): Promise<Report> {
  const project = await loadProject(run, file, options);
  const job = jobFor(run, file, project, options);
  const [entry, ...more] = job.project.modules.filter(({ id }) => job.ids?.includes(id) ?? true);
  if (!entry || more.length > 0) {
    const hint = "Give its --address or --mac, and with several ports the name of its --port.";
    throw new MultidropError("usage", "Say which one module is to be replaced.", hint);
  }
  const target = options.from === undefined ? undefined : chosenTarget(job.project, entry, options.from);
  const plan = await run.api.call("project.plan", { ...job, ids: [entry.id], take: target && { [entry.id]: target } });
  const report = await carryOut(run, plan, options, restoreHint(file));
  if (target?.kind !== "lan" || options.dryRun || report.error) return report;
  await saveProjectFile(file, serializeProject(updateEntry(project, entry.id, (old) => ({ ...old, mac: target.mac }))));
  return { ...report, text: `${report.text}\n${file} now has the MAC ${target.mac}.` };
}

export function addWriteCommands(parent: Command): void {
  addWriteOptions(
    addJobOptions(parent.command("apply").description("write what differs from the project, and verify it")),
  )
    .addHelpText(
      "after",
      examples("project apply plant.json --dry-run", "project apply plant.json --port COM4 --address 5 --move-outputs"),
    )
    .action((file: string, options: WriteOptions, command: Command) =>
      executeJob(command, async (run) => {
        const job = jobFor(run, file, await loadProject(run, file, options), options);
        return carryOut(run, await run.api.call("project.plan", job), options, restoreHint(file));
      }),
    );

  addWriteOptions(
    addLineChoice(parent.command("restore").description("put back the snapshot from before the last write")),
  )
    .addHelpText("after", examples("project restore plant.json --dry-run"))
    .action((file: string, options: WriteOptions, command: Command) =>
      executeJob(command, async (run) => {
        const job = jobFor(run, file, await loadProject(run, file, options), options);
        return carryOut(run, await run.api.call("project.planRestore", job), options, []);
      }),
    );

  addWriteOptions(addJobOptions(parent.command("replace").description("give a new module the place of a dead one")))
    .option(
      "--from <which>",
      "the new module: init, factory, its present address, or a MAC (default: the one that fits)",
    )
    .addHelpText(
      "after",
      examples(
        "project replace plant.json --address 5",
        "project replace plant.json --address 5 --from init --dry-run",
      ),
    )
    .action((file: string, options: WriteOptions, command: Command) =>
      executeJob(command, (run) => replace(run, file, options)),
    );
}
