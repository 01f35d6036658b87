import { type Command, CommanderError } from "commander";
import { endProcess } from "../electron/host/time-limit.ts";
import { type ErrorReport, toReport } from "../shared/errors.ts";
import { type AddCommand, programOf } from "./program-of.ts";
import { printReport } from "./run.ts";

/** Scripts run these over and over, so each starts without the code of all the others. */
const SHORT_COMMANDS = new Map<string, () => Promise<AddCommand>>([
  ["scan", async () => (await import("./commands/scan.ts")).addScanCommand],
  ["read", async () => (await import("./commands/read.ts")).addReadCommand],
  ["set", async () => (await import("./commands/set.ts")).addSetCommand],
  ["io", async () => (await import("./commands/io.ts")).addIoCommand],
]);

async function loadProgram(firstWord: string): Promise<Command> {
  const add = await SHORT_COMMANDS.get(firstWord)?.();
  return add ? programOf([add]) : (await import("./program.ts")).createProgram();
}

function failure(error: unknown): ErrorReport | undefined {
  if (!(error instanceof CommanderError)) return toReport(error);
  if (error.exitCode === 0) return undefined;
  const message = error.code === "commander.help" ? "a command is missing" : error.message.replace(/^error: /, "");
  const sentence = message.replace(/^./, (letter) => letter.toUpperCase()).replace(/[^.)]$/, "$&.");
  return { code: "usage", message: sentence, hint: "Add --help for the options and examples." };
}

export async function start(): Promise<void> {
  // `multidrop … | head` closes the pipe early, which is no failure.
  for (const stream of [process.stdout, process.stderr]) stream.on("error", () => undefined);
  try {
    await (await loadProgram(process.argv[2] ?? "")).parseAsync();
  } catch (thrown) {
    const error = failure(thrown);
    if (error) printReport({ json: {}, text: "", error }, process.argv.includes("--json"));
  }
  // A serial driver can keep a handle open after an unplug, so the process ends itself once its output is out.
  await Promise.all([process.stdout, process.stderr].map((stream) => new Promise((done) => stream.write("", done))));
  await endProcess(() => process.exit());
}
