import type { PortInfo } from "../../shared/api/bus.ts";
import { clearErrors } from "../components/notify.tsx";
import { invalidateSettings } from "../components/settings/settings-store.ts";
import { transport } from "../transport/transport.ts";
import { api } from "./api.ts";
import { useApp } from "./app-store.ts";
import { runCommand, runShortcut } from "./commands.ts";
import { startLanguage } from "./language/language-store.ts";
import { followListing } from "./listing.ts";
import { setModules, setOffline, useModules } from "./modules-store.ts";
import { showLineWarning } from "./other-master.tsx";
import { loadPreferences } from "./preferences.ts";
import { followSearches } from "./search-store.ts";

/** The modules of an unplugged port are offline, and are read again once it is back. */
function followPorts(ports: PortInfo[]): void {
  const before = useApp.getState().ports;
  useApp.setState({ ports });
  if (ports.length > before.length) clearErrors("silence");
  for (const { id, target } of useModules.getState().modules) {
    if (target.kind === "lan") continue;
    const [was, is] = [before, ports].map((list) => list.some(({ path }) => path === target.port));
    if (was === is) continue;
    setOffline(id, is ? undefined : { code: "port-lost", message: `${target.port} was unplugged.` });
    if (is) invalidateSettings(id);
  }
}

/** A failure is old news once the user has gone elsewhere, or a silent module answers again. */
function retireErrors(): void {
  useModules.subscribe(({ tab, selection, offline }, before) => {
    if (tab !== before.tab || selection?.id !== before.selection?.id) clearErrors();
    else if (Object.keys(offline).some((id) => before.offline[id] && !offline[id])) clearErrors("silence");
  });
}

/** Ties the stores to the host, and loads what the first render needs. Nothing is sent to any device. */
export async function start(): Promise<void> {
  transport.subscribe((name) => {
    if (name === "transport.lost") useApp.setState({ hostLost: true });
  });
  api.on("app.menu", ({ command }) => runCommand(command));
  api.on("ports.changed", ({ ports }) => followPorts(ports));
  api.on("modules.changed", ({ modules }) => followListing(modules));
  api.on("line.warning", showLineWarning);
  api.on("modules.written", ({ id }) => invalidateSettings(id));

  await Promise.all([
    api.call("app.info", {}).then((info) => useApp.setState({ info })),
    api.call("ports.list", {}).then((ports) => useApp.setState({ ports })),
    api.call("modules.list", {}).then(setModules),
    loadPreferences().then(startLanguage),
  ]);
  followSearches();
  retireErrors();
  window.addEventListener("keydown", runShortcut);
}
