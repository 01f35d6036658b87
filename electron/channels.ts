/** The IPC channels between the preload script and the main process. */
export const CHANNELS = {
  call: "multidrop:call",
  event: "multidrop:event",
  offerFile: "multidrop:offer-file",
} as const;

export const APP_SCHEME = "app";
export const APP_URL = `${APP_SCHEME}://multidrop/`;
