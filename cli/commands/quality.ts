import type { Command } from "commander";
import { describeQuality, type QualityReport } from "../../shared/bus/quality.ts";
import type { ErrorReport } from "../../shared/errors.ts";
import { integerOption } from "../parse.ts";
import { examples, execute } from "../run.ts";
import { table } from "../table.ts";
import { addModuleOptions, type ModuleOptions, parseBusTarget } from "../target.ts";

function describe(report: QualityReport): string {
  const { latencyMs, faults } = report;
  const spread =
    latencyMs && [latencyMs.min, latencyMs.median, latencyMs.p95, latencyMs.max].map((time) => `${time} ms`);
  return [
    describeQuality(report),
    ...(spread ? [table(["Fastest", "Median", "95%", "Slowest"], [spread])] : []),
    ...faults.map(({ count, message, hint }) => [`${count} × ${message}`, hint].filter(Boolean).join("\n")),
  ].join("\n\n");
}

function failureOf(report: QualityReport): ErrorReport | undefined {
  if (report.answered === report.sent) return undefined;
  return { code: report.lost === report.sent ? "no-reply" : "check-failed", message: describeQuality(report) };
}

export function addQualityCommand(program: Command): void {
  addModuleOptions(
    program.command("quality").description("measure loss, errors and latency to a module; changes nothing"),
  )
    .option("--count <count>", "how many requests to send", "100")
    .addHelpText(
      "after",
      examples("quality --port demo --address 1 --protocol rtu", "quality --port COM3 --address 5 --count 1000 --json"),
    )
    .action((options: ModuleOptions & { count: string }, command: Command) =>
      execute(command, async ({ api, progress, interrupted }) => {
        const target = parseBusTarget(options);
        const count = integerOption("--count", options.count, 1, 100_000);
        api.on("quality.progress", ({ sent, answered }) =>
          progress(`${sent} of ${count} sent, ${sent - answered} failed`),
        );
        void interrupted.then(() => api.call("quality.stop", {}));
        const report = await api.call("quality.run", { target, count });
        return { json: report, text: describe(report), error: failureOf(report) };
      }),
    );
}
