/**
 * The IPC channels between the preload script and the main process. Calls and events cross as JSON text, as on the
 * socket of `serve`: Electron's own cloning would keep an `undefined` that JSON drops, and throw on a function.
 */
export const CHANNELS = {
  call: "multidrop:call",
  event: "multidrop:event",
  offerFile: "multidrop:offer-file",
} as const;

export const APP_SCHEME = "app";
export const APP_URL = `${APP_SCHEME}://multidrop/`;
