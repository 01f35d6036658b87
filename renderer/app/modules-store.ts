import { create } from "zustand";
import type { ListedModule } from "../../shared/devices/found-module.ts";
import type { ErrorReport } from "../../shared/errors.ts";

export interface Selection {
  /** A module in the tree, or an entry of the open project. */
  kind: "live" | "offline";
  id: string;
}

interface ModulesState {
  modules: ListedModule[];
  /** By module id: why it does not answer. */
  offline: Record<string, ErrorReport | undefined>;
  selection: Selection | undefined;
  tab: string;
  /** The module tab that was open last. The next module opens on it too, if it has it. */
  moduleTab: string;
}

export const useModules = create<ModulesState>(() => ({
  modules: [],
  offline: {},
  selection: undefined,
  tab: "search",
  moduleTab: "configuration",
}));

export function findModule(id: string): ListedModule | undefined {
  return useModules.getState().modules.find((module) => module.id === id);
}

/** Keeps the object of each module that is unchanged, so that finding one module does not restart work on another. */
export function setModules(listed: ListedModule[]): void {
  useModules.setState(({ modules }) => {
    const known = new Map(modules.map((module) => [JSON.stringify(module), module]));
    return { modules: listed.map((module) => known.get(JSON.stringify(module)) ?? module) };
  });
}

export function openTab(tab: string): void {
  useModules.setState({ tab });
}

/** Selects without leaving the open tab. */
export function select(selection: Selection | undefined): void {
  useModules.setState({ selection });
}

export function openModule(id: string, tab = useModules.getState().moduleTab): void {
  useModules.setState({ selection: { kind: "live", id }, tab });
}

export function openOfflineEntry(id: string, tab = useModules.getState().moduleTab): void {
  useModules.setState({ selection: { kind: "offline", id }, tab });
}

/** Undefined says that the module answers again. Cheap enough to call on every sample. */
export function setOffline(id: string, error: ErrorReport | undefined): void {
  const { offline } = useModules.getState();
  if (offline[id]?.code !== error?.code) useModules.setState({ offline: { ...offline, [id]: error } });
}

export function useSelectedModule(): ListedModule | undefined {
  return useModules(({ modules, selection }) =>
    selection?.kind === "live" ? modules.find((module) => module.id === selection.id) : undefined,
  );
}
