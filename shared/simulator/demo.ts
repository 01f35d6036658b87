import type { Clock } from "../bus/clock.ts";
import type { OpenLink } from "../bus/link.ts";
import { createDemoLan } from "./lan/demo-lan.ts";
import type { SimulatedLan } from "./lan/simulated-lan.ts";
import { SimulatedBus } from "./simulated-bus.ts";

export interface DemoWorld {
  /** Undefined for a port that is not simulated. */
  link(port: string): OpenLink | undefined;
  readonly lan: SimulatedLan;
  /** Every simulated RS-485 bus, by the name that the user sees. The first is the `demo` port. */
  readonly buses: ReadonlyMap<string, SimulatedBus>;
}

export function createDemoWorld(clock: Clock): DemoWorld {
  const bus = new SimulatedBus(clock, { latencyMs: 2 });
  const remote = new SimulatedBus(clock, { latencyMs: 2 });
  const network = createDemoLan(clock, remote.open);
  return {
    link: (port) => (port === "demo" ? bus.open : network.link(port)),
    lan: network.lan,
    buses: new Map([
      ["demo", bus],
      ["Pump house", remote],
    ]),
  };
}
