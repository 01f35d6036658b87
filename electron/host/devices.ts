import type { ClientOptions, ModuleClient } from "../../shared/bus/client.ts";
import { connectionSchema } from "../../shared/bus/connection.ts";
import { createClient } from "../../shared/bus/module-client.ts";
import { applyPlan } from "../../shared/devices/apply.ts";
import type { Device } from "../../shared/devices/device.ts";
import { identifyModule, openModule } from "../../shared/devices/identify.ts";
import { planChanges } from "../../shared/devices/plan.ts";
import { type BusTarget, type Target, targetKey } from "../../shared/devices/target.ts";
import { checkNewAddress } from "./address-check.ts";
import type { Devices, HostContext } from "./context.ts";
import { type SerialServers, serialServers } from "./network/devices.ts";

export interface HostDevices extends Devices {
  /** The writes under way, each with the key of its target. A port is not taken from under them. */
  readonly writes: ReadonlyMap<Promise<unknown>, string>;
}

export function createDevices(context: HostContext): HostDevices {
  const listeners = new Set<(from: Target, to: Target) => void>();
  const writes = new Map<Promise<unknown>, string>();
  let servers: SerialServers | undefined;
  const network = (): SerialServers => {
    servers ??= serialServers(context);
    return servers;
  };

  const withDefaults = (options: Partial<ClientOptions> | undefined): ClientOptions => ({
    priority: "user",
    ...options,
  });

  function clientFor(target: BusTarget, options: Partial<ClientOptions> | undefined): ModuleClient {
    const connection = connectionSchema.parse(target);
    return createClient(context.lines.get(target.port), connection, {
      timeoutMs: target.timeoutMs,
      ...withDefaults(options),
    });
  }

  function change<Result>(device: Pick<Device, "target">, work: () => Promise<Result>): Promise<Result> {
    const from = device.target();
    const running = work().finally(() => {
      writes.delete(running);
      const to = device.target();
      context.directory.move(from, to);
      for (const listener of listeners) listener(from, to);
      const listed = context.directory.find(to);
      if (listed) context.emit("modules.written", { id: listed.id });
    });
    writes.set(running, targetKey(from));
    return running;
  }

  return {
    writes,
    change,
    async written(target) {
      for (const [running, key] of [...writes]) if (key === targetKey(target)) await running.catch(() => undefined);
    },
    async identify(target, options) {
      if (target.kind !== "bus") return network().identify(target, withDefaults(options));
      return identifyModule(clientFor(target, options));
    },
    async open(target, options) {
      if (target.kind !== "bus") return network().open(target, withDefaults(options));
      return openModule(clientFor(target, options), target.model, target.anyEndChar);
    },
    plan: async (device, changes) => checkNewAddress(context, device, await planChanges(device, changes)),
    apply: (device, plan, options) => change(device, () => applyPlan(device, plan, options)),
    onWritten(listener) {
      listeners.add(listener);
      return () => listeners.delete(listener);
    },
  };
}
