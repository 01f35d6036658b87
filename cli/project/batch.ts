import type { Command } from "commander";
import { MultidropError, stoppedError, toReport } from "../../shared/errors.ts";
import type { BatchState, WriteStep } from "../../shared/project/results.ts";
import { examples, type Report, type Run } from "../run.ts";
import { addGapOption } from "../target.ts";
import { addFileOptions, executeJob, type FileOptions, jobFor, loadProject } from "./load.ts";
import { stepJson } from "./write.ts";

interface BatchOptions extends FileOptions {
  port?: string;
  address?: string;
  timeout?: string;
  moveOutputs?: boolean;
  factoryNew?: boolean;
  startOver?: boolean;
}

async function commission(run: Run, file: string, options: BatchOptions): Promise<Report> {
  const { moveOutputs, factoryNew, startOver } = options;
  const job = jobFor(run, file, await loadProject(run, file, options), { ...options, port: undefined });
  const port = options.port ?? (job.project.ports.length === 1 ? job.project.ports[0]?.path : undefined);
  if (!port)
    throw new MultidropError("usage", "--port is missing.", "Name the port that the modules are plugged into.");

  let state = await run.api.call("project.batchProgress", { ...job, reset: startOver });
  const written = new Map<string, WriteStep>();
  const follow = (next: BatchState): void => {
    state = next;
    if (next.last) written.set(next.last.id, next.last);
  };
  run.api.on("project.batch", (next) => {
    follow(next);
    run.note(`[${next.done.length}/${next.done.length + next.pending.length}] ${next.message}`);
    // The person at the bench is looking at the module, not at the screen.
    if (process.stderr.isTTY && (next.phase === "swap" || next.phase === "rejected")) process.stderr.write("\x07");
  });
  const failure = await run.api.call("project.batch", { ...job, port, moveOutputs, factoryNew }).then(follow, toReport);

  const [done, remaining] = [state.done.length, state.pending.length];
  const advice = remaining > 0 ? "Run it again to carry on." : "For another box, give --start-over.";
  return {
    json: { modules: [...written.values()].map(stepJson), done, remaining },
    text: `${done} done, ${remaining} to go. ${advice}`,
    error: failure ?? (remaining > 0 ? toReport(stoppedError()) : undefined),
  };
}

export function addBatchCommand(parent: Command): void {
  addGapOption(
    addFileOptions(parent.command("batch").description("give each module that is plugged in the next entry")),
  )
    .argument("<file>")
    .option("--port <port>", "the port that the modules are plugged into, one at a time")
    .option("--address <list>", "only the entries at these addresses, like 1-8,12")
    .option("--factory-new", "also take a module at its factory line settings, without INIT mode")
    .option("--move-outputs", "allow settings that have to drive outputs for a moment")
    .option("--start-over", "forget which entries are done")
    .option("--timeout <ms>", "wait for each reply (default: computed from the baud rate)")
    .addHelpText("after", examples("project batch cabinet.json --port COM3", "project batch cabinet.json --start-over"))
    .action((file: string, options: BatchOptions, command: Command) =>
      executeJob(command, (run) => commission(run, file, options)),
    );
}
