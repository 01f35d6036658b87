import { Button } from "@mantine/core";
import type { ReactNode } from "react";
import { openTab, select } from "../app/modules-store.ts";

/** Opens Monitor on this port, or on that of the selection. */
export function openMonitor(port?: string): void {
  if (port) select({ kind: "port", id: port });
  openTab("monitor");
}

/** The way on from every notice about another master. */
export function MonitorButton({ port, onOpen }: { port?: string; onOpen?(): void }): ReactNode {
  function open(): void {
    onOpen?.();
    openMonitor(port);
  }
  return (
    <Button variant="default" display="block" onClick={open}>
      Open Monitor
    </Button>
  );
}
