import type { Change } from "../devices/plan-types.ts";
import type { SettingValue, Values } from "../devices/setting.ts";
import type { Target } from "../devices/target.ts";
import type { ErrorReport } from "../errors.ts";

/** Why there is nothing to compare with. `unreadable`: something is there, but would not give its settings. */
export type Absence = "wrong-model" | "not-found" | "no-port" | "unreadable";
export type CompareStatus = "match" | "differs" | Absence;

const STATUS_WORDS: Record<CompareStatus, string> = {
  match: "Match",
  differs: "Settings differ",
  "wrong-model": "Wrong model",
  "not-found": "Not found",
  "no-port": "Port missing",
  unreadable: "Unreadable",
};

export interface Difference {
  key: string;
  expected: SettingValue;
  actual: SettingValue;
  /** The module has stored the expected value, and uses `actual` until it is restarted. */
  waitingForRestart?: boolean;
}

export interface Comparison {
  id: string;
  status: CompareStatus;
  differences: Difference[];
  /** Settings of the project that the module would not show, such as those that its protocol does not reach. */
  unchecked: string[];
  /** What the module has stored. */
  actual?: Values;
  actualModel?: string;
  firmware?: string | null;
  /** The module is in INIT mode, and does not use the line settings that were compared. */
  init?: boolean;
  /** The module in the tree. */
  moduleId?: string;
  target?: Target;
  notes: string[];
  /** Why the module is absent. */
  error?: ErrorReport;
}

export function matchesInInit({ status, init }: Pick<Comparison, "status" | "init">): boolean {
  return status === "match" && init === true;
}

export function statusWords(comparison: Pick<Comparison, "status" | "init">): string {
  return matchesInInit(comparison) ? "Match, in INIT" : STATUS_WORDS[comparison.status];
}

/** A module that could take an entry's place, if the user says so. */
export interface Offer {
  target: Target;
  description: string;
}

/** What a write will do to one module, or what it did. */
export interface WriteStep {
  id: string;
  /** Its `entryKey`, which also names the entry in a restore. */
  key: string;
  name: string;
  label: string;
  model: string;
  address: number | null;
  mac?: string;
  /** Absent when no module was found for the entry. */
  target?: Target;
  changes: Change[];
  /** Which module is taken, and what is left to do by hand. */
  notes: string[];
  warnings: string[];
  offers: Offer[];
  /** The module against its whole entry, as it was last read for this step. Absent when that does not tell. */
  comparison?: Comparison;
  absence?: Absence;
  /** Why the module is passed over, or what cut its write short. */
  error?: ErrorReport;
}

export interface ProjectPlan {
  /** For `project.write`. */
  id: string;
  steps: WriteStep[];
  movesOutputs: boolean;
}

export interface ProjectProgress {
  fraction: number;
  remainingMs?: number;
  current: string;
}

export interface SnapshotSummary {
  /** Milliseconds since 1970. */
  time: number;
  modules: number;
  /** The write was cut short. Writing again finishes it. */
  interrupted: boolean;
}

export interface BatchState {
  phase: "idle" | "waiting" | "writing" | "swap" | "rejected" | "finished";
  /** What the person at the bench should do or know now. */
  message: string;
  /** Entry ids. `pending` is in the order of writing. */
  done: string[];
  pending: string[];
  last?: WriteStep;
}

export function plannedChanges(step: WriteStep): Change[] {
  return step.changes.filter((change) => change.status === "planned");
}

export function failedChanges(step: WriteStep): Change[] {
  return step.changes.filter(({ status }) => ["refused", "unconfirmed", "not-attempted"].includes(status));
}

export function hasFailed(step: WriteStep): boolean {
  return !!step.error || failedChanges(step).length > 0;
}

/** A failed write stands until a later comparison has read all that it left undone, and found it right. */
export function isMadeGood(failed: WriteStep, later: Comparison): boolean {
  return later.status === "match" && !failedChanges(failed).some(({ key }) => later.unchecked.includes(key));
}

export const WRITE_FAILED = "Write failed";
