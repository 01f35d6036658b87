import type { Clock } from "../bus/clock.ts";
import type { OpenLink } from "../bus/link.ts";
import { demoConverters } from "./converters/demo.ts";
import { createPlcPort, PLC_PORT } from "./demo-plc.ts";
import type { SimulatedDevice } from "./device.ts";
import { createDemoLan } from "./lan/demo-lan.ts";
import type { SimulatedLan } from "./lan/simulated-lan.ts";
import { createMixedBus, MIXED_PORT } from "./mixed-bus.ts";
import { SimulatedBus } from "./simulated-bus.ts";
import { SimulatedTm, type TmOptions } from "./tm/module.ts";

export interface DemoWorld {
  /** Undefined for a port that is not simulated. */
  link(port: string): OpenLink | undefined;
  readonly lan: SimulatedLan;
  /** Every simulated RS-485 bus, by the name that the user sees. The first is the `demo` port. */
  readonly buses: ReadonlyMap<string, SimulatedBus>;
}

const DEMO_MODULES: TmOptions[] = [
  { model: "tM-P4C4" },
  { model: "tM-AD4P2C2", address: 2, protocol: "dcon" },
  { model: "tM-TH8", address: 3, protocol: "dcon", checksum: true },
  { model: "tM-AD5", address: 4 },
  { model: "tM-DA1P1R1", address: 5, protocol: "dcon" },
  { model: "tM-P8", address: 6, protocol: "ascii" },
  { model: "tM-C8", address: 7, protocol: "dcon", baud: 115200 },
  { model: "tM-AD2", address: 8, baud: 115200 },
  { model: "tM-R5", address: 9, init: true },
  { model: "tM-P3R3", address: 10, baud: 115200 },
];

const REMOTE_MODULES: TmOptions[] = [
  { model: "tM-C8", protocol: "dcon" },
  { model: "tM-AD5", address: 2 },
];

const living = (options: TmOptions): SimulatedTm => new SimulatedTm({ ...options, alive: true });

/** What is on the `demo` port. */
export function demoDevices(): SimulatedDevice[] {
  return [...DEMO_MODULES.map(living), ...demoConverters()];
}

export function createDemoWorld(clock: Clock): DemoWorld {
  const bus = new SimulatedBus(clock, { latencyMs: 2 });
  const remote = new SimulatedBus(clock, { latencyMs: 2 });
  for (const device of demoDevices()) bus.add(device);
  for (const options of REMOTE_MODULES) remote.add(living(options));
  const mixed = createMixedBus(clock);
  const network = createDemoLan(clock, remote.open);
  const ports = new Map([
    ["demo", bus.open],
    [MIXED_PORT, mixed.open],
    [PLC_PORT, createPlcPort(clock)],
  ]);
  return {
    link: (port) => ports.get(port) ?? network.link(port),
    lan: network.lan,
    buses: new Map([
      ["demo", bus],
      ["Pump house", remote],
      ["Modbus gateway", network.gatewayBus],
      [MIXED_PORT, mixed],
    ]),
  };
}
