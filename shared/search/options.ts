import { z } from "zod";
import type { FoundModule } from "../devices/found-module.ts";
import { portSchema } from "../devices/target.ts";
import type { ErrorReport } from "../errors.ts";
import { addressSchema, baudSchema, endCharSchema, formatSchema, PROTOCOLS } from "../protocols/connection.ts";

export const searchOptionsSchema = z.object({
  ports: z.array(portSchema).min(1).max(64),
  bauds: z.array(baudSchema).min(1).max(32),
  formats: z.array(formatSchema).min(1).max(40),
  protocols: z.array(z.enum(PROTOCOLS)).min(1).max(3),
  checksums: z.array(z.boolean()).min(1).max(2),
  /** Besides these, a factory-new tM-752N is looked for whenever its address and baud rate are in the range. */
  endChars: z.array(endCharSchema).min(1).max(5).default(["cr"]),
  addresses: z.array(addressSchema).min(1).max(256),
  pace: z.enum(["careful", "fast"]).default("careful"),
  /** Ends the search once this many modules are found. */
  first: z.int().min(1).optional(),
  /** Overrides the computed wait per probe. */
  timeoutMs: z.number().min(1).max(60_000).optional(),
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
  /** Ports that could not be searched to the end. The others carry on. */
  failures: { port: string; error: ErrorReport }[];
  stopped: boolean;
  elapsedMs: number;
}
