import { useCallback, useMemo } from "react";
import type { z } from "zod";
import { create } from "zustand";
import type { CallArgument } from "../../shared/api.ts";
import { api } from "./api.ts";

const usePreferences = create<Record<string, unknown>>(() => ({}));

export async function loadPreferences(): Promise<void> {
  usePreferences.setState(await api.call("preferences.get", {}));
}

/** Undefined when nothing is stored, or when what is stored does not fit the schema. */
export function readPreference<Value>(key: string, schema: z.ZodType<Value>): Value | undefined {
  return schema.safeParse(usePreferences.getState()[key]).data;
}

/** Takes JSON data. */
export function writePreference(key: string, value: unknown): void {
  usePreferences.setState({ [key]: value });
  // A preference that cannot be saved still holds for this run, which is no reason to interrupt the user.
  api.call("preferences.set", { key, value } as CallArgument<"preferences.set">).catch(console.warn);
}

/** Like `useState`, and remembered across runs. Define the schema outside the component. */
export function usePreference<Value>(
  key: string,
  schema: z.ZodType<Value>,
  fallback: Value,
): [Value, (value: Value) => void] {
  const stored = usePreferences((preferences) => preferences[key]);
  const value = useMemo(() => schema.safeParse(stored).data, [schema, stored]);
  return [value ?? fallback, useCallback((next: Value) => writePreference(key, next), [key])];
}
