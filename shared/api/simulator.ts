import { z } from "zod";
import type { DeviceDescription } from "../simulator/device.ts";
import { idSchema, nothing, takes } from "./define.ts";

export interface SimulatedEntry extends DeviceDescription {
  id: string;
  /** `demo`, or the name of the serial server that it is behind. */
  bus: string;
}

const device = z.object({ id: idSchema });
const switched = device.extend({ on: z.boolean() });

/** What a hand at the cabinet does to the simulated devices. */
export const simulatorCalls = {
  "simulator.list": takes(nothing).returns<SimulatedEntry[]>(),
  /** The models that `simulator.add` takes. */
  "simulator.models": takes(nothing).returns<string[]>(),
  "simulator.setInit": takes(switched).returns<SimulatedEntry>(),
  "simulator.setPower": takes(switched).returns<SimulatedEntry>(),
  "simulator.powerCycle": takes(device).returns<SimulatedEntry>(),
  /** Null hands the input back to its own signal. */
  "simulator.setInput": takes(
    device.extend({ input: idSchema, value: z.union([z.boolean(), z.number(), z.null()]) }),
  ).returns<SimulatedEntry>(),
  /** Wires a factory-new module to the `demo` port. */
  "simulator.add": takes(z.object({ model: idSchema, init: z.boolean().default(false) })).returns<SimulatedEntry>(),
  "simulator.remove": takes(device).returns(),
};

export type SimulatorEvents = Record<never, never>;
