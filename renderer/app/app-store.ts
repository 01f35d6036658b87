import { create } from "zustand";
import type { AppInfo } from "../../shared/api/app.ts";
import type { PortInfo } from "../../shared/api/bus.ts";

interface AppState {
  /** Loaded before the first render. */
  info: AppInfo;
  /** Follows plugging and unplugging. */
  ports: PortInfo[];
  /** The host has gone, as when `multidrop serve` was ended. */
  hostLost: boolean;
}

export const useApp = create<AppState>(() => ({
  info: { version: "", shell: "browser", platform: "", runtime: {}, demo: false },
  ports: [],
  hostLost: false,
}));

export function inElectron(): boolean {
  return useApp.getState().info.shell === "electron";
}
