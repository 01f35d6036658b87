import { useMemo } from "react";
import { findModel } from "../../shared/devices/catalogue.ts";
import { mapOf } from "../../shared/devices/target.ts";
import type { Subject } from "./feature.ts";
import { useFeatureParts } from "./features.ts";
import { useModules, useSelectedModule } from "./modules-store.ts";

const useNoSubject = (): undefined => undefined;

/** What is selected in the tree. */
export function useSubject(): Subject | undefined {
  const module = useSelectedModule();
  const offlineId = useModules(({ selection }) => (selection?.kind === "offline" ? selection.id : undefined));
  // The features are fixed for the life of the window, so this is the same hook on every render.
  const useOfflineSubject = useFeatureParts("useOfflineSubject")[0]?.[1] ?? useNoSubject;
  const offline = useOfflineSubject(offlineId);
  const live = useMemo<Subject | undefined>(
    () => module && { kind: "live", module, model: findModel(module.model, mapOf(module.target)) },
    [module],
  );
  return live ?? offline;
}
