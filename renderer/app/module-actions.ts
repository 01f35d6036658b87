import type { ListedModule } from "../../shared/devices/found-module.ts";
import { confirm } from "../components/confirm.tsx";
import { entryOf, hasUnwrittenEdits, updateEntry } from "../components/settings/settings-store.ts";
import { api } from "./api.ts";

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
