import type { ClientOptions, ModuleClient } from "../bus/client.ts";
import type { Line } from "../bus/line.ts";
import { createClient } from "../bus/module-client.ts";
import { createLine } from "../bus/queued-line.ts";
import type { WireOptions } from "../bus/wire.ts";
import type { Connection } from "../protocols/connection.ts";
import type { DemoWorld } from "../simulator/demo.ts";
import type { SimulatedDevice } from "../simulator/device.ts";
import { SimulatedLan } from "../simulator/lan/simulated-lan.ts";
import { type BusOptions, SimulatedBus } from "../simulator/simulated-bus.ts";
import { SimulatedTm, type TmOptions } from "../simulator/tm/module.ts";
import { VirtualClock } from "./virtual-clock.ts";

export interface RigOptions extends BusOptions, Pick<WireOptions, "onTraffic" | "onWarning"> {
  modules?: TmOptions[];
  /** Anything else on the bus. */
  devices?: SimulatedDevice[];
}

export interface Rig {
  clock: VirtualClock;
  bus: SimulatedBus;
  line: Line;
  modules: SimulatedTm[];
  /** The first of them. */
  readonly module: SimulatedTm;
  /** For `createHost`, where the bus is the port `demo`. Use either that host or `line`: the port takes one user. */
  world: DemoWorld;
  /** For the first device where it answers now, unless told where. */
  client(connection?: Connection, options?: ClientOptions): ModuleClient;
  run<Result>(work: Promise<Result>): Promise<Result>;
}

/** A simulated bus with a line on it, in virtual time. Its modules do not forgive stray bytes. */
export function createRig({
  modules: wanted = [],
  devices = [],
  onTraffic,
  onWarning,
  ...options
}: RigOptions = {}): Rig {
  const clock = new VirtualClock();
  const bus = new SimulatedBus(clock, options);
  const line = createLine({ port: "demo", open: bus.open, clock, onTraffic, onWarning });
  const modules = wanted.map((module) =>
    bus.add(new SimulatedTm({ ...module, quirks: { keepsStrayBytes: true, ...module.quirks } })),
  );
  for (const device of devices) bus.add(device);
  const first = <Device>([device]: Device[]): Device => {
    if (!device) throw new Error("The rig has no such module.");
    return device;
  };
  return {
    clock,
    bus,
    line,
    modules,
    get module(): SimulatedTm {
      return first(modules);
    },
    world: {
      link: (port) => (port === "demo" ? bus.open : undefined),
      lan: new SimulatedLan(clock),
      buses: new Map([["demo", bus]]),
    },
    client: (connection = first(bus.devices).describe().connection, clientOptions = undefined) =>
      createClient(line, connection, clientOptions),
    run: (work) => clock.run(work),
  };
}
