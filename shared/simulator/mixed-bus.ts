import type { Clock } from "../bus/clock.ts";
import { MultidropError } from "../errors.ts";
import { ADAM_HARDWARE } from "./adam-4000/hardware.ts";
import { ANY_DCON_HARDWARE } from "./any-dcon/hardware.ts";
import { type Hardware, type ModuleOptions, SimulatedModule } from "./common/module.ts";
import { I7000_HARDWARE } from "./i-7000/hardware.ts";
import { M7000_HARDWARE } from "./m-7000/hardware.ts";
import { SimulatedBus } from "./simulated-bus.ts";

/** The simulated families that are made of parts. A new one adds its table here. */
export const HARDWARE: Record<string, Hardware> = {
  ...I7000_HARDWARE,
  ...ADAM_HARDWARE,
  ...M7000_HARDWARE,
  ...ANY_DCON_HARDWARE,
};

export function createModule(options: ModuleOptions): SimulatedModule {
  const hardware = HARDWARE[options.model];
  if (!hardware) throw new MultidropError("unknown-model", `There is no simulated ${JSON.stringify(options.model)}.`);
  return new SimulatedModule(hardware, options);
}

export const MIXED_PORT = "demo2";

const MIXED_MODULES: ModuleOptions[] = [
  { model: "I-7017" },
  { model: "I-7018", address: 2 },
  { model: "I-7024", address: 3 },
  { model: "I-7060", address: 4, name: "7060D" },
  { model: "I-7080", address: 5 },
  { model: "I-7017Z", address: 6 },
  { model: "ADAM-4017+", address: 7 },
  { model: "ADAM-4055", address: 8 },
  { model: "M-7018", address: 9 },
  { model: "dcon", address: 10, flags: 0x15 },
];

/** What is on the second demo port. */
export function createMixedBus(clock: Clock): SimulatedBus {
  const bus = new SimulatedBus(clock, { latencyMs: 2 });
  for (const options of MIXED_MODULES) bus.add(createModule({ ...options, alive: true }));
  return bus;
}
