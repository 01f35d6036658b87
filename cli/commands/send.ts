import type { Command } from "commander";
import { requireModel } from "../../shared/devices/catalogue.ts";
import { type ErrorReport, toReport } from "../../shared/errors.ts";
import { type SentFrame, sendFrame } from "../../shared/tools/send.ts";
import { parseFrame } from "../../shared/tools/typed-frame.ts";
import { examples, execute, type Report } from "../run.ts";
import { table } from "../table.ts";
import { addLineOptions, type ModuleOptions, parseLine } from "../target.ts";

function reportOf({ refused, ...sent }: SentFrame): Report {
  const { request, requestMeaning, reply, meaning, ms } = sent;
  const rows = [
    ["Sent", request, requestMeaning],
    [reply === null ? "" : `${ms} ms`, reply, meaning],
  ];
  const error: ErrorReport | undefined = refused
    ? { code: reply === "!" ? "watchdog-timeout" : "refused", message: `${meaning}.` }
    : undefined;
  return { json: sent, text: table(["", "Frame", "Meaning"], rows), error };
}

export function addSendCommand(program: Command): void {
  addLineOptions(program.command("send").description("send one frame, and show the reply"))
    .argument("<frame...>", "DCON text, or Modbus hex from the address on; the check bytes are added")
    .option("--raw", "the frame is hex, and goes out exactly as it is")
    .option("--model <model>", "put the frame and its reply into words for this model, like tM-C8")
    .option("--address <address>", "not used: the address is in the frame")
    .addHelpText(
      "after",
      examples(
        "send --port demo '$02M'",
        "send --port demo --model tM-AD4P2C2 '#02'",
        "send --port demo --protocol rtu '01 03 01 E2 00 02'",
        "send --port COM3 --raw '24 30 31 4D 0D'",
      ),
    )
    .action((words: string[], options: ModuleOptions & { raw?: boolean }, command: Command) =>
      execute(command, async ({ host, signal }) => {
        const settings = parseLine(options);
        const model = options.model === undefined ? undefined : requireModel(options.model);
        const frame = parseFrame({ line: settings, text: words.join(" "), raw: options.raw ?? false });
        try {
          return reportOf(await sendFrame(host.context.lines.get(settings.port), frame, { settings, model, signal }));
        } catch (error) {
          return { json: { request: frame.text, reply: null, ms: null }, text: "", error: toReport(error) };
        }
      }),
    );
}
