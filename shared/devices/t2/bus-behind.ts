import { hostOn, type NetworkPort } from "../../lan/network-port.ts";
import type { Values } from "../setting.ts";
import { T2_MODEL } from "./models.ts";

const PROTOCOLS: Record<string, NetworkPort["protocol"]> = { "tcp-server": "tcp", "udp-server": "udp" };

/** The line to a serial server's bus. Undefined while it is a client, which cannot be called. */
export function portBehind(network: string | undefined, ip: string, values: Values): NetworkPort | undefined {
  const protocol = PROTOCOLS[String(values["socket.mode"])];
  return protocol && { protocol, host: hostOn(network, ip), port: Number(values["socket.localPort"]), rfc2217: false };
}

const INSERTS_BYTES = [
  "options.index",
  "options.idOnConnect",
  "options.idWithData",
  "heartbeat.toNetwork",
  "heartbeat.toSerial",
  "registration.onConnect",
  "registration.withData",
  "cloud.enabled",
];

/** The settings that are on and add bytes to the data, which spoils DCON and Modbus frames. */
export function disturbances(values: Values): string[] {
  return T2_MODEL.settings
    .filter(({ key }) => INSERTS_BYTES.includes(key) && values[key] === true)
    .map(({ group, label }) => `${group}: ${label}`);
}
