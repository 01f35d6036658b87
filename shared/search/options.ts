import { z } from "zod";
import type { HeardAddress } from "../bus/line.ts";
import type { FoundModule } from "../devices/found-module.ts";
import { portSchema } from "../devices/target.ts";
import type { ErrorReport } from "../errors.ts";
import { addressSchema, baudSchema, endCharSchema, formatSchema, PROTOCOLS } from "../protocols/connection.ts";
import { TABLE_NAMES } from "../protocols/register-tables.ts";

/** One item of a Modbus table, to be read at every address. `offset` is base 0. */
const probeReadSchema = z.object({ table: z.enum(TABLE_NAMES), offset: z.int().min(0).max(0xffff) });
export type ProbeRead = z.infer<typeof probeReadSchema>;

export const searchOptionsSchema = z.object({
  ports: z.array(portSchema).min(1).max(64),
  bauds: z.array(baudSchema).min(1).max(32),
  formats: z.array(formatSchema).min(1).max(40),
  protocols: z.array(z.enum(PROTOCOLS)).min(1).max(3),
  checksums: z.array(z.boolean()).min(1).max(2),
  /** Besides these, factory-new converters are looked for whenever their address and baud rate are in the range. */
  endChars: z.array(endCharSchema).min(1).max(5).default(["cr"]),
  addresses: z.array(addressSchema).min(1).max(256),
  pace: z.enum(["careful", "fast"]).default("careful"),
  /** Ends the search once this many modules are found. */
  first: z.int().min(1).optional(),
  /** Overrides the computed wait per probe. */
  timeoutMs: z.number().min(1).max(60_000).optional(),
  /** Read at each Modbus address that gave no name: other makers' devices may ignore what they do not have. */
  reads: z.array(probeReadSchema).max(16).optional(),
  /** The least quiet after any reply. It stays with the port afterwards. */
  gapMs: z.number().min(0).max(5000).optional(),
  /** Searches on when another master is heard. */
  force: z.boolean().optional(),
});
export type SearchOptions = z.infer<typeof searchOptionsSchema>;

export interface SearchProgress {
  /** 0 to 1, over all ports. */
  fraction: number;
  remainingMs: number;
  /** What is being tried, in words. */
  current: string;
}

export interface SearchWarning {
  code: string;
  port: string;
  message: string;
}

export interface SearchResult {
  modules: FoundModule[];
  warnings: SearchWarning[];
  /** The addresses that another master was heard to ask. Those with replies have a device. */
  heard: (HeardAddress & { port: string })[];
  /** Ports that could not be searched to the end. The others carry on. */
  failures: { port: string; error: ErrorReport }[];
  stopped: boolean;
  elapsedMs: number;
}

const NAMED_CAUSES = [
  "other-master",
  "other-address",
  "swapped-crc",
  "slow-device",
  "unexplained",
  "duplicate-address",
];

/** Whether a warning says why nothing was found, so that advice on power and wiring would mislead. */
export function explainsSilence(warnings: readonly SearchWarning[]): boolean {
  return warnings.some(({ code }) => NAMED_CAUSES.includes(code));
}
