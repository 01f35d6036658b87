import { z } from "zod";
import { preciseClock } from "../electron/host/precise-clock.ts";
import { modelNameSchema } from "../shared/devices/target.ts";
import { MultidropError } from "../shared/errors.ts";
import { connectionSchema } from "../shared/protocols/connection.ts";
import { type DemoWorld, demoDevices } from "../shared/simulator/demo.ts";
import type { SimulatedDevice } from "../shared/simulator/device.ts";
import { SimulatedLan } from "../shared/simulator/lan/simulated-lan.ts";
import { addressesTaken, createDevice } from "../shared/simulator/models.ts";
import { SimulatedBus } from "../shared/simulator/simulated-bus.ts";
import { checked } from "./checked.ts";
import type * as Public from "./multidrop.d.ts";

const modulesSchema = z
  .array(connectionSchema.omit({ endChar: true }).partial().extend({ model: modelNameSchema }))
  .max(256);
const running = new Map<string, SimulatedBus>();
let started = 0;

/** Undefined unless the port is that of a running simulator. */
export function simulatedWorld(port: string): DemoWorld | undefined {
  const bus = running.get(port);
  return bus && { link: () => bus.open, lan: new SimulatedLan(preciseClock), buses: new Map([[port, bus]]) };
}

function devicesFor(modules: unknown): SimulatedDevice[] {
  let next = 1;
  return checked("The modules", modulesSchema, modules).map((options) => {
    const device = createDevice({ ...options, address: options.address ?? next });
    const { model, stored } = device.describe();
    next = stored.address + addressesTaken(model);
    return device;
  });
}

export const startSimulator: typeof Public.startSimulator = async (modules) => {
  const devices = modules === undefined ? demoDevices() : devicesFor(modules);
  const bus = new SimulatedBus(preciseClock, { latencyMs: 2 });
  for (const device of devices) bus.add(device);
  const port = `demo-simulator-${++started}`;
  running.set(port, bus);

  function deviceAt(index: number): SimulatedDevice {
    const device = devices[index];
    if (device) return device;
    throw new MultidropError(
      "usage",
      `The simulator has no module ${index}: they count from 0 to ${devices.length - 1}.`,
    );
  }
  return {
    port,
    setInput: (index, input, value) => deviceAt(index).setInput(input, value),
    setPower: (index, on) => deviceAt(index).setPower(on),
    async close() {
      if (running.delete(port)) for (const device of devices) bus.remove(device);
    },
  };
};
