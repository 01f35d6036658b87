import type { TableName } from "../../protocols/register-tables.ts";
import { contains, spanOfValue } from "../mapped/register-map.ts";
import type { Model } from "../model.ts";

/** Consecutive offsets that one request can read. */
export interface RegisterBlock {
  title: string;
  /** Where it is best read first. */
  tables: TableName[];
  offset: number;
  names: string[];
  writeOnly?: boolean;
}

export function registerBlocks(model: Model | undefined): readonly RegisterBlock[] {
  return model?.words?.().registers ?? [];
}

export function registerName(model: Model | undefined, table: TableName, offset: number): string | undefined {
  const found = registerBlocks(model).find(
    (other) => offset >= other.offset && offset < other.offset + other.names.length && other.tables.includes(table),
  );
  const mapped = model?.map?.values.find((value) => contains(spanOfValue(value), { table, offset, count: 1 }));
  return mapped?.name ?? found?.names[offset - found.offset];
}
