import type { Command } from "commander";
import { outputsWouldMove } from "../../shared/devices/apply.ts";
import type { Plan, PlanResult } from "../../shared/devices/plan-types.ts";
import { sameTarget, type Target } from "../../shared/devices/target.ts";
import { type ErrorReport, MultidropError, toReport } from "../../shared/errors.ts";
import { changesFailure, changesJson, changesTable } from "../changes.ts";
import { parseAssignments } from "../parse.ts";
import { examples, execute, type Report } from "../run.ts";
import { addTargetOptions, parseTarget, type TargetOptions, targetFlags } from "../target.ts";

interface SetOptions extends TargetOptions {
  dryRun?: boolean;
  moveOutputs?: boolean;
  force?: boolean;
}

function report(plan: Plan, advice: string[], error = changesFailure(plan.changes)): Report {
  const body = plan.changes.length > 0 ? changesTable(plan.changes) : "The module has these values already.";
  return {
    json: { changes: changesJson(plan.changes), warnings: plan.warnings, ...(advice.length > 0 ? { advice } : {}) },
    text: [body, ...advice].join("\n\n"),
    error,
  };
}

function whereNext(from: Target, result: PlanResult): string[] {
  const advice = sameTarget(from, result.target) ? [] : [`It now answers at: ${targetFlags(result.target)}`];
  const restart = result.before.init
    ? "Set the INIT switch back to Run and restart the module."
    : "Restart the module.";
  if (result.targetAfterRestart)
    advice.push(`${restart} It then answers at: ${targetFlags(result.targetAfterRestart)}`);
  else if (result.changes.some((change) => change.status === "waiting-for-restart")) advice.push(restart);
  return advice;
}

/** A command cannot ask, so what the window would ask about is refused until a flag allows it. */
function objection(plan: Plan, options: SetOptions): ErrorReport | undefined {
  if (plan.movesOutputs && !options.moveOutputs) return toReport(outputsWouldMove(plan));
  if (!plan.addressTaken || options.force) return undefined;
  return {
    code: "invalid-value",
    message: "The new address is taken by another module. Nothing was written.",
    hint: "Choose a free address, or give --force.",
  };
}

export function addSetCommand(program: Command): void {
  addTargetOptions(program.command("set").description("change settings, and verify them by reading back"))
    .argument("<KEY=VALUE...>", "keys as `read` shows them")
    .option("--dry-run", "show the plan and write nothing")
    .option("--move-outputs", "allow a plan that has to drive outputs for a moment")
    .option("--force", "allow an address that another module has")
    .addHelpText(
      "after",
      examples(
        "set --port demo --address 1 --protocol rtu address=40 --dry-run",
        "set --port COM3 --address 0 address=5 baud=19200 protocol=rtu",
        "set --port COM3 --address 5 do.safe=0x0F --move-outputs",
      ),
    )
    .action((words: string[], options: SetOptions, command: Command) =>
      execute(command, async ({ host, warn, signal }) => {
        const { devices } = host.context;
        const changes = parseAssignments(words);
        const device = await devices.open(parseTarget(options));
        const from = device.target();
        const plan = await devices.plan(device, changes);
        for (const warning of plan.warnings) warn(warning);
        if (options.dryRun) return report(plan, plan.changes.length > 0 ? ["Dry run: nothing was written."] : []);
        const refusal = objection(plan, options);
        if (refusal) return report(plan, [], refusal);
        if (signal.aborted) throw new MultidropError("stopped", "Stopped. Nothing was written.");

        const result = await devices.apply(device, plan, { moveOutputs: options.moveOutputs ?? false });
        for (const warning of result.warnings.slice(plan.warnings.length)) warn(warning);
        return report(result, whereNext(from, result), result.error);
      }),
    );
}
