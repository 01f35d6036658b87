import type { ModuleClient } from "../../bus/client.ts";
import { type ErrorReport, toReport } from "../../errors.ts";
import { TABLES, type TableName } from "../../protocols/register-tables.ts";
import { ask } from "./asker.ts";
import type { Span } from "./register-map.ts";
import { EXCEPTION, exceptionOf } from "./tables.ts";

export const PROBE_WARNING =
  "The probe only reads. On some devices, reading a register clears a flag, an alarm or a counter.";

/** Base 0, with both ends. */
export interface RegisterRange {
  table: TableName;
  from: number;
  to: number;
}

export interface ProbeResult {
  /** What exists. */
  ranges: RegisterRange[];
  /** How many addresses have been settled, from the start of the range. */
  done: number;
  total: number;
  /** What ended it early, Stop included. */
  error?: ErrorReport;
}

/** Finds which addresses can be read. It resolves with what it has found, also when it is cut short. */
export async function probeRange(
  client: ModuleClient,
  { table, from, to }: RegisterRange,
  onProgress: (result: ProbeResult) => void = () => undefined,
): Promise<ProbeResult> {
  const { bits } = TABLES[table];
  // A power of two, so that halving it never asks for half of a 32-bit value.
  const most = bits ? 1024 : 64;
  const ranges: RegisterRange[] = [];
  let [offset, size] = [from, most];
  let witness: Span | undefined;
  let takesSingles = bits;
  const result = (): ProbeResult => ({ ranges: [...ranges], done: offset - from, total: to - from + 1 });

  /** `yes`, or else the exception; 0 for the silence of a device that answers other requests. */
  async function exists(count: number): Promise<"yes" | number> {
    const span = { table, offset, count };
    const outcome = await ask(client, span);
    if (outcome.kind === "busy" || outcome.kind === "damaged") throw outcome.error;
    if (outcome.kind !== "silent") {
      witness = span.count <= (witness?.count ?? most) ? span : witness;
      return outcome.kind === "words" ? "yes" : (exceptionOf(outcome.error) ?? EXCEPTION.address);
    }
    if (witness ? (await ask(client, witness)).kind === "silent" : count === 1) throw outcome.error;
    return 0;
  }

  function found(count: number): void {
    const joined = ranges.at(-1)?.to === offset - 1 ? ranges.pop() : undefined;
    ranges.push({ table, from: joined?.from ?? offset, to: offset + count - 1 });
    offset += count;
    size = Math.min(most, 2 ** Math.ceil(Math.log2(count * 2)));
    takesSingles ||= count === 1;
  }

  try {
    while (offset <= to) {
      const count = Math.min(size, to - offset + 1);
      const answer = await exists(count);
      // Meters that hold nothing but floats refuse half of one.
      const mayBeHalf = answer === EXCEPTION.value || (!takesSingles && offset % 2 === 0);
      if (answer === "yes") found(count);
      else if (answer === EXCEPTION.function && ranges.length === 0) offset = to + 1;
      else if (count > 1) size = witness ? 2 ** (Math.ceil(Math.log2(count)) - 1) : 1;
      else if (!bits && offset < to && mayBeHalf && (await exists(2)) === "yes") found(2);
      else offset++;
      onProgress(result());
    }
    return result();
  } catch (error) {
    return { ...result(), error: toReport(error) };
  }
}
