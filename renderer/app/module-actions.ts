import type { ListedModule } from "../../shared/devices/found-module.ts";
import type { Target } from "../../shared/devices/target.ts";
import { hasCode, MultidropError } from "../../shared/errors.ts";
import { confirm } from "../components/confirm.tsx";
import { notifyDone } from "../components/notify.tsx";
import { entryOf, hasUnwrittenEdits, invalidateSettings, updateEntry } from "../components/settings/settings-store.ts";
import { api } from "./api.ts";
import { describeRoute, modelName } from "./module-names.ts";
import { setOffline } from "./modules-store.ts";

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

/**
 * Looks for a listed module at a new place. If it is there, its entry moves there with its unwritten edits. Any other
 * module that answers is listed on its own, so that the edits cannot reach it.
 */
export async function followModule(
  module: ListedModule,
  place: Target,
  hint: string,
  isSame?: (found: ListedModule) => Promise<boolean>,
): Promise<void> {
  const target = { ...place, model: module.model ?? undefined };
  const found = await api.call("modules.locate", { target }).catch((error: unknown) => {
    throw hasCode(error, "no-reply", "wrong-model") ? new MultidropError(error.code, error.message, hint) : error;
  });
  if (found.model !== module.model || (await isSame?.(found)) === false) {
    throw new MultidropError(
      "wrong-model",
      `Another module (${modelName(found)}) answers at ${describeRoute(target)}.`,
      hint,
    );
  }
  await api.call("modules.locate", { target, replaces: module.id });
  setOffline(module.id, undefined);
  invalidateSettings(module.id);
  notifyDone(`Found at ${describeRoute(found.target)}.`);
}
