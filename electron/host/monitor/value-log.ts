import { type Clock, sleep } from "../../../shared/bus/clock.ts";
import { hasCode } from "../../../shared/errors.ts";
import type { ModuleValues } from "../../../shared/monitor/analysis.ts";
import type { ValueRow } from "../../../shared/monitor/value-rows.ts";
import { PROTOCOL_LABELS } from "../../../shared/protocols/connection.ts";
import { headingOf } from "../../../shared/tools/trends/channels.ts";
import { LogWriter } from "../../../shared/tools/trends/log-writer.ts";
import { logFilesAt } from "../tools/log-files.ts";

export interface ValueLogOptions {
  clock: Clock;
  path: string;
  intervalMs: number;
  signal: AbortSignal;
  values(): Promise<ModuleValues[]>;
  onFile(path: string): void;
}

/** What Excel takes, less the time. */
const MOST_COLUMNS = 16_383;

function cellOf({ source, stale, text, value }: ValueRow): number | string | null {
  if (stale) return null;
  if (source.kind === "command") return text;
  const isWordy = source.kind === "values" && source.valueKind === "digits" && value !== null;
  return isWordy ? (text.split(" ")[0] ?? null) : value;
}

/**
 * Writes the latest values at each interval: in engineering units where they can be had, and raw. A column stays
 * once it has appeared, and a value that is stale leaves a gap.
 */
export async function logValues({ clock, path, intervalMs, signal, values, onFile }: ValueLogOptions): Promise<void> {
  const writer = new LogWriter(logFilesAt(path, signal), 0);
  const headings = new Set<string>();
  /** The protocol that first used each address. Another one there is named in its headings. */
  const protocols = new Map<number, string>();
  try {
    for (let due = clock.now(); !signal.aborted; due = Math.max(due + intervalMs, clock.now())) {
      await sleep(clock, due - clock.now(), signal);
      const cells = new Map<string, number | string | null>();
      for (const { address, protocol, decoded, raw } of await values()) {
        if (!protocols.has(address)) protocols.set(address, protocol);
        const module = `Address ${address}${protocols.get(address) === protocol ? "" : ` ${PROTOCOL_LABELS[protocol]}`}`;
        for (const row of [...decoded, ...raw]) cells.set(headingOf(`${module} ${row.name}`, row.unit), cellOf(row));
      }
      for (const heading of cells.keys()) if (headings.size < MOST_COLUMNS) headings.add(heading);
      if (headings.size === 0) continue;
      const before = writer.path;
      await writer.write(
        clock.wallTime(),
        [...headings],
        [...headings].map((heading) => cells.get(heading) ?? null),
      );
      if (writer.path && writer.path !== before) onFile(writer.path);
    }
  } catch (error) {
    if (!hasCode(error, "stopped")) throw error;
  } finally {
    await writer.close();
  }
}
