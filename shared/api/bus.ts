import { z } from "zod";
import { addressSchema, baudSchema, endCharSchema, formatSchema, PROTOCOLS } from "../bus/connection.ts";
import type { QualityReport } from "../bus/quality.ts";
import type { TrafficEntry } from "../bus/traffic.ts";
import type { FoundModule } from "../devices/found-module.ts";
import { busTargetSchema, portSchema } from "../devices/target.ts";
import type { ErrorReport } from "../errors.ts";
import { nothing, takes } from "./define.ts";

export interface PortInfo {
  path: string;
  kind: "serial" | "demo";
  /** The adapter's maker or name, where the system knows it. */
  description: string | null;
  serialNumber?: string;
  vendorId?: string;
  productId?: string;
}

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

export const busCalls = {
  "ports.list": takes(nothing).returns<PortInfo[]>(),
  /** Frees a port for other programs. */
  "ports.release": takes(z.object({ port: portSchema })).returns(),
  /** Resolves when the search ends. Modules join `modules.changed` as they are found. */
  "search.run": takes(searchOptionsSchema).returns<SearchResult>(),
  "search.stop": takes(nothing).returns(),
  /** Asks a module its name `count` times, and counts what goes wrong. Changes nothing. */
  "quality.run": takes(
    z.object({ target: busTargetSchema, count: z.int().min(1).max(100_000) }),
  ).returns<QualityReport>(),
  "quality.stop": takes(nothing).returns(),
};

export interface BusEvents {
  "ports.changed": { ports: PortInfo[] };
  "search.progress": SearchProgress;
  "search.found": FoundModule;
  "search.warning": SearchWarning;
  "quality.progress": QualityReport;
  /** Batched, so that a busy line does not flood the window. */
  traffic: { entries: TrafficEntry[] };
}
