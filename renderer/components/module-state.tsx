import { IconPlugConnectedX } from "@tabler/icons-react";
import type { ReactNode } from "react";
import type { ListedModule } from "../../shared/devices/found-module.ts";
import { useModules } from "../app/modules-store.ts";
import { Tag } from "./notice.tsx";

/** What is unusual about a module, in a word. Nothing for one that simply answers. */
export function ModuleState({ module }: { module: ListedModule }): ReactNode {
  const offline = useModules((state) => state.offline[module.id]);
  if (offline) {
    return (
      <Tag tone="danger" icon={IconPlugConnectedX} title={offline.message}>
        Offline
      </Tag>
    );
  }
  return (
    module.init && (
      <Tag tone="info" title="It started with its INIT switch on.">
        INIT
      </Tag>
    )
  );
}
