import { Menu, UnstyledButton } from "@mantine/core";
import { IconAlertTriangle, IconShare } from "@tabler/icons-react";
import type { ReactNode } from "react";
import { runReported } from "../../components/action.tsx";
import { stopSharing, useShare } from "./store.ts";

/** Always on show, because other programs go on reading, and perhaps writing, under every tab. */
export function ShareStatus(): ReactNode {
  const shared = useShare((state) => state.shared);
  if (!shared) return null;
  const Picture = shared.warnings.length + shared.strangers.length > 0 ? IconAlertTriangle : IconShare;
  return (
    <Menu position="top-end">
      <Menu.Target>
        <UnstyledButton className="status-item" fz="inherit">
          <Picture size={14} aria-hidden />
          {shared.settings.allowWrites ? "Shared, with writes" : "Shared"}
        </UnstyledButton>
      </Menu.Target>
      <Menu.Dropdown>
        <Menu.Label translate="no">{shared.url}</Menu.Label>
        <Menu.Item onClick={() => runReported(stopSharing)}>Stop sharing</Menu.Item>
      </Menu.Dropdown>
    </Menu>
  );
}
