import type { BusTarget } from "../devices/target.ts";
import type { Protocol } from "../protocols/connection.ts";
import type { Place } from "./pairer.ts";

export interface HeardSettings {
  /** Null behind a serial server, which does not tell its rate, unless the user does. */
  baud: number | null;
  /** The format in which the frames were read. */
  format: string;
  /**
   * `bytes`: a seven-bit format, whose parity shows in the eighth bit. `unknown`: a receiver reads the same eight data
   * bits whatever parity and stop bits follow them, so the bus may use another format than `format`.
   */
  formatSource: "given" | "bytes" | "unknown";
}

export interface ModuleReport {
  address: number;
  protocol: Protocol;
  /** DCON only. */
  checksum: boolean;
  requests: number;
  /** Without the refusals. */
  replies: number;
  refusals: number;
  unanswered: number;
  /** Requests after which only damaged bytes came. They are not counted as unanswered. */
  damaged: number;
  /** The mean, from the end of a request to the start of its reply. Null if it never answered. */
  latencyMs: number | null;
  slowestMs: number | null;
  state: "answers" | "stopped" | "never" | "waiting";
  model: string | null;
  /** Who says that it is that model. */
  modelSource: "user" | "project" | "heard" | null;
  label: string | null;
}

export type FindingKind =
  | "silent-bus"
  | "unreadable"
  | "never-answers"
  | "stopped-answering"
  | "rising-errors"
  | "damage"
  | "two-masters"
  | "two-paces"
  | "late-replies"
  | "replies-only"
  | "wrong-model"
  | "refused"
  | "repeated-write"
  | "host-ok"
  | "busy"
  | "too-many-values";

export interface Finding extends Partial<Place> {
  kind: FindingKind;
  severity: "warning" | "note";
  message: string;
  /** What to try. */
  hint?: string;
}

export interface MonitorReport extends HeardSettings {
  /** Milliseconds since 1970. */
  startedAt: number;
  seconds: number;
  /** Whole frames: the damaged ones are not among them. */
  frames: number;
  damaged: number;
  broadcasts: number;
  /** Replies whose request was not heard. */
  unpaired: number;
  cycleMs: number | null;
  /** The share of the time for which the wire is busy, from 0 to 1. Null without the baud rate. */
  load: number | null;
  /** The same, for the last ten seconds. */
  recentLoad: number | null;
  modules: ModuleReport[];
  findings: Finding[];
}

export function describeFormat({ format, formatSource, frames }: MonitorReport): string {
  if (formatSource === "given") return `The format ${format} is as given.`;
  if (formatSource === "bytes") return `The eighth bit of each byte shows that the format is ${format}.`;
  if (frames === 0) return "Without a whole frame, the format cannot be told.";
  return `The frames read well as ${format}, but eight data bits do not show the parity and stop bits: the format is not certain.`;
}

export function hasAnswered({ replies, refusals }: ModuleReport): boolean {
  return replies + refusals > 0;
}

/** Where a module that was heard can be asked. Behind a serial server, the rate only decides how long we wait. */
export function heardTarget(port: string, { baud, format }: HeardSettings, module: ModuleReport): BusTarget {
  const { address, protocol, checksum, model } = module;
  return { kind: "bus", port, address, protocol, checksum, baud: baud ?? 9600, format, ...(model && { model }) };
}
