import type { Change } from "../shared/devices/plan-types.ts";
import type { ErrorReport } from "../shared/errors.ts";
import { table } from "./table.ts";

export type ChangeJson = Pick<Change, "key" | "from" | "to" | "status" | "reason">;

export function changesJson(changes: readonly Change[]): ChangeJson[] {
  return changes.map(({ key, from, to, status, reason }) => ({ key, from, to, status, ...(reason ? { reason } : {}) }));
}

function remark(change: Change): string {
  if (change.status !== "planned") return change.reason ?? "";
  return [change.movesOutputs && "drives outputs", change.needsRestart && "needs a restart"].filter(Boolean).join(", ");
}

export function changesTable(changes: readonly Change[]): string {
  const rows = changes.map((change) => [change.key, change.fromText, change.toText, change.status, remark(change)]);
  return table(["Setting", "From", "To", "Status", ""], rows);
}

/** The failure that a set of changes amounts to, if any of them did not take. */
export function changesFailure(changes: readonly Change[]): ErrorReport | undefined {
  const failed = changes.filter((change) => ["refused", "unconfirmed", "not-attempted"].includes(change.status));
  if (failed.length === 0) return undefined;
  const code = failed.some((change) => change.status === "refused") ? "refused" : "check-failed";
  const keysByReason = new Map<string, string[]>();
  for (const { key, reason, status } of failed) {
    keysByReason.set(reason ?? status, [...(keysByReason.get(reason ?? status) ?? []), key]);
  }
  return { code, message: [...keysByReason].map(([reason, keys]) => `${keys.join(", ")}: ${reason}`).join("\n") };
}
