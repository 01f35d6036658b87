import type { Extra } from "./project.ts";

/** Turns a file of one version into the next. It keeps the fields that it does not know. */
export type Migration = (file: Extra) => Extra;

/** By the version that each one reads. A new format version adds one here, and a fixture of its own. */
export const MIGRATIONS: Readonly<Record<number, Migration>> = {};

export function migrate(file: Extra, from: number, to: number, migrations = MIGRATIONS): Extra {
  if (from >= to) return { ...file, version: to };
  const step = migrations[from];
  if (!step) throw new Error(`There is no migration from version ${from} of the project format.`);
  return migrate(step(file), from + 1, to, migrations);
}
