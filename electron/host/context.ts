import type { z } from "zod";
import type { CallDefinition } from "../../shared/api/define.ts";
import type { FileGrant, FileKind } from "../../shared/api/files.ts";
import type { EventName, Events } from "../../shared/api.ts";
import type { ClientOptions } from "../../shared/bus/client.ts";
import type { Clock } from "../../shared/bus/clock.ts";
import type { Line } from "../../shared/bus/line.ts";
import type { TrafficListener } from "../../shared/bus/traffic.ts";
import type { Device } from "../../shared/devices/device.ts";
import type { FoundModule } from "../../shared/devices/found-module.ts";
import type { Plan, PlanResult } from "../../shared/devices/plan-types.ts";
import type { Values } from "../../shared/devices/setting.ts";
import type { Target } from "../../shared/devices/target.ts";
import type { DemoWorld } from "../../shared/simulator/demo.ts";
import type { Directory } from "./directory.ts";

/** One function for each call of a part of the contract. The argument has passed its schema. */
export type Handlers<Calls extends Record<string, CallDefinition>> = {
  [Name in keyof Calls]: (
    argument: z.output<Calls[Name]["argument"]>,
  ) => Calls[Name]["result"] | Promise<Calls[Name]["result"]>;
};

export interface Lines {
  /** The one line of a port: a serial path, `tcp://…`, `udp://…` or `demo`. Nothing opens until it is used. */
  get(port: string): Line;
  /** The quiet after each reply, on every line from now on. */
  setGap(milliseconds: number): void;
  closeAll(): Promise<void>;
}

export interface Devices {
  /** Asks who is there. Rejects with `no-reply` when nobody is. */
  identify(target: Target, options?: Partial<ClientOptions>): Promise<FoundModule>;
  /** Rejects with `unknown-model` or `wrong-model` rather than guess. The priority is `user` unless given. */
  open(target: Target, options?: Partial<ClientOptions>): Promise<Device>;
  /** `planChanges`, with a look at the bus or the LAN for a new address that is taken. */
  plan(device: Device, changes: Values): Promise<Plan>;
  /** `applyPlan`, after which the tree follows the module and `onWritten` listeners are told. */
  apply(device: Device, plan: Plan, options: { moveOutputs: boolean; signal?: AbortSignal }): Promise<PlanResult>;
  /** Runs a write that has no plan, such as a factory reset: the tree follows, and quitting waits for it. */
  change<Result>(device: Pick<Device, "target">, work: () => Promise<Result>): Promise<Result>;
  /** Resolves when the write under way to this module, if there is one, has ended and been announced. */
  written(target: Target): Promise<void>;
  /** Settings were written: whoever holds that module open must open it again, at `to`. */
  onWritten(listener: (from: Target, to: Target) => void): () => void;
}

export interface Files {
  /** For paths that came from the user by a trusted way: a dialog, the command line, the host's own recent list. */
  grant(path: string): FileGrant;
  /** Rejects an id that was never granted, or a file of another kind. */
  pathOf(grantId: string, kind?: FileKind): string;
  /** Hands the window a file that the user named on the command line or dropped on it. */
  offer(path: string): void;
  takeOffered(): FileGrant | null;
}

/** Small JSON documents that outlive the run. In memory only, under one-shot commands and tests. */
export interface Storage {
  /** Undefined when there is none, or when it does not fit the schema. */
  read<Value>(name: string, schema: z.ZodType<Value>): Value | undefined;
  /** Atomic. Undefined deletes it. */
  write(name: string, value: unknown): Promise<void>;
}

/** What the handlers share. */
export interface HostContext {
  readonly clock: Clock;
  readonly lines: Lines;
  readonly devices: Devices;
  readonly directory: Directory;
  readonly files: Files;
  readonly storage: Storage;
  /** Made on first use. */
  demo(): DemoWorld;
  /** False under tests: discovery and `tcp://` lines may then use the simulated LAN and loopback only. */
  readonly realNetwork: boolean;
  emit<Name extends EventName>(name: Name, payload: Events[Name]): void;
  readonly logTraffic: TrafficListener;
  /** Aborts when the window reloads, crashes or disconnects, and on quit. Take it anew for each piece of work. */
  session(): AbortSignal;
  /** Aborts on quit only: for work that must outlive a reload. */
  readonly lifetime: AbortSignal;
  /** Quitting runs this after `lifetime` has aborted, and waits for it. */
  onClose(finish: () => Promise<void>): void;
}
