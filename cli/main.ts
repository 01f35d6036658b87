#!/usr/bin/env node
import { CommanderError } from "commander";
import { endProcess } from "../electron/host/time-limit.ts";
import { type ErrorReport, toReport } from "../shared/errors.ts";
import { createProgram } from "./program.ts";
import { printReport } from "./run.ts";

function failure(error: unknown): ErrorReport | undefined {
  if (!(error instanceof CommanderError)) return toReport(error);
  if (error.exitCode === 0) return undefined;
  const message = error.code === "commander.help" ? "a command is missing" : error.message.replace(/^error: /, "");
  const sentence = message.replace(/^./, (letter) => letter.toUpperCase()).replace(/[^.)]$/, "$&.");
  return { code: "usage", message: sentence, hint: "Add --help for the options and examples." };
}

async function main(): Promise<void> {
  // `multidrop … | head` closes the pipe early, which is no failure.
  for (const stream of [process.stdout, process.stderr]) stream.on("error", () => undefined);
  try {
    await createProgram().parseAsync();
  } catch (thrown) {
    const error = failure(thrown);
    if (error) printReport({ json: {}, text: "", error }, process.argv.includes("--json"));
  }
  // A serial driver can keep a handle open after an unplug, so the process ends itself once its output is out.
  await Promise.all([process.stdout, process.stderr].map((stream) => new Promise((done) => stream.write("", done))));
  await endProcess(() => process.exit());
}

void main();
