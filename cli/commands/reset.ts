import type { Command } from "commander";
import { MultidropError } from "../../shared/errors.ts";
import { examples, execute } from "../run.ts";
import { addTargetOptions, parseTarget, type TargetOptions, targetFlags } from "../target.ts";

export function addResetCommands(program: Command): void {
  addTargetOptions(program.command("restart").description("restart a serial server"))
    .addHelpText("after", examples("restart --mac 00:71:77:7c:42:2f"))
    .action((options: TargetOptions, command: Command) =>
      execute(command, async ({ api }) => {
        await api.call("modules.restart", { target: parseTarget(options) });
        return { json: { restarted: true }, text: "Restarted." };
      }),
    );

  addTargetOptions(program.command("reset").description("restore a converter's or serial server's factory settings"))
    .option("--yes", "confirm that every setting may be lost")
    .addHelpText("after", examples("reset --port COM3 --address 16 --yes", "reset --mac 00:71:77:7c:42:2f --yes"))
    .action((options: TargetOptions & { yes?: boolean }, command: Command) =>
      execute(command, async ({ api }) => {
        const target = parseTarget(options);
        if (!options.yes)
          throw new MultidropError("usage", "A factory reset loses every setting.", "Confirm it with --yes.");
        const flags = targetFlags(await api.call("modules.factoryReset", { target }));
        return { json: { reset: true, options: flags }, text: `Factory settings restored. It answers at: ${flags}` };
      }),
    );
}
