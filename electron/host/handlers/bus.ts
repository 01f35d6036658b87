import type { busCalls, PortInfo } from "../../../shared/api/bus.ts";
import { testLineQuality } from "../../../shared/bus/quality.ts";
import { findModel } from "../../../shared/devices/catalogue.ts";
import type { FoundModule } from "../../../shared/devices/found-module.ts";
import { recognizeModule } from "../../../shared/devices/identify.ts";
import { DEMO_METER } from "../../../shared/devices/mapped/demo-map.ts";
import { searchBus } from "../../../shared/search/search.ts";
import { PLC_PORT } from "../../../shared/simulator/demo-plc.ts";
import { MIXED_PORT } from "../../../shared/simulator/mixed-bus.ts";
import type { Handlers, HostContext } from "../context.ts";
import { type PortSource, watchPorts } from "../links/port-watcher.ts";
import { adapterNodes, listSerialPorts } from "../links/serial-ports.ts";

const DEMO_PORTS: PortInfo[] = [
  { path: "demo", kind: "demo", description: "Simulated bus" },
  { path: MIXED_PORT, kind: "demo", description: "Simulated bus with other series" },
  { path: PLC_PORT, kind: "demo", description: "Simulated bus with a PLC on it" },
  { path: DEMO_METER.port, kind: "demo", description: "Simulated gateway with a meter" },
];

const systemPorts: PortSource = {
  list: async () => [...(await listSerialPorts()), ...DEMO_PORTS],
  fingerprint: process.platform === "linux" ? async () => (await adapterNodes()).join() : undefined,
};

/** Work of which one piece runs at a time: starting another stops the last, and so does the end of the session. */
function oneAtATime(context: HostContext): { start(): AbortSignal; stop(): void } {
  let controller = new AbortController();
  return {
    start() {
      controller.abort();
      controller = new AbortController();
      return AbortSignal.any([controller.signal, context.session()]);
    },
    stop: () => controller.abort(),
  };
}

export function busHandlers(context: HostContext): Handlers<typeof busCalls> {
  const { clock, directory, emit, lines } = context;
  const portWatch = oneAtATime(context);
  const search = oneAtATime(context);
  const quality = oneAtATime(context);

  return {
    async "ports.list"() {
      const signal = portWatch.start();
      const ports = await systemPorts.list();
      watchPorts(systemPorts, ports, (changed) => emit("ports.changed", { ports: changed }), signal);
      return ports;
    },
    async "ports.release"({ port }) {
      // Closing the port under a write would leave half of it done.
      for (const { target } of directory.list()) {
        if (target.kind !== "lan" && target.port === port) await context.devices.written(target);
      }
      await lines.get(port).close();
    },

    async "search.run"(options) {
      // The directory adds what the user said earlier of a module that cannot name itself.
      const listed = new Map<FoundModule, FoundModule>();
      const result = await searchBus(options, {
        clock,
        findModel,
        recognize: recognizeModule,
        lineOf: (port) => lines.get(port),
        lastSeen: directory.lastSeen(),
        signal: search.start(),
        onFound(module) {
          const entry = directory.add(module);
          listed.set(module, entry);
          emit("search.found", entry);
        },
        onWarning: (warning) => emit("search.warning", warning),
        onProgress: (progress) => emit("search.progress", progress),
      });
      return { ...result, modules: result.modules.map((module) => listed.get(module) ?? module) };
    },
    "search.stop": search.stop,

    "quality.run": ({ target, count }) =>
      testLineQuality(lines.get(target.port), target, {
        count,
        timeoutMs: target.timeoutMs,
        signal: quality.start(),
        onProgress: (report) => emit("quality.progress", report),
      }),
    "quality.stop": quality.stop,
  };
}
