import { resolve } from "node:path";
import type { Command } from "commander";
import { monitorOf } from "../../electron/host/monitor/monitor.ts";
import type { MonitorState } from "../../shared/api/monitor.ts";
import { parseNumber } from "../../shared/devices/values.ts";
import { MultidropError } from "../../shared/errors.ts";
import { addMapOptions } from "../map-file.ts";
import { describeMonitor } from "../monitor/describe.ts";
import { type KnownOptions, namedModules, projectModules } from "../monitor/known.ts";
import { baudOption, formatOption, integerOption } from "../parse.ts";
import { collect, loadProject } from "../project/load.ts";
import { examples, execute, type Report, type Run } from "../run.ts";

interface MonitorOptions extends KnownOptions {
  port?: string;
  file?: string;
  baud?: string;
  format?: string;
  seconds?: string;
  out?: string;
  project?: string;
  log?: string;
  interval: string;
}

/** The most that a timer holds is 24 days. */
const MOST_SECONDS = 2_000_000;
const NOTHING_HEARD = { baud: null, format: null, frames: 0, damaged: 0, modules: [] };

function secondsOption(text: string): number {
  const seconds = parseNumber(text);
  if (seconds !== undefined && seconds > 0 && seconds <= MOST_SECONDS) return seconds;
  throw new MultidropError(
    "usage",
    `--seconds cannot be ${JSON.stringify(text)}: use a number above 0, up to ${MOST_SECONDS}.`,
  );
}

function checkSource({ port, file, seconds, log }: MonitorOptions): void {
  if (!port === !file)
    throw new MultidropError("usage", "Give either --port, to listen, or --file, to read a capture.");
  if (file && (seconds !== undefined || log !== undefined)) {
    throw new MultidropError("usage", "--seconds and --log are for listening on a --port, not for a --file.");
  }
}

function progressOf({ trying, report }: MonitorState): string {
  if (trying) return `Listening for frames at ${trying.baud} ${trying.format}`;
  return report ? `Frames: ${report.frames}. Damaged: ${report.damaged}. Addresses: ${report.modules.length}.` : "";
}

async function monitor(options: MonitorOptions, run: Run): Promise<Report> {
  checkSource(options);
  const out = options.out === undefined ? undefined : resolve(options.out);
  const source = {
    baud: options.baud === undefined ? undefined : baudOption(options.baud),
    format: options.format === undefined ? undefined : formatOption(options.format),
    seconds: options.seconds === undefined ? undefined : secondsOption(options.seconds),
    record: out === undefined ? undefined : { path: out },
  };
  const intervalMs = integerOption("--interval", options.interval, 100, 86_400_000);
  const named = await namedModules(options, run);
  const project = options.project === undefined ? undefined : await loadProject(run, options.project, options);

  const listener = monitorOf(run.host.context);
  run.api.on("monitor.changed", (state) => {
    run.progress(progressOf(state));
    // Nobody watches a script, so a file that cannot be written ends it.
    if (state.phase === "listening" && state.warnings.length > 0) void listener.stop();
  });
  await (options.port ? listener.listen(options.port, source) : listener.open(options.file ?? "", source));
  void run.interrupted.then(() => listener.stop());
  await listener.describe([...(project ? projectModules(project, listener.state.port, run) : []), ...named]);
  const logs: string[] = [];
  if (options.log !== undefined) await listener.startLog(resolve(options.log), intervalMs, (path) => logs.push(path));
  await listener.ended();

  const { report, warnings } = listener.state;
  const capture = await listener.capturePath();
  if (capture && capture !== out) run.warn(`${out} exists already, and is kept. The capture is in ${capture}.`);
  if (options.log !== undefined && logs[0] !== resolve(options.log)) {
    run.warn(
      logs[0] ? `${options.log} exists already, and is kept. The log is in ${logs[0]}.` : "No value was logged.",
    );
  }
  const [error, ...more] = [...(listener.state.error ? [listener.state.error] : []), ...warnings];
  for (const { message } of more) run.warn(message);
  if (!report) return { json: NOTHING_HEARD, text: "", error };
  const values = await listener.values();
  const rows = values.flatMap(({ decoded, raw }) => [...decoded, ...raw]);
  return { json: { ...report, values: rows, capture, logs }, text: describeMonitor(report, values), error };
}

const HELP = `
It never transmits. A module's values show raw until its model is known, and analog ones until its
ranges and data format are too: from the master's own requests, from --project, or after the model
in --model, where "factory" stands for the factory settings.
A capture is pcapng, which Wireshark opens. It holds up to 1 GiB.
`;

export function addMonitorCommand(program: Command): void {
  const command = program
    .command("monitor")
    .description("listen to a bus that another master is polling; sends nothing")
    .option("--port <port>", "a serial port, tcp://host:port, or demo-plc for a simulated PLC")
    .option("--file <file>", "read a capture instead")
    .option("--baud <baud>", "the baud rate (default: found by listening)")
    .option("--format <format>", "like N81 or E71 (default: told from the bytes where they allow it)")
    .option("--seconds <seconds>", "how long to listen once the rate is known (default: until Ctrl+C)")
    .option("--out <file>", "save a capture; an old file is kept, and the new one gets the time in its name")
    .option("--project <file>", "take models, ranges, register maps and watchdog times from a project")
    .option("--model <address=model>", "name a module, like 2=tM-AD5,factory,ai.type=08; can be repeated", collect)
    .option("--map <address=file>", "the register map of a Modbus device; can be repeated", collect)
    .option("--log <file>", "log the values to a CSV file")
    .option("--interval <ms>", "from one row of the log to the next", "1000");
  addMapOptions(command)
    .addHelpText(
      "after",
      HELP +
        examples(
          "monitor --port demo-plc --seconds 5",
          "monitor --port COM3 --project plant.json --out fault.pcapng --log values.csv",
          "monitor --file fault.pcapng --model 1=tM-P4C4 --json",
        ),
    )
    .action((options: MonitorOptions) => execute(command, (run) => monitor(options, run)));
}
