import type { Command } from "commander";
import { addBatchCommand } from "../project/batch.ts";
import { addCompareCommands } from "../project/compare.ts";
import { addOfflineCommands } from "../project/offline.ts";
import { addSaveCommand } from "../project/save.ts";
import { addWriteCommands } from "../project/write.ts";
import { examples } from "../run.ts";

export function addProjectCommand(program: Command): void {
  const project = program
    .command("project")
    .description("save modules to a file, compare them with it, and write it to them")
    .addHelpText(
      "after",
      examples(
        "project save plant.json --port demo --address 1-8",
        "project compare plant.json",
        "project apply plant.json --dry-run",
      ),
    );
  for (const add of [addSaveCommand, addOfflineCommands, addCompareCommands, addWriteCommands, addBatchCommand])
    add(project);
}
