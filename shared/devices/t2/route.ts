import { MultidropError } from "../../errors.ts";
import type { Device } from "../device.ts";
import type { Model } from "../model.ts";
import type { Values } from "../setting.ts";
import type { Target } from "../target.ts";
import { type Layout, patchBlock } from "./fields.ts";

/** Settings that are written together. */
export interface Section {
  name: string;
  values: Values;
  /** By key: why this route can only show it. */
  readOnly?: Record<string, string>;
  /** Why this route cannot carry the value that is asked for. */
  conflict?(key: string, requested: Values): string | undefined;
  /** Takes the section's values with the changes applied. Missing keys stay as they are. */
  write(values: Values): Promise<void>;
}

/** One way to a serial server's settings. */
export interface Route {
  model: Model;
  firmware: string | null;
  target(): Target;
  /** Asks the module for everything that this route reaches. */
  read(): Promise<Section[]>;
  /** The route cannot restart the module, and a write does not. */
  needsRestart?: boolean;
  /** Resolves when the module answers again. It follows every write. */
  restart?(): Promise<void>;
  factoryReset?(): Promise<void>;
}

export function blockSection(
  name: string,
  layout: Layout,
  block: Uint8Array,
  writeBlock: (block: Uint8Array) => Promise<void>,
): Section {
  return {
    name,
    values: Object.fromEntries(Object.entries(layout).map(([key, field]) => [key, field.read(block)])),
    readOnly: Object.fromEntries(
      Object.entries(layout).flatMap(([key, { readOnly }]) => (readOnly ? [[key, readOnly]] : [])),
    ),
    write: (values) => writeBlock(patchBlock(layout, block, values)),
  };
}

/** Reads the module at once, because only its reply shows which sections its firmware has. */
export async function openRoute(route: Route): Promise<Device> {
  const first = await route.read();
  let remembered: Promise<Section[]> | undefined;
  // Nothing can have been written before the first use, so the plan's opening `forget` need not read again.
  let used = false;

  const sectionWith = async (key: string): Promise<Section> => {
    if (!used) remembered = Promise.resolve(first);
    used = true;
    remembered ??= route.read();
    const section = (await remembered).find(({ values }) => key in values);
    if (section) return section;
    throw new MultidropError("no-reply", `The module's reply no longer includes ${key}.`, "Read it again.");
  };
  const thenForget = (work: () => Promise<void>) => (): Promise<void> => {
    used = true;
    remembered = undefined;
    return work();
  };

  return {
    model: route.model,
    firmware: route.firmware,
    init: false,
    target: route.target,
    targetAfterRestart: route.target,
    access(key) {
      const section = first.find(({ values }) => key in values);
      if (!section) return undefined;
      return {
        batch: section.name,
        blocked: section.readOnly?.[key],
        conflict: (requested) => section.conflict?.(key, requested),
        needsRestart: route.needsRestart ?? false,
        read: async () => (await sectionWith(key)).values[key] ?? "",
        write: async (value, values) => (await sectionWith(key)).write({ ...values, [key]: value }),
      };
    },
    forget() {
      remembered = undefined;
    },
    ...(route.restart ? { commit: thenForget(route.restart), restart: thenForget(route.restart) } : {}),
    ...(route.factoryReset ? { factoryReset: thenForget(route.factoryReset) } : {}),
  };
}
