import type { SimulatedEntry, simulatorCalls } from "../../../shared/api/simulator.ts";
import { MultidropError } from "../../../shared/errors.ts";
import { powerCycle, type SimulatedDevice } from "../../../shared/simulator/device.ts";
import { createDevice, SIMULATED_MODELS } from "../../../shared/simulator/models.ts";
import type { SimulatedBus } from "../../../shared/simulator/simulated-bus.ts";
import type { Handlers, HostContext } from "../context.ts";

interface Wired {
  device: SimulatedDevice;
  bus: SimulatedBus;
  busName: string;
}

const MOST_DEVICES = 256;

export function simulatorHandlers(context: HostContext): Handlers<typeof simulatorCalls> {
  const ids = new WeakMap<SimulatedDevice, string>();
  let lastId = 0;

  const idOf = (device: SimulatedDevice): string => {
    const id = ids.get(device) ?? `simulated-${++lastId}`;
    ids.set(device, id);
    return id;
  };
  const all = (): Wired[] =>
    [...context.demo().buses].flatMap(([busName, bus]) => bus.devices.map((device) => ({ device, bus, busName })));
  const entry = ({ device, busName }: Wired): SimulatedEntry => ({
    id: idOf(device),
    bus: busName,
    ...device.describe(),
  });
  const change = (id: string, action: (wired: Wired) => void): SimulatedEntry => {
    const wired = all().find(({ device }) => idOf(device) === id);
    if (!wired) throw new MultidropError("usage", "That simulated module is no longer on the bus.");
    action(wired);
    return entry(wired);
  };

  return {
    "simulator.list": () => all().map(entry),
    "simulator.models": () => [...SIMULATED_MODELS],
    "simulator.setInit": ({ id, on }) => change(id, ({ device }) => device.setInitSwitch(on)),
    "simulator.setPower": ({ id, on }) => change(id, ({ device }) => device.setPower(on)),
    "simulator.powerCycle": ({ id }) => change(id, ({ device }) => powerCycle(device)),
    "simulator.setInput": ({ id, input, value }) => change(id, ({ device }) => device.setInput(input, value)),
    "simulator.add"({ model, init }) {
      const bus = context.demo().buses.get("demo");
      if (!bus || bus.devices.length >= MOST_DEVICES) {
        throw new MultidropError("usage", "The demo bus has no room for another module.", "Remove one first.");
      }
      return entry({ device: bus.add(createDevice({ model, init })), bus, busName: "demo" });
    },
    "simulator.remove"({ id }) {
      change(id, ({ device, bus }) => bus.remove(device));
    },
  };
}
