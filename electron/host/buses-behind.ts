import type { FoundModule, ListedModule } from "../../shared/devices/found-module.ts";
import type { Target } from "../../shared/devices/target.ts";
import {
  formatNetworkPort,
  hostOn,
  isNetworkPort,
  type NetworkPort,
  parseNetworkPort,
} from "../../shared/lan/network-port.ts";

/** The name by which a serial server's bus is called. */
export function hostOf({ target, ip }: FoundModule): string | undefined {
  return target.kind === "lan" && ip ? hostOn(target.network, ip) : undefined;
}

/** The listed serial server that a target's line goes through. None while two of them share that IP address. */
export function serverOf(target: Target, modules: readonly ListedModule[]): ListedModule | undefined {
  if (target.kind !== "bus" || !isNetworkPort(target.port)) return undefined;
  const host = parseNetworkPort(target.port).host.toLowerCase();
  const servers = modules.filter((module) => hostOf(module) === host);
  return servers.length === 1 ? servers[0] : undefined;
}

/** The same module, with its line's options kept, after its serial server has moved. */
export function rerouted(target: Target, change: Partial<NetworkPort>): Target {
  if (target.kind !== "bus") return target;
  const before = parseNetworkPort(target.port);
  const port = { ...before, ...change };
  if (formatNetworkPort(port) === formatNetworkPort(before)) return target;
  return { ...target, port: formatNetworkPort(port.protocol === "udp" ? port : { ...port, localPort: undefined }) };
}
