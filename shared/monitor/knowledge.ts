import { z } from "zod";
import { findModel, models } from "../devices/catalogue.ts";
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
  settings: Record<KnownModule["source"], Values>;
}

export function isAt(known: KnownModule, { address, protocol }: Place): boolean {
  return known.address === address && (known.protocol ?? protocol) === protocol;
}

/** The user's word goes before the project's, and both before `heard`. Settings count only for their own model. */
export function identityAt(known: readonly KnownModule[], place: Place, heard?: string): Identity {
  const here = known.filter((module) => isAt(module, place));
  const [user, project] = ["user", "project"].map((source) => here.findLast((module) => module.source === source));
  const named = [user, project].find((module) => module?.model !== undefined);
  const map = user?.map ?? (named === project ? project?.map : undefined);
  const model = findModel(named?.model ?? heard, map);
  const inProject = project && findModel(project.model)?.name === model?.name ? project : undefined;
  return {
    model,
    source: model ? (named?.source ?? "heard") : null,
    label: inProject?.label || null,
    settings: { project: inProject?.settings ?? {}, user: user?.settings ?? {} },
  };
}

/** The models that the user may name for a module on a bus. */
export function busModels(): Model[] {
  return models.filter(({ addressCount }) => addressCount > 0);
}
