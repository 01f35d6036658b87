import { z } from "zod";

/** One call of the host: a checked argument, and the type of its result. */
export interface CallDefinition<Schema extends z.ZodType = z.ZodType, Result = unknown> {
  argument: Schema;
  /** Carries the type only. */
  result: Result;
}

/** `takes(schema).returns<Result>()`. Arguments and results are JSON data, so that they cross a WebSocket too. */
export function takes<Schema extends z.ZodType>(
  argument: Schema,
): { returns<Result = void>(): CallDefinition<Schema, Result> } {
  return { returns: () => ({ argument, result: undefined as never }) };
}

export const nothing = z.object({});
export const idSchema = z.string().min(1).max(100);
