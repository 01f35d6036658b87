import { resolve } from "node:path";
import { app, type BrowserWindow, protocol, shell } from "electron";
import { APP_SCHEME, APP_URL } from "./channels.ts";
import { chooseFile } from "./dialogs.ts";
import { isOfKind } from "./host/files.ts";
import { createHost, type Host } from "./host/host.ts";
import { defaultStorageFolder } from "./host/storage.ts";
import { bindIpc } from "./ipc.ts";
import { installMenu } from "./menu.ts";
import { createWindow, serveRenderer } from "./window.ts";

function offerProject(host: Host, commandLine: readonly string[], folder: string): void {
  const path = commandLine.slice(1).findLast((word) => !word.startsWith("-") && isOfKind(word, "json"));
  if (path) host.context.files.offer(resolve(folder, path));
}

async function start(): Promise<void> {
  await app.whenReady();
  let closeWarnings: readonly string[] = [];
  const host = createHost({
    storageFolder: app.getPath("userData"),
    demo: process.argv.includes("--demo"),
    shell: {
      kind: "electron",
      chooseFile: (mode, kind, suggestedName) => chooseFile(window, mode, kind, suggestedName),
      openWebPage: (url) => shell.openExternal(url),
      setCloseWarnings(warnings) {
        closeWarnings = warnings;
      },
    },
  });

  serveRenderer();
  const window: BrowserWindow = createWindow(host.context.storage, () => closeWarnings);
  bindIpc(host, window);
  installMenu((command) => host.context.emit("app.menu", { command }));
  offerProject(host, process.argv, process.cwd());

  app.on("second-instance", (_event, commandLine, folder) => {
    if (window.isDestroyed()) return;
    if (window.isMinimized()) window.restore();
    window.focus();
    offerProject(host, commandLine, folder);
  });
  app.on("window-all-closed", () => app.quit());
  app.once("will-quit", (event) => {
    // Quitting waits until a write under way has ended and the ports are closed.
    event.preventDefault();
    void host.close().finally(() => app.exit());
  });
  await window.loadURL(APP_URL);
}

app.setPath("userData", defaultStorageFolder());
if (app.requestSingleInstanceLock()) {
  protocol.registerSchemesAsPrivileged([{ scheme: APP_SCHEME, privileges: { standard: true, secure: true } }]);
  void start();
} else {
  app.quit();
}
