import { create } from "zustand";
import type { ListedModule } from "../../shared/devices/found-module.ts";
import { mapOf } from "../../shared/devices/target.ts";
import type { ErrorReport } from "../../shared/errors.ts";
import { keepNames } from "./language/current.ts";
import { namesInMap } from "./language/own-words.ts";

/** The top row, which never changes. Module and Tools have tabs of their own. */
export const PAGES = ["search", "module", "project", "monitor", "trends", "tools"] as const;
export type PageId = (typeof PAGES)[number];

export interface Selection {
  /** A module in the tree, an entry of the open project, or a port by its path. */
  kind: "live" | "offline" | "port";
  id: string;
}

interface ModulesState {
  modules: ListedModule[];
  /** By module id: why it does not answer. */
  offline: Record<string, ErrorReport | undefined>;
  selection: Selection | undefined;
  /** The id of a page, of a tool or of a module tab. */
  tab: string;
  /** The page of the top row that holds `tab`. */
  page: PageId;
  /** The module tab that was open last. The next module opens on it too, if it has it. */
  moduleTab: string;
}

export const useModules = create<ModulesState>(() => ({
  modules: [],
  offline: {},
  selection: undefined,
  tab: "search",
  page: "search",
  moduleTab: "configuration",
}));

keepNames(
  () => useModules.getState().modules,
  (modules) => modules.flatMap(({ identity, firmware, target }) => [identity, firmware, ...namesInMap(mapOf(target))]),
);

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

/** Opens a page, a tool or a module tab by its id. "module" and "tools" open on the tab that was left there. */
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

export function openPort(path: string): void {
  useModules.setState({ selection: { kind: "port", id: path }, tab: "module" });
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
