import type { ClientOptions, ModuleClient } from "../../shared/bus/client.ts";
import { createClient } from "../../shared/bus/module-client.ts";
import { applyPlan } from "../../shared/devices/apply.ts";
import type { Device } from "../../shared/devices/device.ts";
import { adviseOnInit } from "../../shared/devices/init-advice.ts";
import { identifyTarget, openTarget } from "../../shared/devices/mapped/open.ts";
import { planChanges } from "../../shared/devices/plan.ts";
import { type BusTarget, type Target, targetKey } from "../../shared/devices/target.ts";
import { MultidropError, throwIfStopped } from "../../shared/errors.ts";
import { connectionSchema } from "../../shared/protocols/connection.ts";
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
  /** How many writes to each target have ended, and that count as it stood when each device's plan began to read. */
  const writeCounts = new Map<string, number>();
  const countAtPlan = new WeakMap<Device, number>();
  const writeCount = (target: Target): number => writeCounts.get(targetKey(target)) ?? 0;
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

  function announce(from: Target, to: Target): void {
    for (const listener of listeners) listener(from, to);
    const listed = context.directory.find(to);
    if (listed) context.emit("modules.written", { id: listed.id });
  }
  context.directory.onRerouted(announce);

  function change<Result>(device: Pick<Device, "target">, work: () => Promise<Result>): Promise<Result> {
    const from = device.target();
    const running = work().finally(() => {
      writes.delete(running);
      writeCounts.set(targetKey(from), writeCount(from) + 1);
      const to = device.target();
      context.directory.move(from, to);
      announce(from, to);
    });
    writes.set(running, targetKey(from));
    return running;
  }

  /** One frame can carry several settings, so a plan that another write has overtaken would undo that write. */
  function requireSoleWriter(device: Device): void {
    const target = device.target();
    const overtaken = writeCount(target) !== (countAtPlan.get(device) ?? writeCount(target));
    if (!overtaken && ![...writes.values()].includes(targetKey(target))) return;
    throw new MultidropError(
      "check-failed",
      `Another write to this ${device.model.name} came first. Nothing was written.`,
      "Write again once that one has ended.",
    );
  }

  return {
    writes,
    change,
    async written(target) {
      for (const [running, key] of [...writes]) if (key === targetKey(target)) await running.catch(() => undefined);
    },
    async identify(target, options) {
      if (target.kind !== "bus") return network().identify(target, withDefaults(options));
      return identifyTarget(clientFor(target, options), target).catch(adviseOnInit(target));
    },
    async open(target, options) {
      if (target.kind !== "bus") return network().open(target, withDefaults(options));
      return openTarget(clientFor(target, options), target).catch(adviseOnInit(target));
    },
    async plan(device, changes) {
      const target = device.target();
      countAtPlan.set(device, writeCount(target));
      const plan = await planChanges(device, changes);
      return target.kind === "lan" ? network().checkNewIp(target, plan) : checkNewAddress(context, device, plan);
    },
    async apply(device, plan, options) {
      // Quitting waits only for the writes that have begun.
      throwIfStopped(context.lifetime);
      requireSoleWriter(device);
      return change(device, () => applyPlan(device, plan, options));
    },
    onWritten(listener) {
      listeners.add(listener);
      return () => listeners.delete(listener);
    },
  };
}
