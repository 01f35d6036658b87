import { z } from "zod";
import type { ErrorReport } from "../errors.ts";
import { MOST_REGISTERS, registerPlaceSchema } from "../tools/registers.ts";
import type { SentFrame } from "../tools/send.ts";
import type { Alarm } from "../tools/trends/alarms.ts";
import { MOST_CHANNELS, type Point, type TrendChannel, trendChannelSchema } from "../tools/trends/channels.ts";
import { frameRequestSchema } from "../tools/typed-frame.ts";
import { idSchema, nothing, takes } from "./define.ts";

export interface TrendRun {
  channels: TrendChannel[];
  intervalMs: number;
}

export interface TrendState {
  /** Null while nothing is polled. */
  run: TrendRun | null;
  /** The file being written. */
  logPath: string | null;
  /** Why logging ended by itself. */
  logError: ErrorReport | null;
  alarms: readonly Alarm[];
}

export interface TrendRow {
  time: number;
  /** By channel key. */
  points: Record<string, Point>;
  /** What is wrong with the modules that left gaps. */
  errors: ErrorReport[];
  loggedRows: number;
}

export const toolCalls = {
  /** Sends once. A refusal is a result; silence rejects. */
  "terminal.send": takes(frameRequestSchema).returns<SentFrame>(),

  "registers.read": takes(
    registerPlaceSchema.extend({ count: z.int().min(1).max(MOST_REGISTERS), polling: z.boolean().default(false) }),
  ).returns<number[]>(),
  "registers.write": takes(
    registerPlaceSchema.extend({
      values: z.array(z.int().min(0).max(0xffff)).min(1).max(MOST_REGISTERS),
      multiple: z.boolean().default(false),
    }),
  ).returns(),

  /** Starts polling, or changes what is polled. Unless it is logged, it ends with the window. */
  "trends.start": takes(
    z.object({
      channels: z.array(trendChannelSchema).min(1).max(MOST_CHANNELS),
      intervalMs: z.number().min(100).max(3_600_000),
    }),
  ).returns(),
  /** Ends logging too. */
  "trends.stop": takes(nothing).returns(),
  "trends.state": takes(nothing).returns<TrendState>(),
  /** Drops the alarms that are over. */
  "trends.clearAlarms": takes(nothing).returns(),

  /** Logs the running trend. It outlives a reload of the window, and never replaces a file. */
  "log.start": takes(z.object({ grant: idSchema, rotateHours: z.number().min(0).max(8760) })).returns(),
  "log.stop": takes(nothing).returns(),
};

export interface ToolEvents {
  "trends.changed": TrendState;
  "trends.row": TrendRow;
}
