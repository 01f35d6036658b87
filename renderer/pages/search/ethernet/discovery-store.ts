import { create } from "zustand";
import type { Discovery } from "../../../../shared/devices/t2/discovery.ts";
import { type ErrorReport, toReport } from "../../../../shared/errors.ts";
import { DEMO_NETWORK } from "../../../../shared/lan/lan.ts";
import { api } from "../../../app/api.ts";
import { useApp } from "../../../app/app-store.ts";
import { setOffline, useModules } from "../../../app/modules-store.ts";
import { invalidateSettings } from "../../../components/settings/settings-store.ts";

export type NetworkName = typeof DEMO_NETWORK | undefined;

interface DiscoveryState {
  running: boolean;
  /** Where the last discovery looked. */
  network: NetworkName;
  result?: Discovery;
  error?: ErrorReport;
}

export const useDiscovery = create<DiscoveryState>(() => ({ running: false, network: undefined }));

/** Never rejects: the panel shows what went wrong. */
export async function runDiscovery(network: NetworkName): Promise<void> {
  if (useDiscovery.getState().running) return;
  useDiscovery.setState({ running: true, network, result: undefined, error: undefined });
  try {
    const result = await api.call("network.discover", { network });
    for (const { id, target } of useModules.getState().modules) {
      if (target.kind !== "lan" || target.network !== network) continue;
      const answered = result.devices.some(({ mac }) => mac === target.mac);
      setOffline(id, answered ? undefined : { code: "no-reply", message: "It did not answer the last discovery." });
      if (answered) invalidateSettings(id);
    }
    useDiscovery.setState({ running: false, result });
  } catch (error) {
    useDiscovery.setState({ running: false, error: toReport(error) });
  }
}

/** For the search shortcut: where the last discovery looked, or else where the main button looks. */
export function repeatDiscovery(): Promise<void> {
  const { network, result, error } = useDiscovery.getState();
  const first = useApp.getState().info.demo ? DEMO_NETWORK : undefined;
  return runDiscovery(result || error ? network : first);
}
