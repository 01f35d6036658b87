import { setMaxListeners } from "node:events";
import { basicCalls } from "../../shared/api/basic.ts";
import { connect } from "../../shared/api/connect.ts";
import type { Api, Outcome, Transport } from "../../shared/api.ts";
import type { Clock } from "../../shared/bus/clock.ts";
import { createDemoWorld, type DemoWorld } from "../../shared/simulator/demo.ts";
import type { HostContext, Lines } from "./context.ts";
import { createDevices, type HostDevices } from "./devices.ts";
import { createDirectory } from "./directory.ts";
import { type Desk, dispatch } from "./dispatch.ts";
import { createFiles } from "./files.ts";
import { busHandlers } from "./handlers/bus.ts";
import { ioHandlers } from "./handlers/io.ts";
import { moduleHandlers } from "./handlers/modules.ts";
import { Heartbeats } from "./io/heartbeats.ts";
import { createLines } from "./lines.ts";
import { preciseClock } from "./precise-clock.ts";
import type { Shell } from "./shell.ts";
import { createStorage } from "./storage.ts";
import { waitAtMost } from "./time-limit.ts";
import { batchTraffic } from "./traffic-batches.ts";

/** On the way out. A write to a module gets long: cutting it short is worse than waiting. */
const WRITE_LIMIT_MS = 120_000;
const CLOSE_LIMIT_MS = 10_000;

export interface HostOptions {
  shell?: Shell;
  /** Absent: nothing is remembered. */
  storageFolder?: string;
  /** Put the simulated bus and LAN on show from the start. */
  demo?: boolean;
  clock?: Clock;
  /** Stands in for the demo bus, so that a test can put its own modules on the `demo` port. */
  world?: DemoWorld;
}

export interface Host extends Transport {
  call(name: unknown, argument: unknown): Promise<Outcome>;
  readonly api: Api;
  readonly context: HostContext;
  /** The window reloaded, crashed or disconnected: ends its work and frees the ports. */
  endSession(): Promise<void>;
  close(): Promise<void>;
}

export interface HostParts {
  context: HostContext;
  heartbeats: Heartbeats;
  shell: Shell;
  options: HostOptions;
}

function sharedController(): AbortController {
  const controller = new AbortController();
  // Every queued request of every port listens to it.
  setMaxListeners(0, controller.signal);
  return controller;
}

/** `openFurtherDesk` gives the way to the calls that are not basic, whose code need not have been loaded yet. */
export function assembleHost(
  options: HostOptions,
  openFurtherDesk: (parts: HostParts) => () => Desk | Promise<Desk>,
): Host {
  const { shell = { kind: "command" }, clock = preciseClock } = options;
  const listeners = new Set<(name: string, payload: unknown) => void>();
  const emit: HostContext["emit"] = (name, payload) => {
    for (const listener of listeners) listener(name, payload);
  };
  const traffic = batchTraffic(clock, (entries) => emit("traffic", { entries }));
  const storage = createStorage(options.storageFolder);
  const lifetime = sharedController();
  let session = sharedController();
  let world = options.world;
  const finishers: (() => Promise<void>)[] = [];

  const base = {
    clock,
    storage,
    emit,
    files: createFiles(shell.kind === "command", () => emit("files.offered", {})),
    directory: createDirectory(storage, (modules) => emit("modules.changed", { modules })),
    realNetwork: process.env.MULTIDROP_NETWORK !== "off",
    logTraffic: traffic.log,
    lifetime: lifetime.signal,
    onClose: (finish: () => Promise<void>): void => void finishers.push(finish),
    session: (): AbortSignal => session.signal,
    demo(): DemoWorld {
      world ??= createDemoWorld(clock);
      return world;
    },
  };
  const lines: Lines = createLines(base);
  const context: HostContext = {
    ...base,
    lines,
    get devices() {
      return devices;
    },
  };
  const devices: HostDevices = createDevices(context);
  const heartbeats = new Heartbeats(context);

  const basic: Desk<typeof basicCalls> = {
    calls: basicCalls,
    handlers: { ...busHandlers(context), ...moduleHandlers(context), ...ioHandlers(context, heartbeats) },
  };
  const further = openFurtherDesk({ context, heartbeats, shell, options });
  const deskFor = (name: string): Desk | Promise<Desk> => (Object.hasOwn(basicCalls, name) ? basic : further());

  const transport = {
    call: (name: unknown, argument: unknown): Promise<Outcome> => dispatch(deskFor, name, argument),
    subscribe(listener: (name: string, payload: unknown) => void): () => void {
      listeners.add(listener);
      return () => listeners.delete(listener);
    },
  };

  return {
    ...transport,
    api: connect(transport),
    context,
    async endSession() {
      const ended = session;
      session = sharedController();
      ended.abort();
      shell.setCloseWarnings?.([]);
      // A write under way keeps its port, which the line frees by itself once it is idle.
      if (devices.writes.size === 0) await lines.closeAll();
    },
    async close() {
      session.abort();
      lifetime.abort();
      const finishing = finishers.map((finish) => finish());
      await Promise.all([
        waitAtMost(WRITE_LIMIT_MS, [...devices.writes.keys()]),
        waitAtMost(CLOSE_LIMIT_MS, finishing),
      ]);
      await waitAtMost(CLOSE_LIMIT_MS, [lines.closeAll()]);
      traffic.flush();
      await waitAtMost(CLOSE_LIMIT_MS, [storage.flush()]);
    },
  };
}
