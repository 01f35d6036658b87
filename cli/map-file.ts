import { existsSync } from "node:fs";
import { basename } from "node:path";
import type { Command } from "commander";
import { readTextFile } from "../electron/host/project/read-file.ts";
import { DEMO_METER_MAP } from "../shared/devices/mapped/demo-map.ts";
import { requireModbus } from "../shared/devices/mapped/family.ts";
import { NUMBERINGS, type Numbering } from "../shared/devices/mapped/files/addresses.ts";
import { tableNamed } from "../shared/devices/mapped/files/cells.ts";
import type { MapDraft } from "../shared/devices/mapped/files/draft.ts";
import { readDraft } from "../shared/devices/mapped/files/read-draft.ts";
import {
  type Choices,
  devicesIn,
  leavesTableOpen,
  mapNameOf,
  numberingsOf,
  resolveDraft,
} from "../shared/devices/mapped/files/resolve.ts";
import type { RegisterMap } from "../shared/devices/mapped/register-map.ts";
import type { BusTarget } from "../shared/devices/target.ts";
import { MultidropError } from "../shared/errors.ts";
import { describeFault, type FileFault, invalidFile, quote } from "../shared/files/faults.ts";
import { parseCodePage } from "../shared/files/text.ts";
import { TABLE_NAMES, TABLES, type TableName } from "../shared/protocols/register-tables.ts";
import { choiceOption, integerOption, protocolOption } from "./parse.ts";
import { type ModuleOptions, parseBusTarget } from "./target.ts";

export interface MapOptions {
  table?: string;
  numbering?: string;
  device?: string;
  encoding?: string;
  maxGap?: string;
  /** Of the target, where there is one: it chooses among a file's devices. */
  address?: string;
}

export function addMapOptions(command: Command): Command {
  return command
    .option("--table <table>", `for rows of the map that name none: ${TABLE_NAMES.join(", ")}`)
    .option("--numbering <numbering>", "what the map's addresses mean: base0, base1 or 40001")
    .option("--device <id>", "which device, in a map file that has several (default: --address, or the first)")
    .option("--encoding <code page>", "of a map that is not Unicode, like 1251 (default: guessed)")
    .option("--max-gap <registers>", "unlisted registers that a read may pass over; 0 for none (default: 20)");
}

export function tableOption(text: string): TableName {
  const table = tableNamed(text);
  if (table) return table;
  throw new MultidropError("usage", `--table cannot be ${quote(text)}: use one of ${TABLE_NAMES.join(", ")}.`);
}

function whatEachReads(draft: MapDraft, choices: Choices): string {
  const { values, skipped } = resolveDraft(draft, choices);
  const examples = values
    .slice(0, 2)
    .map(({ name, table, offset }) => `${quote(name)} from ${TABLES[table].noun} ${offset}`);
  const lost = skipped.length > 0 ? ` (rows left out: ${skipped.length})` : "";
  return `  --numbering ${choices.numbering.padEnd(5)}  reads ${examples.join(", ") || "nothing"}${lost}`;
}

/** A command cannot ask, so it stops and shows what each answer would mean. */
function settleNumbering(draft: MapDraft, choices: Omit<Choices, "numbering">): Numbering {
  const all = numberingsOf(draft, choices.table);
  const [only = "base0", ...others] = all;
  const readings = all.map((numbering) => ({ ...choices, numbering }));
  if (others.length === 0 || readings.every((reading) => resolveDraft(draft, reading).values.length === 0)) return only;
  const lines = readings.map((reading) => whatEachReads(draft, reading));
  throw new MultidropError(
    "usage",
    [`The addresses in ${draft.fileName} can mean more than one thing. As sent, counting from 0:`, ...lines].join("\n"),
    "Look in the device's manual, and give --numbering.",
  );
}

function tableNotices(draft: MapDraft, { table, numbering }: Choices): FileFault[] {
  if (table || !leavesTableOpen(draft, numbering)) return [];
  if (draft.table)
    return [{ message: `The table is ${draft.table}, going by the file's name. --table overrules that.` }];
  if (draft.kind === "table")
    return [{ message: "Rows without a table are taken as holding. --table overrules that." }];
  const hint = `Give --table: ${TABLE_NAMES.join(", ")}.`;
  throw new MultidropError("usage", `${draft.fileName} does not say which table its addresses are in.`, hint);
}

function deviceOf(draft: MapDraft, { device, address }: MapOptions): string | undefined {
  const devices = devicesIn(draft);
  if (device === undefined) return devices.find((id) => Number(id) === Number(address));
  if (devices.includes(device)) return device;
  const hint = devices.length > 0 ? `It has ${devices.map(quote).join(", ")}.` : undefined;
  throw new MultidropError("usage", `${draft.fileName} has no device ${quote(device)}.`, hint);
}

export interface LoadedMap {
  map: RegisterMap;
  skipped: FileFault[];
  notices: FileFault[];
}

/** `demo` is the simulated meter's map, unless a file has that name. */
export async function readMapFile(path: string, options: MapOptions, warn: (text: string) => void): Promise<LoadedMap> {
  const gap = options.maxGap === undefined ? {} : { maxGap: integerOption("--max-gap", options.maxGap, 0, 123) };
  const table = options.table === undefined ? undefined : tableOption(options.table);
  const given =
    options.numbering === undefined ? undefined : choiceOption("--numbering", options.numbering, NUMBERINGS);
  if (path === "demo" && !existsSync(path)) return { map: { ...DEMO_METER_MAP, ...gap }, skipped: [], notices: [] };

  const fileName = basename(path);
  const codePage = options.encoding === undefined ? undefined : parseCodePage(options.encoding);
  const draft = await readDraft(await readTextFile(path, codePage), fileName);
  const device = deviceOf(draft, options);
  const choices = { table, device, numbering: given ?? settleNumbering(draft, { table, device }) };
  const { values, skipped, ...resolved } = resolveDraft(draft, choices);
  if (values.length === 0) {
    const faults = skipped.length > 0 ? skipped : [{ message: "It has no values." }];
    throw invalidFile(fileName, faults, skipped.length > 0 ? "No row can be used." : undefined);
  }
  const notices = [...tableNotices(draft, choices), ...resolved.notices];
  if (given && draft.rows.some(({ cells }) => (cells.numbering || given) !== given)) {
    notices.push({ message: "The file says what its addresses mean, which --numbering does not overrule." });
  }
  const inFile = (fault: FileFault): string => `${fileName}${fault.line ? "," : ":"} ${describeFault(fault)}`;
  for (const fault of skipped) warn(`${inFile(fault)} The row is left out.`);
  for (const notice of notices) warn(inFile(notice));
  return { map: { name: mapNameOf(fileName), values, ...gap }, skipped, notices };
}

export async function loadMap(path: string, options: MapOptions, warn: (text: string) => void): Promise<RegisterMap> {
  return (await readMapFile(path, options, warn)).map;
}

/** A map means Modbus, so the protocol is RTU unless it is given. */
export function mapTarget({ protocol = "rtu", ...options }: ModuleOptions, map?: RegisterMap): BusTarget {
  requireModbus({ protocol: protocolOption(protocol) });
  return { ...parseBusTarget({ ...options, protocol }), ...(map && { map }) };
}
