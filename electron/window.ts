import { join } from "node:path";
import { BrowserWindow, dialog, nativeTheme, protocol, type Rectangle, screen, session } from "electron";
import { z } from "zod";
import { APP_SCHEME, APP_URL } from "./channels.ts";
import type { Storage } from "./host/context.ts";
import { readRendererFile } from "./host/renderer-files.ts";
import { translate } from "./language.ts";

const RENDERER_FOLDER = join(import.meta.dirname, "../renderer");

const placementSchema = z.object({
  x: z.int(),
  y: z.int(),
  width: z.int().positive(),
  height: z.int().positive(),
  maximized: z.boolean(),
});

/** A position on a monitor that has since been unplugged is dropped. */
function visibleBounds({ x, y, width, height }: Rectangle): Partial<Rectangle> {
  const visible = screen
    .getAllDisplays()
    .some(
      ({ workArea: area }) =>
        x + width > area.x && x < area.x + area.width && y + 20 > area.y && y < area.y + area.height,
    );
  return visible ? { x, y, width, height } : { width, height };
}

/** A scheme of our own gives the page an origin and a policy header, which `file:` would not. */
export function serveRenderer(): void {
  protocol.handle(APP_SCHEME, async ({ url }) => {
    const file = url.startsWith(APP_URL)
      ? await readRendererFile(RENDERER_FOLDER, new URL(url).pathname.slice(1))
      : undefined;
    return file ? new Response(file.body, { headers: file.headers }) : new Response(null, { status: 404 });
  });
  const isCopying = (permission: string): boolean => permission === "clipboard-sanitized-write";
  session.defaultSession.setPermissionRequestHandler((_contents, permission, answer) => answer(isCopying(permission)));
  session.defaultSession.setPermissionCheckHandler((_contents, permission) => isCopying(permission));
}

/** Never a synchronous dialog: that would halt the host, heartbeats included, until the user answers. */
function confirmClosing(window: BrowserWindow, closeWarnings: () => readonly string[], onClosing: () => void): void {
  let asking = false;
  window.on("close", async (event) => {
    const warnings = closeWarnings();
    if (warnings.length === 0) return onClosing();
    event.preventDefault();
    if (asking) return;
    asking = true;
    const { response } = await dialog.showMessageBox(window, {
      type: "warning",
      message: translate("Close Multidrop?"),
      detail: warnings.join("\n\n"),
      buttons: ["Keep it open", "Close anyway"].map(translate),
      defaultId: 0,
      cancelId: 0,
      noLink: true,
    });
    asking = false;
    if (response === 0 || window.isDestroyed()) return;
    onClosing();
    window.destroy();
  });
}

export function createWindow(storage: Storage, closeWarnings: () => readonly string[]): BrowserWindow {
  const placement = storage.read("window", placementSchema);
  const { workArea } = screen.getPrimaryDisplay();
  const window = new BrowserWindow({
    width: Math.min(1280, workArea.width),
    height: Math.min(800, workArea.height),
    ...(placement && visibleBounds(placement)),
    // What a 1366x768 laptop has left at 150%.
    minWidth: 880,
    minHeight: 440,
    title: "Multidrop",
    icon: join(import.meta.dirname, "icon.png"),
    backgroundColor: nativeTheme.shouldUseDarkColors ? "#1a1b1e" : "#ffffff",
    webPreferences: {
      preload: join(import.meta.dirname, "preload.cjs"),
      contextIsolation: true,
      sandbox: true,
      nodeIntegration: false,
      webviewTag: false,
      spellcheck: false,
      // The data test repeats its message on the page's timer, which Chromium would slow in a covered window.
      backgroundThrottling: false,
    },
  });
  if (placement?.maximized) window.maximize();

  const { webContents } = window;
  webContents.setWindowOpenHandler(() => ({ action: "deny" }));
  webContents.on("will-navigate", (event) => event.preventDefault());
  webContents.on("render-process-gone", async (_event, { reason }) => {
    if (reason === "clean-exit" || window.isDestroyed()) return;
    const { response } = await dialog.showMessageBox(window, {
      type: "error",
      message: translate("The Multidrop window stopped working."),
      detail: translate(
        "Host-OK and logging go on until you quit. An unsaved project can be recovered after reloading.",
      ),
      buttons: ["Reload", "Quit"].map(translate),
    });
    if (response === 0) webContents.reload();
    else window.close();
  });

  confirmClosing(window, closeWarnings, () => {
    storage.write("window", { ...window.getNormalBounds(), maximized: window.isMaximized() }).catch(() => undefined);
  });
  return window;
}
