import { findModel, models } from "../devices/catalogue.ts";
import { MAPPED_MODEL } from "../devices/mapped/models.ts";
import type { RegisterMap } from "../devices/mapped/register-map.ts";
import { valueNameOf } from "../devices/mapped/settings.ts";
import type { Model } from "../devices/model.ts";
import { type Domain, domainOf, type SettingValue, settingValueSchema, type Values } from "../devices/setting.ts";
import { plainSpelling } from "../devices/typed-value.ts";
import { parseNumber } from "../devices/values.ts";
import { type CsvRow, readCsv, simplifyHeading, writeCsv } from "../files/csv.ts";
import { type FileFault, invalidFile, quote } from "../files/faults.ts";
import { completeValues, NO_PASSWORDS, normalizeValues, settingNamed } from "./entry-values.ts";
import { mapNamed } from "./maps.ts";
import { locateProblems, type ReadProject } from "./parse.ts";
import {
  DEFAULT_PORT_NAME,
  type Entry,
  emptyProject,
  MAX_LABEL_LENGTH,
  MAX_MODULES,
  MAX_PORTS,
  newEntryId,
  normalizeMac,
  type Project,
  type ProjectPort,
  portNamed,
  sortedModules,
} from "./project.ts";
import { sortKeys } from "./serialize.ts";

