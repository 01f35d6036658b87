import type { z } from "zod";
import { findModel } from "../devices/catalogue.ts";
import type { RegisterMap } from "../devices/mapped/register-map.ts";
import type { Model } from "../devices/model.ts";
import { type SettingValue, settingValueSchema, type Values } from "../devices/setting.ts";
import { type FileFault, invalidFile, quote } from "../files/faults.ts";
import { type JsonPath, LongNumber, readJson } from "../files/json.ts";
import { NO_PASSWORDS, normalizeValues, settingNamed } from "./entry-values.ts";
import {
  FORMAT_NAME,
  FORMAT_VERSION,
  fileModuleSchema,
  filePortSchema,
  fileSchema,
  type ProjectFile,
} from "./file-schema.ts";
import { mapNamed } from "./maps.ts";
import { migrate } from "./migrations.ts";
import { findProblems } from "./problems.ts";
import {
  DEFAULT_PORT_NAME,
  type Entry,
  type Extra,
  newEntryId,
  normalizeMac,
  type Project,
  type ProjectPort,
  portNamed,
  TOOL_SECTIONS,
} from "./project.ts";

/** A file that could be read. It may still have faults, which the editor can mend but a write cannot take. */
export interface ReadProject {
  project: Project;
  faults: FileFault[];
  /** Finding their lines takes a second pass over the file, so that waits until they are asked for. */
  warnings(): FileFault[];
}

type Refuse = (path: JsonPath, message: string) => void;

function isObject(value: unknown): value is Extra {
  return typeof value === "object" && value !== null && !Array.isArray(value) && !(value instanceof LongNumber);
}

/** Known fields are taken in any letter case, and null stands for absent. */
function withKnownNames(value: unknown, schema: z.ZodObject): unknown {
  if (!isObject(value)) return value;
  const names = Object.keys(schema.shape);
  const fields = Object.entries(value).flatMap(([key, field]) => {
    const known = names.find((name) => name.toLowerCase() === key.trim().toLowerCase());
    if (!known || (known !== key && known in value)) return [[key, field]];
    return field === null ? [] : [[known, field]];
  });
  return Object.fromEntries(fields);
}

function eachWithKnownNames(list: unknown, schema: z.ZodObject): unknown {
  return Array.isArray(list) ? list.map((item) => withKnownNames(item, schema)) : list;
}

const KINDS: Record<string, string> = {
  string: "text in quotes",
  array: "a list in [ ]",
  object: "fields in { }",
  number: "a number",
  int: "a whole number",
};

function explain(issue: z.core.$ZodRawIssue): string | undefined {
  if (issue.input === undefined) return "It is missing.";
  if (issue.code === "invalid_type") return `It must be ${KINDS[issue.expected] ?? issue.expected}.`;
  if (issue.code === "invalid_union") return "It must be text, or a list of lines of text.";
  if (issue.code === "invalid_value") return `It must be one of ${issue.values.join(", ")}.`;
  if (issue.code === "too_small" && typeof issue.input === "number") return `It must be at least ${issue.minimum}.`;
  if (issue.code === "too_big" && typeof issue.input === "number") return `It must be at most ${issue.maximum}.`;
  if (issue.code === "too_small") return "It must not be empty.";
  if (issue.code === "too_big") return `It is too long: the limit is ${issue.maximum}.`;
  return undefined;
}

function currentVersion(value: unknown, fileName: string, lineOf: (path: JsonPath) => number): Extra {
  const file = withKnownNames(value, fileSchema);
  if (!isObject(file) || String(file.format).trim().toLowerCase() !== FORMAT_NAME) {
    const message = `This is not a Multidrop project, which has "format": "${FORMAT_NAME}".`;
    throw invalidFile(fileName, [{ line: lineOf(["format"]), field: "format", message }]);
  }
  const version = typeof file.version === "string" || typeof file.version === "number" ? Number(file.version) : 0;
  const refuse = (message: string, hint?: string): Error =>
    invalidFile(fileName, [{ line: lineOf(["version"]), field: "version", message }], hint);
  if (version > FORMAT_VERSION) {
    throw refuse(
      `It was saved by a newer Multidrop, in format version ${version}. This one reads up to version ${FORMAT_VERSION}.`,
      "Update Multidrop to open it.",
    );
  }
  if (!Number.isInteger(version) || version < 1) throw refuse("It must be a whole number from 1.");
  const current = migrate(file, version, FORMAT_VERSION);
  return {
    ...current,
    format: FORMAT_NAME,
    ports: eachWithKnownNames(current.ports, filePortSchema),
    modules: eachWithKnownNames(current.modules, fileModuleSchema),
  };
}

function readSettings(
  module: ProjectFile["modules"][number],
  model: Model | undefined,
  refuse: Refuse,
): Pick<Entry, "settings" | "extraSettings"> {
  const settings: Values = {};
  const others: [string, unknown][] = [];
  for (const [name, given] of Object.entries(module.settings)) {
    const setting = model && settingNamed(model, name);
    const value = setting && given instanceof LongNumber ? given.text : given;
    const key = setting?.key ?? name;
    const isValue = typeof value === "string" ? settingValueSchema.safeParse(value).success : typeof value !== "object";
    if (setting?.secret) refuse(["settings", name], NO_PASSWORDS);
    else if (Object.hasOwn(settings, key)) refuse(["settings", name], `${key} is given twice.`);
    else if (isValue && key.length <= 100 && key !== "__proto__") settings[key] = value as SettingValue;
    else if (!setting) others.push([name, value]);
    else refuse(["settings", name], `It must be a number, true, false or a short text, not ${quote(value)}.`);
  }
  return {
    settings: model ? normalizeValues(model, settings) : settings,
    ...(others.length > 0 && { extraSettings: Object.fromEntries(others) }),
  };
}

