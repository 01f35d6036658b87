import type { ListedModule } from "../../../shared/devices/found-module.ts";
import type { MenuAction } from "../../components/context-menu.tsx";
import { openInTool } from "../../components/line-fields.tsx";
import { openMonitor } from "../../components/monitor-button.tsx";
import { readSettings } from "../../components/settings/settings-store.ts";
import { useFeatureParts } from "../features.ts";
import { forgetModules } from "../module-actions.ts";
import { openModule, openPort, useModules } from "../modules-store.ts";
import { modulesOn, releasePort, searchPort } from "../port-actions.ts";
import type { TreeGroup } from "./tree-groups.ts";

/** What can be done with a module: in the tree's menu, and in its header's. */
export function useModuleActions(module: ListedModule): () => MenuAction[] {
  const added = useFeatureParts("moduleMenu");
  const { id, target } = module;
  return () =>
    [
      target.kind === "bus" && { label: "Open in Terminal", run: () => openInTool(id, "terminal") },
      target.kind === "bus" &&
        target.protocol !== "dcon" && { label: "Open in Registers", run: () => openInTool(id, "registers") },
      ...added.flatMap(([, actionsFor]) => actionsFor(module)),
      target.kind !== "lan" && { label: "Release the port", run: () => releasePort(target.port) },
      { label: "Remove from the list", run: () => forgetModules([module]), danger: true },
    ].filter((action) => action !== false);
}

export function openingActions(module: ListedModule): MenuAction[] {
  function readAgain(): Promise<void> {
    openModule(module.id, "configuration");
    return readSettings(module);
  }
  const open = { label: "Open", run: () => openModule(module.id) };
  return module.model ? [open, { label: "Read the settings again", run: readAgain }] : [open];
}

export function groupActions({ kind, label, modules }: TreeGroup): MenuAction[] {
  const isBehind = (module: ListedModule): boolean => modules.some(({ id }) => id === module.behind);
  const remove = {
    label: "Remove its modules from the list",
    run: () => forgetModules([...modules, ...useModules.getState().modules.filter(isBehind)]),
    danger: true,
  };
  if (kind === "network") return [remove];
  const isBus = modulesOn(label).some(({ behind }) => behind);
  return [
    { label: "Show the overview", run: () => openPort(label) },
    { label: isBus ? "Search this bus" : "Search this port…", run: () => searchPort(label) },
    { label: "Monitor this port…", run: () => openMonitor(label) },
    { label: "Release the port", run: () => releasePort(label) },
    ...(modules.length > 0 ? [remove] : []),
  ];
}
