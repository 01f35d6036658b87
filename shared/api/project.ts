import { z } from "zod";
import { portSchema, targetSchema } from "../devices/target.ts";
import type { ErrorReport } from "../errors.ts";
import { CODE_PAGES, type CodePage } from "../files/code-pages.ts";
import type { DecodedText } from "../files/text.ts";
import type { Captured } from "../project/capture.ts";
import { installationSchema, MAX_MODULES } from "../project/project.ts";
import type {
  BatchState,
  Comparison,
  ProjectPlan,
  ProjectProgress,
  SnapshotSummary,
  WriteStep,
} from "../project/results.ts";
import { idSchema, nothing, takes } from "./define.ts";
import type { FileGrant } from "./files.ts";

const text = z.string().max(48_000_000);
/** The grant of the project's file, which snapshots and batch progress are kept under. Null until it is saved. */
const ofFile = z.object({ file: idSchema.nullable() });
const login = z.object({ user: z.string().max(64).optional(), password: z.string().max(64).optional() });

export const jobSchema = ofFile.extend({
  project: installationSchema,
  /** The entries to work on. All of them if absent. */
  ids: z.array(idSchema).max(MAX_MODULES).optional(),
  login: login.optional(),
  timeoutMs: z.number().min(1).max(60_000).optional(),
});
export type Job = z.infer<typeof jobSchema>;

const planSchema = jobSchema.extend({
  /** By entry id: the module that the user chose for it. */
  take: z.record(idSchema, targetSchema).optional(),
  /** Writes only these settings. */
  keys: z.array(idSchema).max(1000).optional(),
});
export type PlanJob = z.infer<typeof planSchema>;

const batchSchema = jobSchema.extend({
  port: portSchema,
  moveOutputs: z.boolean().default(false),
  /** Also takes a module that answers at its factory line settings. */
  factoryNew: z.boolean().default(false),
});
export type BatchJob = z.infer<typeof batchSchema>;

export interface Capture {
  modules: Captured[];
  failures: { name: string; error: ErrorReport }[];
}

export interface Recovery {
  text: string;
  file: FileGrant | null;
  time: number;
}

export const projectCalls = {
  /** The decoded text of a project or a table. */
  "project.read": takes(
    z.object({ grant: idSchema, codePage: z.enum(Object.keys(CODE_PAGES) as CodePage[]).optional() }),
  ).returns<DecodedText>(),
  /** Atomic. Unless `overwrite` is set, a file that has changed since it was read or saved here is left alone. */
  "project.save": takes(z.object({ grant: idSchema, text, overwrite: z.boolean().default(false) })).returns<
    "saved" | "changed-on-disk"
  >(),
  /**
   * Gives the file that a project was saved as the snapshot and the batch progress of the file that it came `from`.
   * Those of a project that had no file are moved, or dropped if `file` is null.
   */
  "project.adopt": takes(ofFile.extend({ from: idSchema.nullable().default(null) })).returns(),
  /** Most recent first, after putting `opened` at the top. */
  "project.recent": takes(z.object({ opened: idSchema.optional() })).returns<FileGrant[]>(),
  /** Keeps unsaved work in case of a crash. Null text drops it. */
  "project.keep": takes(ofFile.extend({ text: text.nullable() })).returns(),
  "project.recover": takes(nothing).returns<Recovery | null>(),

  /** Reads the settings of modules, to put them in a project. */
  "project.capture": takes(z.object({ targets: z.array(targetSchema).max(MAX_MODULES) })).returns<Capture>(),
  /** Changes nothing. After Stop it gives what it has. */
  "project.compare": takes(jobSchema).returns<Comparison[]>(),
  /** Writes nothing. Rejects with `invalid-value` when any value of any module is not allowed. */
  "project.plan": takes(planSchema).returns<ProjectPlan>(),
  /** The plan that puts back the snapshot from before the last write. */
  "project.planRestore": takes(jobSchema).returns<ProjectPlan>(),
  /** Carries out the last plan, or only its steps with these `ids`. Rejects only when nothing was written. */
  "project.write": takes(
    z.object({ plan: idSchema, ids: jobSchema.shape.ids, moveOutputs: z.boolean().default(false) }),
  ).returns<WriteStep[]>(),
  "project.snapshot": takes(ofFile).returns<SnapshotSummary | null>(),

  /** Resolves when every entry is done, or after Stop. */
  "project.batch": takes(batchSchema).returns<BatchState>(),
  "project.batchProgress": takes(jobSchema.extend({ reset: z.boolean().default(false) })).returns<BatchState>(),
  /** Ends the work under way. A module that is being written is finished first. */
  "project.stop": takes(nothing).returns(),
};

export interface ProjectEvents {
  "project.progress": ProjectProgress;
  "project.batch": BatchState;
}
