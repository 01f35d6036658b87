import { Command } from "commander";
import manifest from "../package.json" with { type: "json" };
import { examples } from "./run.ts";

export type AddCommand = (program: Command) => void;

/** The program's own options, with these commands. */
export function programOf(commands: readonly AddCommand[]): Command {
  const program = new Command("multidrop")
    .description(`${manifest.description}.`)
    .version(manifest.version)
    .option("--json", "print one JSON document, also on failure")
    .option("--trace", "show the frames on standard error")
    .configureHelp({ showGlobalOptions: true })
    // Usage errors are printed like every other failure, as JSON when that was asked for.
    .configureOutput({ outputError: () => undefined })
    .exitOverride()
    .addHelpText("after", examples("open --demo", "scan --port demo --address 0-8", "help scan"));
  for (const add of commands) add(program);
  return program;
}
