import type { Transport } from "../../shared/api.ts";
import { webSocketTransport } from "./web-socket.ts";

declare global {
  interface Window {
    /** Set by Electron's preload script. */
    multidrop?: Transport;
  }
}

export const transport: Transport = window.multidrop ?? webSocketTransport();