function portOf(name: string | undefined, ports: ProjectPort[], refuse: Refuse): string | undefined {
  if (ports.length === 0) ports.push(portNamed(name ?? DEFAULT_PORT_NAME));
  const plain = (text: string): string => text.normalize("NFKC").trim().toLowerCase();
  const port =
    ports.find((port) => port.name === name) ??
    ports.find((port) => (name ? plain(port.name) === plain(name) : ports.length === 1));
  if (port) return port.name;
  refuse(["port"], `It must name one of the ports: ${ports.map((known) => known.name).join(", ")}.`);
  return undefined;
}

function readEntry(
  module: ProjectFile["modules"][number],
  ports: ProjectPort[],
  maps: RegisterMap[],
  refuse: Refuse,
): Entry {
  const {
    label = "",
    model: modelName,
    port,
    mac: macText,
    network,
    registerMap,
    settings: _settings,
    ...extra
  } = module;
  const map = registerMap ? mapNamed(maps, registerMap) : undefined;
  if (registerMap && !map)
    refuse(["registerMap"], `The file has no map named ${quote(registerMap)} in "registerMaps".`);
  const model = findModel(modelName, map);
  const mac = macText ? normalizeMac(macText) : undefined;
  if (macText && !mac) refuse(["mac"], `${quote(macText)} is no MAC. Write six hex pairs, like 00:71:77:7c:42:2f.`);
  const onBus = model ? model.addressCount > 0 : port !== undefined;
  if (model && onBus && mac) refuse(["mac"], `A ${model.name} is reached by port and address, not by MAC.`);
  if (!onBus && port) refuse(["port"], `A ${modelName} is reached by its MAC, not by a port.`);
  // Beside the settings it would be kept as an unknown field, and never take effect.
  const strays = Object.keys(extra).filter((key) => model && settingNamed(model, key)?.key === key && key !== "name");
  for (const key of strays) refuse([key], 'It belongs inside "settings".');
  return {
    id: newEntryId(),
    label,
    model: model?.name ?? modelName,
    ...(onBus && { port: portOf(port, ports, refuse) }),
    ...(mac && { mac }),
    ...(network && { network }),
    ...(map && { map }),
    ...readSettings(module, model, refuse),
    extra,
  };
}

/** The problems of a project, each at its place in the file that it came from. */
export function locateProblems(project: Project, lineOf: (entry: Entry, key: string) => number): ReadProject {
  const problems = findProblems(project);
  const located = (blocking: boolean): FileFault[] =>
    problems
      .filter((problem) => problem.blocking === blocking)
      .map(({ entry, key, kind, message }) => {
        const isShown = kind === "invalid" && key in entry.settings && !/password/i.test(key);
        const field = isShown ? `${key} = ${quote(entry.settings[key])}` : key;
        return { line: lineOf(entry, key), field, message };
      })
      .sort((left, right) => left.line - right.line);
  return { project, faults: located(true), warnings: () => located(false) };
}

/** Other pages read the fractions in their sections as plain numbers, however many digits someone has typed. */
function keepsDigits([section]: JsonPath, number: string): boolean {
  return (
    /^-?\d+$/.test(number) ||
    ![...TOOL_SECTIONS, "registerMaps"].some((name) => name.toLowerCase() === String(section).toLowerCase())
  );
}

/** Throws `invalid-file`, with the line, the field and the cause, when the text is no project that can be opened. */
export function parseProject(text: string, fileName: string): ReadProject {
  const { value, lineOf } = readJson(text, fileName, keepsDigits);
  const faults: FileFault[] = [];
  const refuse: Refuse = (path, message) => {
    faults.push({ line: lineOf(path), field: path.findLast((step) => typeof step === "string"), message });
  };
  const file = currentVersion(value, fileName, lineOf);
  for (const issue of fileSchema.safeParse(file, { error: explain }).error?.issues ?? []) {
    refuse(issue.path, issue.message);
  }
  if (faults.length > 0) throw invalidFile(fileName, faults);

  const {
    format: _format,
    version: _version,
    notes = "",
    ports: filePorts = [],
    modules,
    registerMaps: maps = [],
    ...extra
  } = file as ProjectFile;
  const ports = filePorts.map(({ name, path, ...rest }, index): ProjectPort => {
    if (filePorts.findIndex((port) => port.name === name) < index) {
      refuse(["ports", index, "name"], `Another port is named ${quote(name)}.`);
    }
    return { name, ...(path && { path }), extra: rest };
  });
  for (const [index, { name }] of maps.entries()) {
    if (maps.findIndex((map) => map.name === name) < index)
      refuse(["registerMaps", index, "name"], `Another register map is named ${quote(name)}.`);
  }
  const entries = modules.map((module, index) =>
    readEntry(module, ports, maps, (path, message) => refuse(["modules", index, ...path], message)),
  );
  if (faults.length > 0) throw invalidFile(fileName, faults);

  const project = { notes: [notes].flat().join("\n"), ports, modules: entries, maps, extra };
  const positions = new Map(entries.map((entry, index) => [entry, index]));
  return locateProblems(project, (entry, key) =>
    lineOf(["modules", positions.get(entry) ?? 0, ...(["model", "mac", "map"].includes(key) ? [] : ["settings"]), key]),
  );
}
