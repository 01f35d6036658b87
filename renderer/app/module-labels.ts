import { create } from "zustand";
import type { FoundModule } from "../../shared/devices/found-module.ts";
import { type Target, targetKey } from "../../shared/devices/target.ts";
import { entryAt } from "../../shared/project/lookup.ts";
import type { Installation } from "../../shared/project/project.ts";
import { useModules } from "./modules-store.ts";

type LabelFinder = (target: Target) => string | undefined;

/** In doubt there is no label, because a wrong one would point at the wrong machine. */
function labelFinder(project: Installation, modules: readonly FoundModule[]): LabelFinder {
  const listed = new Map(modules.map((module) => [targetKey(module.target), module]));
  const matches = (target: Target): ReturnType<typeof entryAt> => {
    const module = listed.get(targetKey(target));
    // INIT mode puts a module at a place that says nothing of which one it is.
    return module?.init ? undefined : entryAt(project, target, target.model ?? module?.model ?? undefined);
  };
  const claims = new Map<unknown, number>();
  for (const entry of modules.map(({ target }) => matches(target))) claims.set(entry, (claims.get(entry) ?? 0) + 1);
  return (target) => {
    const entry = matches(target);
    // Two of one model at one address: asked without the model, the project compares their line settings.
    const isTwin = entry && (claims.get(entry) ?? 0) > 1;
    return (isTwin ? entryAt(project, { ...target, model: undefined }) : entry)?.label || undefined;
  };
}

let installation: Installation = { ports: [], modules: [] };

const useFinder = create<{ find: LabelFinder }>(() => ({ find: () => undefined }));

function refresh(): void {
  useFinder.setState({ find: labelFinder(installation, useModules.getState().modules) });
}

useModules.subscribe((state, before) => state.modules === before.modules || refresh());

/** The Project page says what is open, so that the frame need not know that page. */
export function setInstallation(next: Installation): void {
  if (next.modules === installation.modules && next.ports === installation.ports) return;
  installation = next;
  refresh();
}

/** The project's label for the module at this target, if it has one. */
export function labelOf(target: Target): string | undefined {
  return useFinder.getState().find(target);
}

/** `labelOf`, following edits of the project. */
export function useLabel(target: Target | undefined): string | undefined {
  return useFinder(({ find }) => target && find(target));
}

/** For lists. The function changes whenever a label may have. */
export function useLabels(): LabelFinder {
  return useFinder(({ find }) => find);
}
