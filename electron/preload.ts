import { contextBridge, type IpcRendererEvent, ipcRenderer, webUtils } from "electron";
import type { Transport } from "../shared/api.ts";
import { CHANNELS } from "./channels.ts";

const listeners = new Set<(name: string, payload: unknown) => void>();
ipcRenderer.on(CHANNELS.event, (_event: IpcRendererEvent, message: string) => {
  const { name, payload } = JSON.parse(message);
  for (const listener of listeners) listener(name, payload);
});

const transport: Transport = {
  call: async (name, argument) =>
    JSON.parse(await ipcRenderer.invoke(CHANNELS.call, JSON.stringify({ name, argument }))),
  subscribe(listener) {
    listeners.add(listener);
    return () => void listeners.delete(listener);
  },
  offerFile(file) {
    // Only a file that the user really dropped has a path, so the page cannot name one of its own.
    const path = webUtils.getPathForFile(file as File);
    if (path) ipcRenderer.send(CHANNELS.offerFile, path);
  },
};

contextBridge.exposeInMainWorld("multidrop", transport);
