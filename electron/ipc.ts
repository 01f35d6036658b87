import { type BrowserWindow, type IpcMainEvent, type IpcMainInvokeEvent, ipcMain } from "electron";
import type { Outcome } from "../shared/api.ts";
import { APP_URL, CHANNELS } from "./channels.ts";
import type { Host } from "./host/host.ts";

export function bindIpc(host: Host, window: BrowserWindow): void {
  const { webContents } = window;
  const isOurPage = ({ sender, senderFrame }: IpcMainEvent | IpcMainInvokeEvent): boolean =>
    sender === webContents && senderFrame?.parent === null && senderFrame.url.startsWith(APP_URL);

  async function answer(event: IpcMainInvokeEvent, message: string): Promise<Outcome> {
    if (!isOurPage(event)) return { ok: false, error: { code: "usage", message: "This page may not call the host." } };
    const { name, argument } = JSON.parse(message);
    return host.call(name, argument);
  }

  ipcMain.handle(CHANNELS.call, async (event, message: string) => JSON.stringify(await answer(event, message)));
  ipcMain.on(CHANNELS.offerFile, (event, path: unknown) => {
    if (isOurPage(event) && typeof path === "string") host.context.files.offer(path);
  });
  host.subscribe((name, payload) => {
    if (!webContents.isDestroyed()) webContents.send(CHANNELS.event, JSON.stringify({ name, payload }));
  });

  // A committed navigation is always a reload: the window allows no other.
  webContents.on("did-navigate", () => void host.endSession());
  webContents.on("render-process-gone", () => void host.endSession());
}
