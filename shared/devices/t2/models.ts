import type { Model } from "../model.ts";
import type { Setting } from "../setting.ts";
import { T24_LAYOUT } from "./fields.ts";
import { checkSerialServer, warnSerialServer } from "./rules.ts";
import { anyIp, SOCKET_MODES, T2_SETTINGS } from "./settings.ts";

const CONFIRMED =
  "Written from the vendor's manual and public drivers, and tested against a simulator. It has not run with a real serial server.";

export const T2_MODEL: Model = {
  name: "USR-TCP232-T2",
  aliases: ["T2", "TCP232-T2"],
  family: "t2",
  familyNotes: { title: "USR-TCP232-T2", confirmed: CONFIRMED },
  summary: "Serial server: one TTL serial port to Ethernet",
  settings: T2_SETTINGS,
  addressCount: 0,
  check: checkSerialServer,
  warn: warnSerialServer,
};

/** The T24 protocol knows no host names and no HTTP client. */
const T24_DIFFERENCES: Record<string, Partial<Setting>> = {
  "socket.remoteHost": { domain: anyIp },
  "socket.mode": { domain: { kind: "choice", choices: SOCKET_MODES.filter(({ value }) => value !== "http-client") } },
  "network.ip": { help: "Every module leaves the factory with the same one." },
  "network.mask": { help: "Tells the module which addresses it reaches without the gateway." },
  "network.gateway": { help: "The router to other subnets.", factory: "192.168.0.201" },
};

export const T24_MODEL: Model = {
  ...T2_MODEL,
  name: "USR-TCP232-T24",
  aliases: ["T24", "TCP232-T24"],
  family: "t24",
  familyNotes: { title: "USR-TCP232-T24", confirmed: CONFIRMED },
  summary: "Serial server set up by the older T24 protocol",
  settings: T2_SETTINGS.filter(({ key }) => key in T24_LAYOUT).map((setting) => ({
    ...setting,
    ...T24_DIFFERENCES[setting.key],
  })),
};

export const serialServerModels: readonly Model[] = [T2_MODEL, T24_MODEL];
