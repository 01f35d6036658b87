import { z } from "zod";
import { busFamilies, findModel, models } from "../devices/catalogue.ts";
import { registerMapSchema } from "../devices/mapped/register-map.ts";
import type { Model } from "../devices/model.ts";
import { type Values, valuesSchema } from "../devices/setting.ts";
import { modelNameSchema } from "../devices/target.ts";
import { addressSchema, PROTOCOLS } from "../protocols/connection.ts";
import type { Place } from "./pairer.ts";

/** What the project or the user says of the module at an address. */
export const knownModuleSchema = z.object({
  address: addressSchema,
  /** Absent: whichever is heard. */
  protocol: z.enum(PROTOCOLS).optional(),
  source: z.enum(["user", "project"]),
  model: modelNameSchema.optional(),
  label: z.string().max(200).optional(),
  settings: valuesSchema.optional(),
  map: registerMapSchema.optional(),
  /** Present if its host watchdog is on. */
  watchdogSeconds: z.number().min(0).optional(),
});
export type KnownModule = z.infer<typeof knownModuleSchema>;

export interface Identity {
  model: Model | undefined;
  source: KnownModule["source"] | "heard" | null;
  label: string | null;
  /** What the project or the user calls it, against its own name. */
  mistakenFor: string | undefined;
  settings: Record<KnownModule["source"], Values>;
}

export function isAt(known: KnownModule, { address, protocol }: Place): boolean {
  return known.address === address && (known.protocol ?? protocol) === protocol;
}

/** A model that stands for any device contradicts no name. */
function contradicts(name: string | undefined, heard: readonly string[]): boolean {
  const model = findModel(name);
  const family = busFamilies.find((candidate) => model && candidate.models.includes(model));
  return model !== undefined && heard.length > 0 && !family?.generic && !heard.includes(model.name);
}

/**
 * The user's word goes before the project's. Neither overrules the module's own name, which fits the models in `heard`.
 * Settings count only for their own model.
 */
export function identityAt(known: readonly KnownModule[], place: Place, heard: readonly string[]): Identity {
  const here = known.filter((module) => isAt(module, place));
  const said = ["user", "project"].map((source) => here.findLast((module) => module.source === source));
  const [user, project] = said.map((module) => (contradicts(module?.model, heard) ? undefined : module));
  const named = [user, project].find((module) => module?.model !== undefined);
  const map = user?.map ?? (named === project ? project?.map : undefined);
  const model = findModel(named?.model ?? heard[0], map);
  const inProject = project && findModel(project.model)?.name === model?.name ? project : undefined;
  return {
    model,
    source: model ? (named?.source ?? "heard") : null,
    mistakenFor: said.find((module) => contradicts(module?.model, heard))?.model,
    label: inProject?.label || null,
    settings: { project: inProject?.settings ?? {}, user: user?.settings ?? {} },
  };
}

/** The models that the user may name for a module on a bus. */
export function busModels(): Model[] {
  return models.filter(({ addressCount }) => addressCount > 0);
}
