import type { Job } from "../api/project.ts";
import { type ImportOptions, importCsv } from "../project/csv.ts";
import { updatePort } from "../project/edit.ts";
import { DEFAULT_PORT_NAME } from "../project/project.ts";

/** A project on the `demo` port, from the lines of a CSV table. Its entries have the ids "0", "1" and so on. */
export function projectJob(...lines: string[]): Job {
  return projectJobWith({}, ...lines);
}

export function projectJobWith(options: ImportOptions, ...lines: string[]): Job {
  const imported = importCsv(lines.join("\n"), "test.csv", options).project;
  const { ports, modules } = updatePort(imported, DEFAULT_PORT_NAME, { path: "demo" });
  return { file: null, project: { ports, modules: modules.map((entry, index) => ({ ...entry, id: String(index) })) } };
}
