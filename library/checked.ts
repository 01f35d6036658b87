import type { z } from "zod";
import { MultidropError } from "../shared/errors.ts";

/** Callers in plain JavaScript have no compiler to stop them. */
export function checked<Value>(what: string, schema: z.ZodType<Value>, given: unknown): Value {
  const { data, error } = schema.safeParse(given);
  if (!error) return data;
  const faults = error.issues.map(({ path, message }) => [path.join("."), message].filter(Boolean).join(": "));
  throw new MultidropError("usage", `${what} cannot be used. ${faults.join("; ")}.`);
}
