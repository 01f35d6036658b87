import { Command } from "commander";
import manifest from "../package.json" with { type: "json" };
import { addConverterCommand } from "./commands/converter.ts";
import { addDiscoverCommand } from "./commands/discover.ts";
import { addIoCommand } from "./commands/io.ts";
import { addLogCommand } from "./commands/log.ts";
import { addMapCommand } from "./commands/map.ts";
import { addMonitorCommand } from "./commands/monitor.ts";
import { addPortsCommand } from "./commands/ports.ts";
import { addProjectCommand } from "./commands/project.ts";
import { addQualityCommand } from "./commands/quality.ts";
import { addReadCommand } from "./commands/read.ts";
import { addResetCommands } from "./commands/reset.ts";
import { addScanCommand } from "./commands/scan.ts";
import { addSendCommand } from "./commands/send.ts";
import { addServeCommands } from "./commands/serve.ts";
import { addSetCommand } from "./commands/set.ts";
import { addShareCommand } from "./commands/share.ts";
import { addSimulateCommand } from "./commands/simulate.ts";
import { examples } from "./run.ts";

const COMMANDS = [
  addServeCommands,
  addPortsCommand,
  addScanCommand,
  addDiscoverCommand,
  addReadCommand,
  addSetCommand,
  addIoCommand,
  addSendCommand,
  addLogCommand,
  addMonitorCommand,
  addMapCommand,
  addProjectCommand,
  addShareCommand,
  addConverterCommand,
  addQualityCommand,
  addResetCommands,
  addSimulateCommand,
];

export function createProgram(): Command {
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
  for (const add of COMMANDS) add(program);
  return program;
}
