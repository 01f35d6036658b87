import type { FoundModule, ListedModule } from "../../shared/devices/found-module.ts";
import { type Target, targetKey } from "../../shared/devices/target.ts";
import { hasCode, MultidropError } from "../../shared/errors.ts";
import { confirm } from "../components/confirm.tsx";
import { notifyDone } from "../components/notify.tsx";
import { entryOf, hasUnwrittenEdits, invalidateSettings, updateEntry } from "../components/settings/settings-store.ts";
import { api } from "./api.ts";
import { describeRoute, modelName } from "./module-names.ts";
import { setOffline, useModules } from "./modules-store.ts";

/** Takes modules off the list. They themselves are not touched. */
export async function forgetModules(modules: readonly ListedModule[]): Promise<void> {
  const ids = modules.map(({ id }) => id);
  if (ids.some((id) => hasUnwrittenEdits(entryOf(id)))) {
    const agreed = await confirm({
      title: "Discard the changes?",
      message: "There are changes that have not been written. Removing a module from the list discards them.",
      confirmLabel: "Discard and remove",
      danger: true,
    });
    if (!agreed) return;
  }
  await api.call("modules.forget", { ids });
  for (const id of ids) updateEntry(id, { drafts: {}, snapshot: undefined, readFor: undefined });
}

/** Whether the answer is one that this listed module would give. */
function fits(module: ListedModule, { model, identity, candidates, alike = [] }: FoundModule): boolean {
  if (model === null && module.modelChosen && candidates.length === 0) return true;
  return module.model === null ? identity === module.identity : [model, ...candidates, ...alike].includes(module.model);
}

interface Search {
  /** What to do when it is not there. */
  hint: string;
  /** What to do about another module that is. */
  hintOnOther(found: FoundModule): string;
  isSame?(found: FoundModule): Promise<boolean>;
}

/**
 * Looks for a listed module at a new place. If it is there, its entry moves there with its unwritten edits. Any other
 * module that answers is listed on its own, so that the edits cannot reach it.
 */
export async function followModule(module: ListedModule, place: Target, search: Search): Promise<void> {
  const { hint, hintOnOther, isSame } = search;
  const target = { ...place, model: module.model ?? undefined };
  const found = await api.call("modules.identify", { target }).catch((error: unknown) => {
    throw hasCode(error, "no-reply", "wrong-model") ? new MultidropError(error.code, error.message, hint) : error;
  });
  if (!fits(module, found) || (await isSame?.({ ...found, target })) === false) {
    await api.call("modules.locate", { target: { ...place, model: undefined } });
    const message = `Another module (${modelName(found)}) answers at ${describeRoute(target)}.`;
    throw new MultidropError("wrong-model", message, hintOnOther(found));
  }
  // A search may have listed it there already, and that second entry is no loss. In INIT mode it may be another's.
  const ids = useModules
    .getState()
    .modules.filter((other) => other.id !== module.id && targetKey(other.target) === targetKey(target))
    .filter((other) => other.model === module.model && !other.init && !hasUnwrittenEdits(entryOf(other.id)))
    .map(({ id }) => id);
  if (ids.length > 0) await api.call("modules.forget", { ids });
  await api.call("modules.locate", { target, replaces: module.id });
  setOffline(module.id, undefined);
  invalidateSettings(module.id);
  notifyDone(`Found at ${describeRoute(found.target)}.`);
}
