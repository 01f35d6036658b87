import { z } from "zod";
import { portSchema } from "../devices/target.ts";
import type { ErrorReport } from "../errors.ts";
import type { ValuePage } from "../monitor/analysis.ts";
import { knownModuleSchema } from "../monitor/knowledge.ts";
import type { MonitorReport } from "../monitor/report.ts";
import { addressSchema, baudSchema, formatSchema, PROTOCOLS, type SerialSettings } from "../protocols/connection.ts";
import { idSchema, nothing, takes } from "./define.ts";

export interface MonitorState {
  /** `finding`: the port is open, and no frame has been heard yet. `reading`: a capture is being opened. */
  phase: "idle" | "finding" | "listening" | "reading";
  /** Of a capture: the port on which it was made, if it says. */
  port: string | null;
  /** The capture that is on show. */
  fileName: string | null;
  trying: SerialSettings | null;
  /** It stays after the end, until the next start. */
  report: MonitorReport | null;
  /** Why it ended by itself. */
  error: ErrorReport | null;
  /** What went wrong beside it: a capture that is full or breaks off, a log that cannot be written. */
  warnings: ErrorReport[];
  canSave: boolean;
  logPath: string | null;
}

export const IDLE_MONITOR: MonitorState = {
  phase: "idle",
  port: null,
  fileName: null,
  trying: null,
  report: null,
  error: null,
  warnings: [],
  canSave: false,
  logPath: null,
};

const onFile = z.object({ grant: idSchema });
const placeSchema = z.object({ address: addressSchema, protocol: z.enum(PROTOCOLS) });

export const monitorCalls = {
  "monitor.state": takes(nothing).returns<MonitorState>(),
  /** Resolves when the port is open. Nothing can be sent on it until the end. What is left out is found by listening. */
  "monitor.start": takes(
    z.object({ port: portSchema, baud: baudSchema.optional(), format: formatSchema.optional() }),
  ).returns(),
  "monitor.stop": takes(nothing).returns(),
  /** What the project and the user say of the modules on the line. It applies to what was heard before, too. */
  "monitor.describe": takes(z.object({ modules: z.array(knownModuleSchema).max(2000) })).returns(),
  "monitor.values": takes(
    z.object({ only: placeSchema, withRaw: z.boolean(), filter: z.string().max(100) }).partial(),
  ).returns<ValuePage>(),
  "monitor.open": takes(onFile).returns(),
  /** All that has been heard since the start, as pcapng. */
  "monitor.save": takes(onFile).returns(),
  "monitor.startLog": takes(onFile.extend({ intervalMs: z.number().min(100).max(86_400_000) })).returns(),
  "monitor.stopLog": takes(nothing).returns(),
  /** Lists the modules that answered, without asking them anything. Resolves to how many were new. */
  "monitor.addToTree": takes(nothing).returns<number>(),
};

export interface MonitorEvents {
  /** Twice a second while it listens. */
  "monitor.changed": MonitorState;
}
