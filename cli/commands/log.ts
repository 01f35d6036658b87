import { resolve } from "node:path";
import type { Command } from "commander";
import { logFilesAt } from "../../electron/host/tools/log-files.ts";
import { sampleModules } from "../../electron/host/tools/sample-modules.ts";
import { parseAddressList } from "../../shared/bus/address-list.ts";
import type { RegisterMap } from "../../shared/devices/mapped/register-map.ts";
import type { BusTarget } from "../../shared/devices/target.ts";
import { parseNumber } from "../../shared/devices/values.ts";
import { type ErrorReport, fromReport, MultidropError, toReport } from "../../shared/errors.ts";
import type { Sample } from "../../shared/io/poller.ts";
import { CHANNEL_KINDS, channelsOf, headingOf, pointOf, terminalName } from "../../shared/tools/trends/channels.ts";
import { type LogCell, LogWriter } from "../../shared/tools/trends/log-writer.ts";
import type { Round } from "../../shared/tools/trends/sampler.ts";
import { addMapOptions, loadMap, type MapOptions, mapTarget } from "../map-file.ts";
import { integerOption } from "../parse.ts";
import { examples, execute, type Report, type Run } from "../run.ts";
import { addModuleOptions, type ModuleOptions, parseBusTarget } from "../target.ts";

interface LogOptions extends ModuleOptions, MapOptions {
  map?: string;
  interval: string;
  count?: string;
  out: string;
  rotate?: string;
}

interface Column {
  heading: string;
  value: LogCell;
}

function parseTargets(options: ModuleOptions, map: RegisterMap | undefined): BusTarget[] {
  const targetAt = (address?: string): BusTarget =>
    map ? mapTarget({ ...options, address }, map) : parseBusTarget({ ...options, address });
  if (options.address === undefined) return [targetAt()];
  const addresses = parseAddressList(options.address);
  const targets = addresses.map((address) => targetAt(String(address)));
  // Trying every end character on a silent module would keep the others waiting for seconds.
  return targets.length > 1 ? targets.map((target) => ({ ...target, anyEndChar: false })) : targets;
}

function parseHours(text: string | undefined): number {
  const hours = text === undefined ? 0 : parseNumber(text);
  if (hours !== undefined && (hours > 0 || text === undefined)) return hours;
  throw new MultidropError("usage", `--rotate cannot be ${JSON.stringify(text)}: use a number of hours above 0.`);
}

/** A silent module keeps the columns that it had. One that has never answered has a single empty one. */
function columnsOf({ address }: BusTarget, sample: Sample, before: Column[] | undefined): Column[] {
  const module = `Address ${address}`;
  if (!sample.ok) return (before ?? [{ heading: module }]).map(({ heading }) => ({ heading, value: null }));
  const { ai = [], ao = [], di = [], do: outputs = [], counters = [] } = sample.reading;
  const layout = { ai: ai.length, ao: ao.length, di: di.length, do: outputs.length, counters: counters.length };
  const terminals = channelsOf(layout).map((channel) => {
    const { value, unit } = pointOf(channel, sample.reading);
    return { heading: headingOf(`${module} ${terminalName(channel)}`, unit), value };
  });
  const named = (sample.reading.values ?? [])
    .filter(({ status }) => status !== "write-only")
    .map(({ name, unit, value }) => ({
      heading: headingOf(`${module} ${name}`, unit),
      value: typeof value === "boolean" ? Number(value) : value,
    }));
  const columns = [...terminals, ...named];
  // A part that fails for a while leaves gaps in its columns, rather than take them out of the file.
  const fits = before && columns.every(({ heading }) => before.some((column) => column.heading === heading));
  if (!fits || !sample.reading.unreadable) return columns;
  return before.map(({ heading }) => columns.find((column) => column.heading === heading) ?? { heading, value: null });
}

/** A mistake in the command should end it at once, and leave no file. One silent module of several is no such mistake. */
function checkFirstRound(samples: readonly Sample[]): void {
  const failed = samples.filter((sample) => !sample.ok);
  const fatal = failed.find(({ offline }) => !offline) ?? (failed.length === samples.length ? failed[0] : undefined);
  if (fatal) throw fromReport(fatal.error);
}

async function log(options: LogOptions, { host, signal, note, warn, progress }: Run): Promise<Report> {
  const targets = parseTargets(
    options,
    options.map === undefined ? undefined : await loadMap(options.map, options, warn),
  );
  const intervalMs = integerOption("--interval", options.interval, 0, 86_400_000);
  const count = options.count === undefined ? undefined : integerOption("--count", options.count, 1, 2 ** 31);
  const out = resolve(options.out);
  const writer = new LogWriter(logFilesAt(out, signal), parseHours(options.rotate));
  const finished = new AbortController();
  const files: string[] = [];
  const silent = new Set<BusTarget>();
  const columns: Column[][] = [];
  let failures = 0;

  async function onRound({ time, samples }: Round): Promise<void> {
    if (writer.rows === 0) checkFirstRound(samples);
    for (const [index, target] of targets.entries()) {
      const sample = samples[index] as Sample;
      columns[index] = columnsOf(target, sample, columns[index]);
      if (sample.ok && silent.delete(target)) note(`Address ${target.address} answers again.`);
      if (sample.ok || silent.has(target)) continue;
      silent.add(target);
      warn(`Address ${target.address} leaves gaps until it answers. ${sample.error.message}`);
    }
    const row = columns.flat();
    await writer.write(
      time,
      row.map(({ heading }) => heading),
      row.map(({ value }) => value),
    );
    failures += silent.size;
    if (writer.path && writer.path !== files.at(-1)) {
      if (files.length > 0) note(`Continuing in ${writer.path}.`);
      else if (writer.path !== out) warn(`${out} exists already, and is kept. Writing to ${writer.path}.`);
      files.push(writer.path);
    }
    progress(`${writer.rows}${count ? ` of ${count}` : ""} samples, ${failures} failed readings`);
    if (writer.rows === count) finished.abort();
  }

  const sources = targets.map((target) => ({ target, parts: CHANNEL_KINDS }));
  let error: ErrorReport | undefined;
  const keep = (thrown: unknown): void => {
    error ??= toReport(thrown);
  };
  const until = AbortSignal.any([signal, finished.signal]);
  await sampleModules(host.context, { signal: until, sources, intervalMs, onRound }).catch(keep);
  await writer.close().catch(keep);
  const text = files.length > 0 ? [`Samples: ${writer.rows}. Failed readings: ${failures}.`, ...files].join("\n") : "";
  return { json: { samples: writer.rows, failures, files }, text, error };
}

export function addLogCommand(program: Command): void {
  const command = program.command("log").description("log every channel of one or more modules to a CSV file");
  addMapOptions(addModuleOptions(command).option("--map <file>", "log the values of this register map"))
    .requiredOption("--out <file>", "the CSV file; an old one is kept, and the new one gets the time in its name")
    .option("--interval <ms>", "from one sample to the next; 0 is as fast as the line allows", "1000")
    .option("--count <count>", "how many samples (default: until Ctrl+C)")
    .option("--rotate <hours>", "begin a new file this often")
    .addHelpText(
      "after",
      `\n--address may be a list, like 1-4,7.\n${examples(
        "log --port demo --address 2,5 --interval 500 --count 10 --out run.csv",
        "log --port COM3 --protocol rtu --address 1-8 --interval 60000 --rotate 24 --out plant.csv",
        "log --port modbus-tcp://192.168.0.20 --address 1 --map meter.csv --out energy.csv",
      )}`,
    )
    .action((options: LogOptions) => execute(command, (run) => log(options, run)));
}
