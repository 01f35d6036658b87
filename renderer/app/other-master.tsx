import { notifications } from "@mantine/notifications";
import type { LineWarning } from "../../shared/bus/line.ts";
import { MonitorButton } from "../components/monitor-button.tsx";
import { notifyWarning } from "../components/notify.tsx";

/** With the time, because nothing says when the other master has gone. */
export function showLineWarning({ port, code, message }: LineWarning): void {
  const id = `${code} ${port}`;
  notifyWarning(
    id,
    `Another master was heard at ${new Date().toLocaleTimeString()}.`,
    <>
      {message}
      <MonitorButton port={port} onOpen={() => notifications.hide(id)} />
    </>,
  );
}
