import { hasCode, isLostReply } from "../errors.ts";
import type { Connection } from "../protocols/connection.ts";
import { nobodyThereError } from "../protocols/reply-errors.ts";
import type { Line } from "./line.ts";
import { identityProbe } from "./probe.ts";
import { LONGEST_RESPONSE_DELAY_MS } from "./timing.ts";

export interface LatencySpread {
  min: number;
  median: number;
  p95: number;
  max: number;
}

export interface QualityReport {
  sent: number;
  answered: number;
  /** Requests after which nothing came. */
  lost: number;
  /** Requests after which the wrong bytes came. */
  damaged: number;
  /** From the start of a request to the end of its reply. Null when none was answered. */
  latencyMs: LatencySpread | null;
  /** What went wrong first with each kind of fault, and what to try. */
  faults: { code: string; count: number; message: string; hint?: string }[];
  stopped: boolean;
}

export interface QualityOptions {
  count: number;
  timeoutMs?: number;
  signal?: AbortSignal;
  onProgress?(report: QualityReport): void;
}

/** A slow reply should show in the spread, not as a loss. */
const PATIENCE_MS = 200;
const PROGRESS_EVERY_MS = 200;

export function spreadOf(samples: readonly number[]): LatencySpread | null {
  if (samples.length === 0) return null;
  const sorted = Float64Array.from(samples).sort();
  const at = (share: number): number =>
    Math.round((sorted[Math.max(0, Math.ceil(share * sorted.length) - 1)] ?? 0) * 10) / 10;
  return { min: at(0), median: at(0.5), p95: at(0.95), max: at(1) };
}

/** One sentence for the user. */
export function describeQuality({ sent, answered, lost, damaged }: QualityReport): string {
  if (sent === 0) return "No request was sent.";
  if (answered === sent) return `All ${sent} requests were answered.`;
  if (answered === 0 && damaged === 0) return "The module did not answer at all.";
  return `${sent - answered} of ${sent} requests failed: ${lost} lost, ${damaged} damaged.`;
}

/** Asks a module its name `count` times, with no retries. It changes nothing, and is safe for any model. */
export async function testLineQuality(
  line: Line,
  connection: Connection,
  options: QualityOptions,
): Promise<QualityReport> {
  const { count, timeoutMs, signal, onProgress } = options;
  const request = { ...identityProbe(connection), probe: false, responseMs: LONGEST_RESPONSE_DELAY_MS + PATIENCE_MS };
  const latencies: number[] = [];
  const faults = new Map<string, QualityReport["faults"][number]>();
  const names = new Map<string, number>();
  let sent = 0;

  const report = (stopped: boolean): QualityReport => {
    // Without a checksum, damage shows only as a name that differs from the usual one.
    const answered = Math.max(0, ...names.values());
    const odd = latencies.length - answered;
    const lost = faults.get("no-reply")?.count ?? 0;
    const changed = {
      code: "changed-reply",
      count: odd,
      message: "The reply differs from the module's usual one.",
      hint: "Turn the checksum on, so that such damage is caught, and check that no two modules share the address.",
    };
    const list = [...Array.from(faults.values(), (fault) => ({ ...fault })), ...(odd > 0 ? [changed] : [])];
    return {
      sent,
      answered,
      lost,
      damaged: sent - answered - lost,
      latencyMs: spreadOf(latencies),
      faults: list,
      stopped,
    };
  };

  for (let reportedAt = line.clock.now(); sent < count; ) {
    try {
      const { reply, milliseconds } = await line.exchange({ ...request, priority: "poll", timeoutMs, signal });
      if (reply.nobody) throw nobodyThereError(reply.exception ?? 0);
      const name = JSON.stringify(reply);
      names.set(name, (names.get(name) ?? 0) + 1);
      latencies.push(milliseconds);
    } catch (error) {
      if (hasCode(error, "stopped")) return report(true);
      if (!isLostReply(error)) throw error;
      const fault = faults.get(error.code) ?? { code: error.code, count: 0, message: error.message, hint: error.hint };
      faults.set(error.code, { ...fault, count: fault.count + 1 });
    }
    sent++;
    if (line.clock.now() - reportedAt < PROGRESS_EVERY_MS) continue;
    reportedAt = line.clock.now();
    onProgress?.(report(false));
  }
  return report(false);
}
