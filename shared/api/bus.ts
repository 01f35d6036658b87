import { z } from "zod";
import type { QualityReport } from "../bus/quality.ts";
import type { TrafficEntry } from "../bus/traffic.ts";
import type { FoundModule } from "../devices/found-module.ts";
import { busTargetSchema, portSchema } from "../devices/target.ts";
import { type SearchProgress, type SearchResult, type SearchWarning, searchOptionsSchema } from "../search/options.ts";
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
