import { mkdirSync } from "node:fs";
import { resolve } from "node:path";
import { app, type BrowserWindow, dialog, powerSaveBlocker, protocol, shell } from "electron";
import type { MenuCommand } from "../shared/api/app.ts";
import { toReport } from "../shared/errors.ts";
import { APP_SCHEME, APP_URL } from "./channels.ts";
import { chooseFile } from "./dialogs.ts";
import { isOfKind } from "./host/files.ts";
import { createHost, type Host } from "./host/host.ts";
import { QUIT_SWITCH } from "./host/shell.ts";
import { defaultStorageFolder } from "./host/storage.ts";
import { bindIpc } from "./ipc.ts";
import { followLocale, translate } from "./language.ts";
import { installMenu } from "./menu.ts";
import { keepChromiumOffline } from "./offline.ts";
import { print, printToPdf } from "./print.ts";
import { quitInOrder } from "./quitting.ts";
import { createWindow, serveRenderer } from "./window.ts";

function offerProject(host: Host, commandLine: readonly string[], folder: string): void {
  const path = commandLine.slice(1).findLast((word) => !word.startsWith("-") && isOfKind(word, "json"));
  if (path) host.context.files.offer(resolve(folder, path));
}

/** Electron's own answer to an uncaught error is a dialog that halts the host, and with it the heartbeats. */
function reportFaults(window: BrowserWindow): void {
  let showing = false;
  process.on("uncaughtException", async (error) => {
    console.error(error);
    if (showing || window.isDestroyed()) return;
    showing = true;
    const advice = translate("It keeps running. Help > Copy diagnostics gives the details for a report.");
    const detail = `${toReport(error).message}\n\n${advice}`;
    await dialog.showMessageBox(window, { type: "error", message: translate("Multidrop has met a fault."), detail });
    showing = false;
  });
}

/** A laptop that dozes off would stop the host-OK signal, leave a hole in a log, and cut off those who read shared values. */
function stayAwakeWhileNeeded({ api }: Host): void {
  const needs = { heartbeat: false, log: false, share: false };
  let blocker: number | undefined;
  function update(change: Partial<typeof needs>): void {
    Object.assign(needs, change);
    if (needs.heartbeat || needs.log || needs.share) blocker ??= powerSaveBlocker.start("prevent-app-suspension");
    else if (blocker !== undefined) {
      powerSaveBlocker.stop(blocker);
      blocker = undefined;
    }
  }
  api.on("heartbeat.changed", ({ heartbeats }) => update({ heartbeat: heartbeats.length > 0 }));
  api.on("trends.changed", ({ logPath }) => update({ log: logPath !== null }));
  api.on("share.changed", ({ shared }) => update({ share: shared !== null }));
}

async function start(): Promise<void> {
  await app.whenReady();
  let closeWarnings: readonly string[] = [];
  const host: Host = createHost({
    storageFolder,
    demo: process.argv.includes("--demo"),
    shell: {
      kind: "electron",
      chooseFile: (...request) => chooseFile(window, host.context.storage, ...request),
      print,
      printToPdf,
      openWebPage: (url) => shell.openExternal(url),
      setCloseWarnings(warnings) {
        closeWarnings = warnings;
      },
      async setLanguage({ choice: chosen, locale }) {
        await followLocale(locale);
        installMenu(sendCommand, { chosen, choose: (choice) => host.context.emit("app.languageChosen", { choice }) });
      },
    },
  });

  serveRenderer();
  const window: BrowserWindow = createWindow(host.context.storage, () => closeWarnings);
  bindIpc(host, window);
  reportFaults(window);
  stayAwakeWhileNeeded(host);
  async function sendCommand(command: MenuCommand): Promise<void> {
    // A native menu is no user gesture to the page, and without one Chromium lets it copy nothing.
    if (command === "help.diagnostics") await window.webContents.executeJavaScript("0", true);
    host.context.emit("app.menu", { command });
  }
  installMenu(sendCommand);
  offerProject(host, process.argv, process.cwd());

  app.on("second-instance", (_event, commandLine, folder) => {
    if (window.isDestroyed()) return;
    if (window.isMinimized()) window.restore();
    window.focus();
    offerProject(host, commandLine, folder);
  });
  quitInOrder(host, window);
  // This also rejects when the window is closed while it loads, which is no failure to start.
  await window.loadURL(APP_URL).catch(console.error);
}

const storageFolder = defaultStorageFolder();
// Electron takes only a folder that exists.
mkdirSync(storageFolder, { recursive: true });
app.setPath("userData", storageFolder);
keepChromiumOffline();
// Asking for the lock is also what hands the command line to the app that has it.
if (app.requestSingleInstanceLock() && !process.argv.some((word) => word.startsWith(QUIT_SWITCH))) {
  protocol.registerSchemesAsPrivileged([{ scheme: APP_SCHEME, privileges: { standard: true, secure: true } }]);
  // Left running with no window, it would hold the lock and turn every later start away.
  start().catch((error: unknown) => {
    dialog.showErrorBox("Multidrop could not start.", toReport(error).message);
    app.exit(1);
  });
} else {
  app.quit();
}
