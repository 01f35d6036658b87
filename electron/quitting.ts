import { app, type BrowserWindow, powerMonitor } from "electron";
import type { Host } from "./host/host.ts";
import { quitRequest } from "./host/shell.ts";
import { endProcess } from "./host/time-limit.ts";

interface Preventable {
  preventDefault(): void;
}

/** Every way out waits, for a limited time, until a write under way has ended and the logs and ports are closed. */
export function quitInOrder(host: Host, window: BrowserWindow): void {
  let isLeaving = false;
  function leave(event?: Preventable): void {
    event?.preventDefault();
    if (isLeaving) return;
    isLeaving = true;
    // Or a start in the meantime would be turned away, by an app that has no window to show for it.
    app.releaseSingleInstanceLock();
    void host.close().finally(() => endProcess(() => app.exit()));
  }
  // Not `window-all-closed`: a hidden window that is printing would keep the app alive.
  window.on("closed", () => app.quit());
  app.on("will-quit", leave);

  // A shutdown or a log-off skips `will-quit`. The window stays meanwhile: Windows waits only for an app that has one.
  window.on("query-session-end", leave);
  window.on("session-end", () => leave());
  powerMonitor.on("shutdown", leave);

  // Ctrl+C in the terminal that started the app quits as it does for `serve`: with no question, but after a write.
  const closeUnasked = (): void => {
    if (!window.isDestroyed()) window.destroy();
  };
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, closeUnasked);
  app.on("second-instance", (_event, commandLine) => {
    if (commandLine.includes(quitRequest(process.pid))) closeUnasked();
  });
}
