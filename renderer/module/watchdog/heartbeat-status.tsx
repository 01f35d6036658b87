import { Menu, UnstyledButton } from "@mantine/core";
import { IconAlertTriangle, IconHeartbeat } from "@tabler/icons-react";
import type { ReactNode } from "react";
import { describeTarget, targetKey } from "../../../shared/devices/target.ts";
import { notifyError } from "../../components/notify.tsx";
import { count } from "../../components/words.ts";
import { stopHeartbeat, useHeartbeats } from "./heartbeats.ts";

/** Always on show, because a heartbeat keeps running when its tab is closed or its module has left the tree. */
export function HeartbeatStatus(): ReactNode {
  const { heartbeats } = useHeartbeats();
  if (heartbeats.length === 0) return null;
  const failing = heartbeats.filter(({ error }) => error).length;
  const Picture = failing > 0 ? IconAlertTriangle : IconHeartbeat;
  return (
    <Menu position="top-end">
      <Menu.Target>
        <UnstyledButton className="status-item" fz="inherit" c={failing > 0 ? "red" : undefined}>
          <Picture size={14} aria-hidden />
          Host-OK to {count(heartbeats.length, "module")}
          {failing > 0 && `, ${failing} failing`}
        </UnstyledButton>
      </Menu.Target>
      <Menu.Dropdown>
        {heartbeats.map(({ target, error }) => (
          <Menu.Item key={targetKey(target)} onClick={() => stopHeartbeat(target).catch(notifyError)}>
            Stop for {describeTarget(target)}
            {error && " (failing)"}…
          </Menu.Item>
        ))}
      </Menu.Dropdown>
    </Menu>
  );
}
