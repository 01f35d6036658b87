import { notifications } from "@mantine/notifications";
import type { ReactNode } from "react";
import type { LineWarning } from "../../shared/bus/line.ts";
import { MonitorButton } from "../components/monitor-button.tsx";
import { notifyWarning } from "../components/notify.tsx";
import { useLocale } from "./language/language-store.ts";

/** A component, so that it is made again when the language changes. */
function Advice({ id, warning: { port, message } }: { id: string; warning: LineWarning }): ReactNode {
  useLocale();
  return (
    <>
      {message}
      <MonitorButton port={port} onOpen={() => notifications.hide(id)} />
    </>
  );
}

/** With the time, because nothing says when the other master has gone. */
export function showLineWarning(warning: LineWarning): void {
  const id = `${warning.code} ${warning.port}`;
  notifyWarning(
    id,
    `Another master was heard at ${new Date().toLocaleTimeString()}.`,
    <Advice id={id} warning={warning} />,
  );
}
