import type { ListedModule } from "../../shared/devices/found-module.ts";
import { hasFixedLineSettings } from "../../shared/lan/network-port.ts";
import { notifyDone } from "../components/notify.tsx";
import { api } from "./api.ts";
import { useModules } from "./modules-store.ts";
import { BUS_PANEL, editSearch, openSearchPanel, startSearch, useSearch } from "./search-store.ts";

export function modulesOn(port: string, modules = useModules.getState().modules): ListedModule[] {
  return modules.filter(({ target }) => target.kind !== "lan" && target.port === port);
}

/** A bus behind a serial server is searched at once, and apart from the user's form. Any other port goes into the form. */
export async function searchPort(port: string): Promise<void> {
  const known = modulesOn(port).find(({ behind }) => behind)?.target;
  if (known?.kind !== "bus") {
    editSearch({ ports: [port] });
    return openSearchPanel(BUS_PANEL);
  }
  const bauds = new Set([known.baud, ...(hasFixedLineSettings(port) ? [] : useSearch.getState().form.bauds)]);
  await startSearch({ ports: [port], bauds: [...bauds], formats: [known.format] });
}

export async function releasePort(port: string): Promise<void> {
  await api.call("ports.release", { port });
  notifyDone(`${port} is free for other programs, until Multidrop next uses it.`);
}
