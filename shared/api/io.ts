import { z } from "zod";
import { type CalibrationStage, IO_PARTS, type IoReading } from "../devices/io.ts";
import { type BusTarget, busTargetSchema, targetSchema } from "../devices/target.ts";
import { type IoAnswers, ioCommandSchema } from "../io/commands.ts";
import type { HeartbeatState } from "../io/heartbeat.ts";
import type { Sample } from "../io/poller.ts";
import { idSchema, nothing, takes } from "./define.ts";

export interface ListedHeartbeat extends HeartbeatState {
  target: BusTarget;
}

export interface IoResult extends IoReading, IoAnswers {
  model: string;
}

const onTarget = z.object({ target: targetSchema });
const parts = z.array(z.enum(IO_PARTS)).max(IO_PARTS.length);
const withId = z.object({ id: idSchema });

export const ioCalls = {
  /** Checks all the commands, runs them in order, then reads those of the parts that the module has. */
  "io.run": takes(
    onTarget.extend({ commands: z.array(ioCommandSchema).max(256).default([]), read: parts.default([]) }),
  ).returns<IoResult>(),

  /** Sends `io.sample` under the caller's id, until `io.unwatch` or the end of the window. */
  "io.watch": takes(
    onTarget.extend({ id: idSchema, parts: parts.min(1), intervalMs: z.number().min(0).max(3_600_000) }),
  ).returns(),
  "io.unwatch": takes(withId).returns(),

  /** A heartbeat outlives the window: it ends when it is stopped, or with the host. */
  "heartbeat.start": takes(z.object({ target: busTargetSchema })).returns(),
  "heartbeat.stop": takes(z.object({ target: busTargetSchema })).returns(),
  "heartbeat.list": takes(nothing).returns<ListedHeartbeat[]>(),

  /** Changes nothing yet. The end of the window ends the calibration too. */
  "calibration.begin": takes(
    onTarget.extend({ id: idSchema, kind: z.enum(["ai", "ao"]), channel: z.int().min(0).max(255) }),
  ).returns<CalibrationStage[]>(),
  "calibration.run": takes(withId.extend({ stage: idSchema, trim: z.int().optional() })).returns(),
  "calibration.end": takes(withId).returns(),
  "calibration.reloadFactory": takes(onTarget).returns(),
};

export interface IoEvents {
  "io.sample": { id: string; sample: Sample };
  "heartbeat.changed": { heartbeats: ListedHeartbeat[] };
}
