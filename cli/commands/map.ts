import type { Command } from "commander";
import { saveFile } from "../../electron/host/save-file.ts";
import { createClient } from "../../shared/bus/module-client.ts";
import { DEMO_METER } from "../../shared/devices/mapped/demo-map.ts";
import { writeMapCsv } from "../../shared/devices/mapped/files/table-file.ts";
import { describeNamedValue } from "../../shared/devices/mapped/named-value.ts";
import { PROBE_WARNING, probeRange, type RegisterRange } from "../../shared/devices/mapped/probe.ts";
import { describeType, type MapValue, type RegisterMap } from "../../shared/devices/mapped/register-map.ts";
import { prepareWrite, valueNameOf } from "../../shared/devices/mapped/settings.ts";
import type { Change, Plan } from "../../shared/devices/plan-types.ts";
import { type ErrorReport, MultidropError } from "../../shared/errors.ts";
import { quote } from "../../shared/files/faults.ts";
import { ioOf } from "../../shared/io/abilities.ts";
import { referenceOf } from "../../shared/protocols/register-tables.ts";
import { changesFailure, changesJson, changesTable } from "../changes.ts";
import { addMapOptions, loadMap, type MapOptions, mapTarget, readMapFile, tableOption } from "../map-file.ts";
import { integerOption } from "../parse.ts";
import { examples, execute, type Report, type Run } from "../run.ts";
import { table } from "../table.ts";
import { addModuleOptions, type ModuleOptions } from "../target.ts";

type Options = MapOptions & ModuleOptions;

const ON_DEMO = `--port ${DEMO_METER.port} --address ${DEMO_METER.address}`;
const FILE_HELP = "CSV, TSV, an ioBroker table or Home Assistant's YAML; demo for the simulated meter's map";

function addModbusOptions(command: Command): Command {
  for (const option of addModuleOptions(command).options) {
    if (option.long === "--protocol") option.default("rtu").description = "rtu or ascii";
    if (option.long === "--checksum" || option.long === "--end-char") option.hideHelp();
  }
  return command.setOptionValueWithSource("protocol", "rtu", "default");
}

function valueJson({ unit = "", ...value }: MapValue): object {
  return { ...value, unit };
}

async function check(file: string, options: MapOptions & { out?: string }, { warn }: Run): Promise<Report> {
  const { map, skipped, notices } = await readMapFile(file, options, warn);
  if (options.out !== undefined) await saveFile(options.out, writeMapCsv(map));
  const rows = map.values.map((value) => [
    ...[value.name, value.table, value.offset, referenceOf(value.table, value.offset)],
    ...[describeType(value), value.unit ?? "", value.access],
  ]);
  return {
    json: { values: map.values.map(valueJson), skipped, notices },
    text: table(["Name", "Table", "Base 0", "Base 1", "Type", "Unit", "Access"], rows),
  };
}

async function read(file: string, options: Options, { host, warn, signal }: Run): Promise<Report> {
  const { map, skipped, notices } = await readMapFile(file, options, warn);
  const device = await host.context.devices.open(mapTarget(options, map), { signal });
  const { values: readings = [] } = await ioOf(device).read(["values"]);
  const values = readings.map((reading, index) => ({ ...(map.values[index] as MapValue), ...reading }));
  const rows = values.map((value) => [
    ...[value.name, referenceOf(value.table, value.offset)],
    ...[describeNamedValue(value), value.reason ?? ""],
  ]);
  const asked = values.filter(({ status }) => status !== "write-only");
  const error: ErrorReport = {
    code: "refused",
    message: "The device answers, but gives none of the map's values.",
    hint: "Check the table and the numbering. `map probe` shows which registers it has.",
  };
  return {
    json: { values: values.map(({ kind: _kind, ...value }) => value), skipped, notices },
    text: table(["Name", "Base 1", "Value", ""], rows),
    ...(asked.length > 0 && asked.every(({ status }) => status === "refused") && { error }),
  };
}

/** A name may hold an equals sign itself, so the longest name that fits is taken. */
function parseValues(words: readonly string[], { values }: RegisterMap): Map<string, string> {
  const names = values.map(({ name }) => name).sort((left, right) => right.length - left.length);
  const wanted = new Map<string, string>();
  for (const word of words.map((typed) => typed.normalize("NFC"))) {
    if (!word.includes("=")) throw new MultidropError("usage", `${quote(word)} is not NAME=VALUE.`);
    const name = names.find((known) => word.startsWith(`${known}=`)) ?? word.slice(0, word.indexOf("="));
    const value = word.slice(name.length + 1);
    if ((wanted.get(name) ?? value) !== value) {
      throw new MultidropError("usage", `${name} is given twice, with different values.`);
    }
    wanted.set(name, value);
  }
  return wanted;
}

