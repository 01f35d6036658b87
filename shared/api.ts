import type { z } from "zod";
import { type AppEvents, appCalls } from "./api/app.ts";
import { basicCalls } from "./api/basic.ts";
import type { BusEvents } from "./api/bus.ts";
import { type ConverterEvents, converterCalls } from "./api/converters.ts";
import { type FileEvents, fileCalls } from "./api/files.ts";
import type { IoEvents } from "./api/io.ts";
import { type MapEvents, mapCalls } from "./api/maps.ts";
import type { ModuleEvents } from "./api/modules.ts";
import { type MonitorEvents, monitorCalls } from "./api/monitor.ts";
import { type NetworkEvents, networkCalls } from "./api/network.ts";
import { type ProjectEvents, projectCalls } from "./api/project.ts";
import { type ShareEvents, shareCalls } from "./api/share.ts";
import { type SimulatorEvents, simulatorCalls } from "./api/simulator.ts";
import { type ToolEvents, toolCalls } from "./api/tools.ts";
import type { ErrorReport } from "./errors.ts";

/** The whole contract between a window and the host. */
export const calls = {
  ...appCalls,
  ...fileCalls,
  ...basicCalls,
  ...simulatorCalls,
  ...converterCalls,
  ...networkCalls,
  ...projectCalls,
  ...mapCalls,
  ...monitorCalls,
  ...shareCalls,
  ...toolCalls,
};

export type Events = AppEvents &
  FileEvents &
  BusEvents &
  ModuleEvents &
  SimulatorEvents &
  IoEvents &
  ConverterEvents &
  NetworkEvents &
  ProjectEvents &
  MapEvents &
  MonitorEvents &
  ShareEvents &
  ToolEvents;

export type CallName = keyof typeof calls;
export type CallArgument<Name extends CallName> = z.input<(typeof calls)[Name]["argument"]>;
export type CallResult<Name extends CallName> = (typeof calls)[Name]["result"];
export type EventName = keyof Events;

/** Errors travel as data, because Electron's IPC keeps only the message of a thrown one. */
export type Outcome = { ok: true; result: unknown } | { ok: false; error: ErrorReport };

/** What the preload script, or the WebSocket of `serve`, gives the renderer. */
export interface Transport {
  call(name: string, argument: unknown): Promise<Outcome>;
  subscribe(listener: (name: string, payload: unknown) => void): () => void;
  /** Electron only: hands a dropped file to the host, which then sends `files.offered`. */
  offerFile?(file: unknown): void;
}

/** The typed view of the host, the same in the renderer, the command line and tests. */
export interface Api {
  call<Name extends CallName>(name: Name, argument: CallArgument<Name>): Promise<CallResult<Name>>;
  on<Name extends EventName>(name: Name, listener: (payload: Events[Name]) => void): () => void;
}
