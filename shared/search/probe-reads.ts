import { parseReference } from "../devices/mapped/files/addresses.ts";
import { MultidropError } from "../errors.ts";
import type { ProbeRead } from "./options.ts";

/** The first item of each table, the likeliest first. */
const COMMON_READS: readonly ProbeRead[] = (["holding", "inputRegisters", "coils", "inputs"] as const).map((table) => ({
  table,
  offset: 0,
}));
const MOST_READS = 16;

function parseItem(item: string): readonly ProbeRead[] {
  if (/^name$/i.test(item)) return [];
  if (/^common$/i.test(item)) return COMMON_READS;
  const read = /^\d{5,6}$/.test(item) ? parseReference(item) : undefined;
  if (read) return [read];
  throw new MultidropError(
    "invalid-value",
    `${JSON.stringify(item)} is not a probe.`,
    "Use common, or numbers from the device's manual, like 40101, 30001, 10001 or 00001.",
  );
}

/** `common`, or base 1 numbers as manuals print them: `40101, 30001`. `name` adds nothing, as it is always asked. */
export function parseProbeReads(text: string): ProbeRead[] {
  const all = text
    .split(/[,\s]+/)
    .filter(Boolean)
    .flatMap(parseItem);
  const reads = [...new Map(all.map((read) => [`${read.table} ${read.offset}`, read])).values()];
  if (reads.length <= MOST_READS) return reads;
  throw new MultidropError("invalid-value", `A search takes at most ${MOST_READS} probes.`);
}