function changesReport(plan: Plan, map: RegisterMap, error?: ErrorReport, ...advice: string[]): Report {
  const changes = plan.changes.map((change) => ({ ...change, key: valueNameOf(change.key) ?? change.key }));
  // That the device took it is all that can be known of a value that cannot be read.
  const isSent = ({ key, status }: Change): boolean =>
    status === "unconfirmed" && map.values.some(({ name, access }) => name === key && access === "w");
  return {
    json: { changes: changesJson(changes), warnings: plan.warnings },
    text: changes.length > 0 ? [changesTable(changes), ...advice].join("\n\n") : "The device has these values already.",
    error: error ?? changesFailure(changes.filter((change) => !isSent(change))),
  };
}

async function write(
  file: string,
  words: string[],
  options: Options & { dryRun?: boolean },
  run: Run,
): Promise<Report> {
  const { devices } = run.host.context;
  const map = await loadMap(file, options, run.warn);
  const wanted = prepareWrite(map, parseValues(words, map));
  const device = await devices.open(mapTarget(options, wanted.map));
  const plan = await devices.plan(device, wanted.changes);
  if (options.dryRun) return changesReport(plan, map, undefined, "Dry run: nothing was written.");
  if (run.signal.aborted) throw new MultidropError("stopped", "Stopped. Nothing was written.");
  const result = await devices.apply(device, plan, { moveOutputs: false });
  for (const warning of result.warnings) run.warn(warning);
  return changesReport(result, map, result.error);
}

function rangeOption(text: string): Omit<RegisterRange, "table"> {
  const [first = "", last = first, ...more] = text.split("-");
  const [from, to] = [first, last].map((end) => integerOption("--range", end, 0, 0xffff)) as [number, number];
  if (from <= to && more.length === 0) return { from, to };
  throw new MultidropError("usage", `--range cannot be ${quote(text)}: write it like 0-999.`);
}

async function probe(options: ModuleOptions & { table: string; range: string }, run: Run): Promise<Report> {
  const range = { table: tableOption(options.table), ...rangeOption(options.range) };
  const target = mapTarget(options);
  const { signal } = run;
  const line = run.host.context.lines.get(target.port);
  run.note(PROBE_WARNING);
  const client = createClient(line, target, { priority: "search", signal, timeoutMs: target.timeoutMs });
  const { ranges, done, error } = await probeRange(client, range, (progress) =>
    run.progress(`Probed ${progress.done} of ${progress.total}. Ctrl+C stops.`),
  );
  const rows = ranges.map(({ from, to }) => [
    ...[range.table, from, to, to - from + 1],
    `${referenceOf(range.table, from)}-${referenceOf(range.table, to)}`,
  ]);
  const found = ranges.length > 0 ? table(["Table", "From", "To", "Count", "Base 1"], rows) : "None was found.";
  if (!error) return { json: { ranges }, text: found };
  const next = range.from + done;
  return { json: { ranges, next }, text: done > 0 ? `${found}\n\nNot probed: ${next}-${range.to}.` : "", error };
}

export function addMapCommand(program: Command): void {
  const map = program
    .command("map")
    .description("read and write any Modbus device by a register map")
    .addHelpText("after", examples("map check meter.csv --numbering 40001", `map read demo ${ON_DEMO}`));

  addMapOptions(map.command("check").description("show what a map file means, without a device"))
    .argument("<file>", FILE_HELP)
    .option("--out <file>", "also save it as CSV, with its numbering and tables spelled out")
    .addHelpText("after", examples("map check meter.csv --numbering 40001", "map check modbus.yaml --out inverter.csv"))
    .action((file: string, options: MapOptions, command: Command) =>
      execute(command, (run) => check(file, options, run)),
    );

  addMapOptions(addModbusOptions(map.command("read").description("read every value of a map")))
    .argument("<file>", FILE_HELP)
    .addHelpText(
      "after",
      examples(`map read demo ${ON_DEMO}`, "map read meter.csv --port COM3 --address 7 --numbering base1"),
    )
    .action((file: string, options: Options, command: Command) => execute(command, (run) => read(file, options, run)));

  addMapOptions(addModbusOptions(map.command("write").description("write values by name, and read them back")))
    .argument("<file>", FILE_HELP)
    .argument("<NAME=VALUE...>", "names as in the map, and values as `map read` shows them")
    .option("--dry-run", "show the plan and write nothing")
    .addHelpText("after", examples(`map write demo ${ON_DEMO} "Current limit=32.5" Relay=on --dry-run`))
    .action((file: string, words: string[], options: Options, command: Command) =>
      execute(command, (run) => write(file, words, options, run)),
    );

  addModbusOptions(map.command("probe").description("find which registers exist, by reads alone"))
    .option("--table <table>", "coils, inputs, holding or inputRegisters", "holding")
    .option("--range <from-to>", "base 0 addresses", "0-999")
    .addHelpText(
      "after",
      `\n${PROBE_WARNING}\n${examples(`map probe ${ON_DEMO} --table inputRegisters --range 0-199`)}`,
    )
    .action((options: ModuleOptions & { table: string; range: string }, command: Command) =>
      execute(command, (run) => probe(options, run)),
    );
}
