import { MultidropError } from "../../../shared/errors.ts";
import { DEMO_NETWORK, type Lan } from "../../../shared/lan/lan.ts";
import { simulatedAddress } from "../../../shared/lan/network-port.ts";
import type { HostContext } from "../context.ts";
import { realLan } from "./real-lan.ts";

export type LanContext = Pick<HostContext, "demo" | "realNetwork">;

/** Takes a target's `network`. */
export function lanNamed(network: string | undefined, context: LanContext): Lan {
  if (network === undefined) return realLan(!context.realNetwork);
  if (network === DEMO_NETWORK) return context.demo().lan;
  throw new MultidropError("usage", `There is no network called ${network}.`, `The simulated one is ${DEMO_NETWORK}.`);
}

/** The one place that decides whether a host is real: a simulated name never gets as far as a socket. */
export function lanOfHost(host: string, context: LanContext): { lan: Lan; host: string } {
  const simulated = simulatedAddress(host);
  return { lan: lanNamed(simulated === undefined ? undefined : DEMO_NETWORK, context), host: simulated ?? host };
}
