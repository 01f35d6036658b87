import { z } from "zod";
import type { FoundModule, ListedModule } from "../devices/found-module.ts";
import { registerMapSchema } from "../devices/mapped/register-map.ts";
import type { Plan, PlanResult, Snapshot } from "../devices/plan-types.ts";
import { valuesSchema } from "../devices/setting.ts";
import type { ReadProgress } from "../devices/staged-snapshot.ts";
import { modelNameSchema, type Target, targetSchema } from "../devices/target.ts";
import { idSchema, nothing, takes } from "./define.ts";

const onTarget = z.object({ target: targetSchema });
const withChanges = onTarget.extend({ changes: valuesSchema });

/** What the user agreed to in a plan. A whole plan may be given: the rest of it is dropped. */
const reviewedSchema = z.object({
  changes: z.array(
    z.object({
      key: z.string(),
      fromText: z.string(),
      toText: z.string(),
      status: z.string(),
      movesOutputs: z.boolean(),
    }),
  ),
  addressTaken: z.boolean().optional(),
});
export type ReviewedPlan = z.infer<typeof reviewedSchema>;

export const moduleCalls = {
  "modules.list": takes(nothing).returns<ListedModule[]>(),
  /** Asks who is at the target, and leaves the list as it is. */
  "modules.identify": takes(onTarget).returns<FoundModule>(),
  /** Asks who is at the target and lists it. With `replaces`, that entry moves there: a module found again. */
  "modules.locate": takes(onTarget.extend({ replaces: idSchema.optional() })).returns<ListedModule>(),
  /** The user says what an unknown module is. The choice is remembered for the next search. */
  "modules.setModel": takes(z.object({ id: idSchema, model: modelNameSchema })).returns<ListedModule>(),
  /** Gives a Modbus device its register map, or takes it away. That too is remembered. */
  "modules.setMap": takes(z.object({ id: idSchema, map: registerMapSchema.nullable() })).returns<ListedModule>(),
  "modules.forget": takes(z.object({ ids: z.array(idSchema).max(10_000) })).returns(),
  /** These two resolve to where the module answers afterwards. */
  "modules.restart": takes(onTarget).returns<Target>(),
  "modules.factoryReset": takes(onTarget).returns<Target>(),

  "settings.read": takes(onTarget).returns<Snapshot>(),
  /** Writes nothing. Rejects with `invalid-value` when any value is not allowed. */
  "settings.plan": takes(withChanges).returns<Plan>(),
  /**
   * Plans again from a fresh read, writes and reads back. Rejects only when nothing was written, as it does when the
   * fresh plan would do something that `reviewed` did not show.
   */
  "settings.apply": takes(
    withChanges.extend({ moveOutputs: z.boolean().default(false), reviewed: reviewedSchema.optional() }),
  ).returns<PlanResult>(),
};

export interface ModuleEvents {
  "modules.changed": { modules: ListedModule[] };
  /** Its settings were written, by whatever means: what was read before is out of date. */
  "modules.written": { id: string };
  /** During `settings.read` of a module that is slow to read. */
  "settings.progress": ReadProgress & { target: Target };
}
