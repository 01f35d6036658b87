import { isNode, LineCounter, parseDocument } from "yaml";
import { invalidFile, quote } from "../../../files/faults.ts";
import { MOST_VALUES, sizeOf, type ValueType } from "../register-map.ts";
import { wholeNumberOf } from "./addresses.ts";
import { CellFault, type Cells } from "./cells.ts";
import type { DraftRow, MapDraft } from "./draft.ts";

type Fields = Record<string, unknown>;
type Path = (string | number)[];

/** The parser takes about a second for each megabyte, and the host has heartbeats to send. */
const LONGEST_FILE = 1_000_000;
const MOST_ALIASES = 20_000;
const TABLES = {
  coil: "coils",
  coils: "coils",
  discrete_input: "inputs",
  holding: "holding",
  holdings: "holding",
  input: "inputRegisters",
};
const ORDERS = { none: "ABCD", word: "CDAB", byte: "BADC", word_byte: "DCBA" };

function isFields(value: unknown): value is Fields {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

function textOf(fields: Fields, key: string): string {
  const value = fields[key] ?? "";
  if (typeof value === "object") throw new CellFault(undefined, `${key} must be one value.`);
  return String(value).trim();
}

function choice(fields: Fields, key: string, choices: Record<string, string>, usual: string): string {
  const text = textOf(fields, key).toLowerCase() || usual;
  if (Object.hasOwn(choices, text)) return choices[text] as string;
  throw new CellFault(undefined, `${key} cannot be ${quote(text)}.`);
}

function sensorCells(fields: Fields): Cells {
  const [stated, count] = [textOf(fields, "data_type").toLowerCase() || "int16", textOf(fields, "count")];
  // Older releases gave the size by `count`.
  const type = /^(u?int|float)$/.test(stated) ? stated + 16 * Number(count || (stated === "float" ? 2 : 1)) : stated;
  if (!/^(u?int(16|32|64)|float(32|64)|string)$/.test(type)) {
    throw new CellFault("type", `The type ${quote(type)} is not supported.`);
  }
  return {
    table: choice(fields, "input_type", TABLES, "holding"),
    type,
    order: choice(fields, "swap", ORDERS, textOf(fields, "reverse_order") === "true" ? "word" : "none"),
    unit: textOf(fields, "unit_of_measurement"),
    invalid: textOf(fields, "nan_value"),
    access: "r",
    ...(type === "string" ? { length: count } : { scale: textOf(fields, "scale"), offset: textOf(fields, "offset") }),
  };
}

function binarySensorCells(fields: Fields): Cells {
  return { table: choice(fields, "input_type", TABLES, "coil"), type: "bool", bit: "0", access: "r" };
}

function switchCells(fields: Fields): Cells {
  const table = choice(fields, "write_type", TABLES, "holding");
  const [on, off] = [textOf(fields, "command_on") || "1", textOf(fields, "command_off") || "0"];
  const note = `On is ${on}, and off is ${off}.`;
  if (on === "1" && off === "0") return { table, type: "bool", access: "rw" };
  return { table, type: table === "coils" ? "bool" : "uint16", access: "rw", note };
}

const SECTIONS: Record<string, ((fields: Fields) => Cells) | null> = {
  sensors: sensorCells,
  binary_sensors: binarySensorCells,
  switches: switchCells,
  lights: switchCells,
  fans: switchCells,
  covers: null,
  climates: null,
};

/** `virtual_count` stands for that many more values of the same kind, one after the other. */
function withFollowers(cells: Cells, fields: Fields): Cells[] {
  const count = wholeNumberOf(textOf(fields, "virtual_count") || textOf(fields, "slave_count")) ?? 0;
  const first = wholeNumberOf(cells.address ?? "");
  if (first === undefined || cells.type === "string") return [cells];
  const size = sizeOf({ type: cells.type as ValueType });
  return Array.from({ length: Math.min(count, MOST_VALUES) + 1 }, (_, index) =>
    index === 0 ? cells : { ...cells, name: `${cells.name} ${index}`, address: String(first + index * size) },
  );
}

/** A whole configuration, a package, or the part of either that `!include` brings in. */
function hubsIn(root: unknown): { hub: Fields; path: Path }[] {
  const keys = isFields(root) ? Object.keys(root).filter((key) => /^modbus( |$)/.test(key)) : [];
  const places = keys.length > 0 ? keys.map((key) => [(root as Fields)[key], [key]] as const) : [[root, []] as const];
  return places
    .flatMap(([value, path]) =>
      Array.isArray(value)
        ? value.map((hub, index) => ({ hub, path: [...path, index] }))
        : [{ hub: value, path: [...path] }],
    )
    .filter(({ hub }) => isFields(hub) && Object.keys(SECTIONS).some((section) => section in hub));
}

export function readHomeAssistant(text: string, fileName: string): MapDraft {
  if (text.length > LONGEST_FILE) {
    throw invalidFile(fileName, [{ message: "The file is too large: the limit for YAML is 1 MB." }]);
  }
  const lineCounter = new LineCounter();
  // A tag like !secret is only a warning, and leaves its text.
  const options = { lineCounter, merge: true, uniqueKeys: false, intAsBigInt: true, prettyErrors: false };
  const document = parseDocument(text, { ...options, logLevel: "error" });
  const [broken] = document.errors;
  if (broken) {
    const fault = { line: lineCounter.linePos(broken.pos[0]).line, message: `It is not YAML: ${broken.message}.` };
    throw invalidFile(fileName, [fault]);
  }
  let root: unknown;
  try {
    root = document.toJS({ maxAliasCount: MOST_ALIASES });
  } catch (error) {
    throw invalidFile(fileName, [{ message: `It is not YAML: ${(error as Error).message}.` }]);
  }
  function lineOf(path: Path): number {
    const node = document.getIn(path, true);
    if (isNode(node) && node.range) return lineCounter.linePos(node.range[0]).line;
    return path.length > 0 ? lineOf(path.slice(0, -1)) : 1;
  }

  const draft: MapDraft = { fileName, kind: "home-assistant", rows: [], skipped: [], notices: [], decimalMark: "." };
  const hubs = hubsIn(root);
  if (hubs.length === 0) {
    const fault = { message: "It has no modbus section with sensors or switches." };
    throw invalidFile(fileName, [fault], "Choose the file of Home Assistant's that has modbus: in it.");
  }

  function rowsOf(entity: unknown, section: string, hub: Fields, line: number): DraftRow[] {
    const cellsOf = SECTIONS[section];
    if (!cellsOf) throw new CellFault(undefined, `Home Assistant's ${section} are not imported.`);
    if (!isFields(entity)) throw new CellFault(undefined, "It is not written out in this file.");
    const named = { name: textOf(entity, "name"), address: textOf(entity, "address"), numbering: "base0" };
    const unit = textOf(entity, "device_address") || textOf(entity, "slave") || "1";
    const device = hubs.length > 1 ? `${textOf(hub, "name")}/${unit}` : unit;
    return withFollowers({ ...named, ...cellsOf(entity) }, entity).map((cells) => ({ line, cells, device }));
  }

  for (const { hub, path } of hubs) {
    for (const section of Object.keys(hub).filter((key) => Object.hasOwn(SECTIONS, key) && hub[key] !== null)) {
      for (const [index, entity] of [hub[section]].flat().entries()) {
        const line = lineOf([...path, section, index]);
        try {
          if (draft.rows.length > 10 * MOST_VALUES) throw new CellFault(undefined, "The file has too many values.");
          draft.rows.push(...rowsOf(entity, section, hub, line));
        } catch (error) {
          if (!(error instanceof CellFault)) throw error;
          draft.skipped.push({ line, field: error.field, message: error.message });
        }
      }
    }
  }
  return draft;
}