const FIELDS = ["model", "label", "port", "path", "mac", "network", "map"];
const REMARKS = /^(#|(notes?|comments?|remarks?)$)/i;
/** What Excel makes of true and false in other languages. */
const TRANSLATED = [
  [true, /^(wahr|vrai|verdadero|verdadeiro|vero|waar|prawda|истина)$/i],
  [false, /^(falsch|faux|falso|onwaar|fałsz|ложь)$/i],
] as const;

/** What a spreadsheet leaves of a 64-bit value. */
const ROUNDED = /^-?\d[.,]\d+E\+\d\d$/;

export interface ImportOptions {
  /** A setting that the table does not give stays out of the entry, so that its module keeps what it has. */
  keepUnlisted?: boolean;
  /** Those that the `map` column can name. */
  maps?: readonly RegisterMap[];
}

type Refuse = (field: string, message: string) => void;

/** For each column: a field, a setting key, or undefined for one that is passed over. */
function readHeader({ line, cells }: CsvRow, faults: FileFault[]): (string | undefined)[] {
  const columns: (string | undefined)[] = [];
  for (const cell of cells) {
    const key =
      FIELDS.find((field) => field === simplifyHeading(cell)) ??
      models.map((model) => settingNamed(model, cell)?.key).find(Boolean) ??
      // Whether there is such a value depends on the map of each row.
      (/^value\../i.test(cell) ? `value${cell.slice("value".length)}` : undefined);
    const refuse = (message: string): number => faults.push({ line, field: quote(cell), message });
    const passedOver = cell === "" || REMARKS.test(cell);
    if (!passedOver && !key)
      refuse("No model has such a setting. To have a column passed over, start its name with #.");
    if (!passedOver && key && columns.includes(key)) refuse("This column is there twice.");
    columns.push(passedOver ? undefined : key);
  }
  return columns;
}

/** The value in plain spelling, or undefined when it can be read in two ways. */
function readCell(domain: Domain, cell: string): SettingValue | undefined {
  if (domain.kind === "text") return cell;
  if (domain.kind === "boolean") return TRANSLATED.find(([, words]) => words.test(cell))?.[0] ?? cell;
  const plain = plainSpelling(domain, cell);
  // A spreadsheet that formats a column as numbers turns type code 08 into 8.00.
  return domain.kind === "choice" && plain && /^\d+\.0+$/.test(plain) ? String(parseNumber(plain)) : plain;
}

/** One `ai.type` column serves a table of mixed models: where each input has its own type, it sets them all. */
function withChannelTypes(model: Model, cells: Map<string, string>): Map<string, string> {
  const type = cells.get("ai.type");
  const keys = model.settings.map(({ key }) => key).filter((key) => /^ai\.\d+\.type$/.test(key));
  if (type === undefined || keys.length === 0) return cells;
  const spread = new Map([...keys.map((key) => [key, type] as const), ...cells]);
  spread.delete("ai.type");
  return spread;
}

function isWholeValue({ map }: Model, key: string): boolean {
  return map?.values.some(({ name, type }) => name === valueNameOf(key) && type.includes("int")) ?? false;
}

function readValues(model: Model, cells: Map<string, string>, keepUnlisted: boolean, refuse: Refuse): Values {
  const given: Values = {};
  for (const [key, cell] of withChannelTypes(model, cells)) {
    if (FIELDS.includes(key)) continue;
    const setting = settingNamed(model, key);
    const value = setting && readCell(domainOf(setting, { values: {}, firmware: null }), cell);
    if (!setting && model.map && valueNameOf(key))
      refuse(key, `The map ${quote(model.map.name)} marks no such value as a setting. Leave the cell empty.`);
    else if (!setting) refuse(key, `The ${model.name} has no such setting. Leave the cell empty.`);
    else if (setting.secret) refuse(key, NO_PASSWORDS);
    else if (!settingValueSchema.safeParse(cell).success) refuse(key, "It is too long.");
    else if (value === undefined) refuse(key, `${quote(cell)} can be read in two ways. Write it without a separator.`);
    else if (ROUNDED.test(cell) && isWholeValue(model, setting.key))
      refuse(key, `A spreadsheet has rounded this to ${cell}. Format the column as text, and enter every digit.`);
    else given[setting.key] = value;
  }
  if (model.addressCount > 0 && !cells.has("address")) refuse("address", "An RS-485 module needs an address.");
  return normalizeValues(model, keepUnlisted ? given : completeValues(model, given));
}

function portFor(cells: Map<string, string>, ports: ProjectPort[], refuse: Refuse): string {
  const path = cells.get("path");
  const name = cells.get("port") ?? path ?? DEFAULT_PORT_NAME;
  const known = ports.find((port) => port.name.toLowerCase() === name.toLowerCase());
  if (name.length > 260 || (path?.length ?? 0) > 260) refuse("port", "It is too long: the limit is 260 characters.");
  else if (!known && ports.length >= MAX_PORTS) refuse("port", `A project has at most ${MAX_PORTS} ports.`);
  else if (!known) ports.push(path ? { name, path } : portNamed(name));
  else if (path && path !== known.path) refuse("path", `An earlier row gives ${name} another path.`);
  return known?.name ?? name;
}

function readRow(
  cells: Map<string, string>,
  ports: ProjectPort[],
  { keepUnlisted = false, maps = [] }: ImportOptions,
  refuse: Refuse,
): Entry | undefined {
  const [modelName, label = "", macText, network, mapName] = ["model", "label", "mac", "network", "map"].map((key) =>
    cells.get(key),
  );
  const map = mapName ? mapNamed(maps, mapName) : undefined;
  if (mapName && !map) {
    refuse("map", `There is no register map ${quote(mapName)}. Add it to the project first, or give it with --map.`);
    return undefined;
  }
  const model = findModel(modelName ?? (map && MAPPED_MODEL.name), map);
  if (!model) {
    refuse("model", modelName ? `There is no model ${quote(modelName)}.` : "It is missing.");
    return undefined;
  }
  const mac = macText && normalizeMac(macText);
  if (label.length > MAX_LABEL_LENGTH) refuse("label", `It is too long: the limit is ${MAX_LABEL_LENGTH} characters.`);
  if (macText && model.addressCount > 0) refuse("mac", `A ${model.name} has no MAC. Leave the cell empty.`);
  else if (macText && !mac) refuse("mac", `${quote(macText)} is no MAC. Write it like 00:71:77:7c:42:2f.`);
  if (network && network.toLowerCase() !== "demo") refuse("network", "Write demo, or leave the cell empty.");
  const place =
    model.addressCount > 0
      ? { port: portFor(cells, ports, refuse) }
      : { ...(mac && { mac }), ...(network && { network: "demo" }) };
  const settings = readValues(model, cells, keepUnlisted, refuse);
  return { id: newEntryId(), label, model: model.name, ...place, ...(map && { map }), settings };
}

/** One module to a row. An empty cell, like a missing column, takes the factory value unless `keepUnlisted` is set. */
export function importCsv(text: string, fileName: string, options: ImportOptions = {}): ReadProject {
  const { header, rows } = readCsv(text, fileName, ["model"], MAX_MODULES);
  const faults: FileFault[] = [];
  const columns = readHeader(header, faults);
  if (rows.length === 0) faults.push({ line: header.line, message: "No module is listed below the header." });
  if (faults.length > 0) throw invalidFile(fileName, faults);

  const project = emptyProject();
  const lines = new Map<Entry, number>();
  for (const { line, cells } of rows) {
    if (cells[0]?.startsWith("#") && !cells.slice(1).some(Boolean)) continue;
    const refuse: Refuse = (field, message) => faults.push({ line, field, message });
    const filled = new Map<string, string>();
    for (const [index, cell] of cells.entries()) {
      const key = columns[index];
      if (cell && key) filled.set(key, cell);
      if (cell && !header.cells[index]) {
        refuse(`column ${index + 1}`, "It has no heading. Put quotes around a cell that holds a comma or a semicolon.");
      }
    }
    const entry = readRow(filled, project.ports, options, refuse);
    if (entry) lines.set(entry, line);
  }
  const modules = [...lines.keys()];
  const maps = [...new Set(modules.flatMap(({ map }) => map ?? []))];
  const read = locateProblems({ ...project, modules, maps }, (entry) => lines.get(entry) ?? 0);
  if (faults.length === 0) return read;
  const all = [...faults, ...read.faults.filter((fault) => !faults.some(({ line }) => line === fault.line))];
  throw invalidFile(
    fileName,
    all.sort((left, right) => (left.line ?? 0) - (right.line ?? 0)),
  );
}

export function exportCsv(project: Project): string {
  const paths = new Map<string | undefined, string | undefined>(project.ports.map(({ name, path }) => [name, path]));
  const rows = sortedModules(project).map((entry): Partial<Values> => {
    const { model, label, port, mac, network, map, settings } = entry;
    return { ...settings, model, label, port, path: paths.get(port), mac, network, map: map?.name };
  });
  const keys = new Set(project.modules.flatMap((entry) => Object.keys(entry.settings)));
  const fields = FIELDS.filter((field) => rows.some((row) => row[field] !== undefined));
  const columns = [...new Set(["model", "address", "label", ...fields, ...sortKeys(keys)])];
  // Words that no spreadsheet translates.
  const cell = (value: SettingValue | undefined): SettingValue | undefined =>
    typeof value === "boolean" ? (value ? "on" : "off") : value;
  return writeCsv([columns, ...rows.map((row) => columns.map((column) => cell(row[column])))]);
}
