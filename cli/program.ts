import type { Command } from "commander";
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
import { programOf } from "./program-of.ts";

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
  return programOf(COMMANDS);
}
