import type { ModuleClient } from "../../bus/client.ts";
import { MultidropError } from "../../errors.ts";
import { once } from "../../once.ts";
import { type IoDriver, type IoLayout, NO_IO } from "../io.ts";
import type { DconCommand } from "../meaning/dcon-command.ts";
import type { FamilyNotes, Model } from "../model.ts";
import type { PartSource } from "../parts.ts";
import type { Problem, SettingContext, Values } from "../setting.ts";
import { type DrivenModel, readParts } from "./device.ts";
import type { ModuleSetting } from "./fields.ts";
import { PLAIN_LINE_SETTINGS, warnOfPlainLine } from "./line-settings.ts";
import type { ModuleSession, Traits } from "./session.ts";
import { BASIC_COMMANDS } from "./words.ts";

/** One thing that a model can do, with all that follows from it. A model is a list of these. */
export interface Capability {
  layout?: Partial<IoLayout>;
  settings?: readonly ModuleSetting[];
  /** None of these may change or consume anything. */
  sources?(session: ModuleSession): PartSource[];
  commands?(session: ModuleSession): Partial<IoDriver>;
  words?(layout: IoLayout): DconCommand[];
  check?(context: SettingContext): Problem[];
  warn?(context: SettingContext, changes: Values): string[];
}

export interface ModelRow extends Traits {
  summary: string;
  aliases?: readonly string[];
  capabilities: readonly Capability[];
}

/** A model that speaks DCON only: its capabilities, then the line settings that all have. */
export function describeRow<Row extends ModelRow>(
  family: string,
  familyNotes: FamilyNotes,
  row: Row,
): DrivenModel<Row> {
  const { name, summary, aliases, capabilities } = row;
  const layout: IoLayout = Object.assign({}, NO_IO, ...capabilities.map((capability) => capability.layout));
  const createIo = (session: ModuleSession): IoDriver =>
    Object.assign(
      {
        read: readParts(
          session,
          capabilities.flatMap(({ sources }) => sources?.(session) ?? []),
        ),
      },
      ...capabilities.map(({ commands }) => commands?.(session)),
    );
  // No source gives the factory values, so a project asks only for what its author has set.
  const own = capabilities
    .flatMap(({ settings = [] }) => settings)
    .map((setting) => ({ ...setting, factoryVaries: true }));
  return {
    name,
    summary,
    ...(aliases && { aliases }),
    family,
    familyNotes,
    spec: row,
    addressCount: 1,
    settings: [...own, ...PLAIN_LINE_SETTINGS],
    ...(capabilities.length > 0 && { io: layout, createIo }),
    words: once(() => ({
      commands: [...BASIC_COMMANDS, ...capabilities.flatMap(({ words }) => words?.(layout) ?? [])],
    })),
    check: (context) => capabilities.flatMap(({ check }) => check?.(context) ?? []),
    warn: (context, changes) => [
      ...capabilities.flatMap(({ warn }) => warn?.(context, changes) ?? []),
      ...warnOfPlainLine(context, changes),
      ...(row.silenceMs
        ? [
            `The module falls silent for about ${row.silenceMs / 1000} s after each change to its type, format or line settings.`,
          ]
        : []),
    ],
  };
}

export function requireDcon({ connection }: ModuleClient, { name }: Model): void {
  if (connection.protocol === "dcon") return;
  throw new MultidropError(
    "usage",
    `The model ${name} is reached over DCON only.`,
    "Choose the protocol DCON, or another model.",
  );
}
