import { isDeviceIp, isHostName, isIp, isMask } from "../../protocols/lan-addresses.ts";
import { type Domain, oneOf, type Setting, type SettingValue } from "../setting.ts";
import { checkPacket, normalizePacket, PACKET_SIZE } from "./packet-text.ts";

type Row = [key: string, label: string, domain: Domain, factory: SettingValue, help: string];

/** Only AT commands write these. A project reaches a module by its MAC, so an entry made offline leaves them out. */
export const AT_ONLY_KEYS = ["network.dns", "socket.dropOldest", "options.clearBuffer", "options.idleRestartS"];

function group(name: string, rows: Row[]): Setting[] {
  return rows.map(([key, label, domain, factory, help]) => ({
    key,
    label,
    help,
    domain,
    factory,
    group: name,
    tab: "configuration",
    // The module restarts as part of every write, so a verified value is in use.
    effect: "now",
    ...(key.endsWith("password") ? { secret: true } : {}),
    ...(AT_ONLY_KEYS.includes(key) ? { factoryVaries: true } : {}),
  }));
}

const flag: Domain = { kind: "boolean" };

function whole(min: number, max: number, unit?: string): Domain {
  return { kind: "number", min, max, step: 1, ...(unit ? { unit } : {}) };
}

function text(minLength: number, maxLength: number): Domain {
  return { kind: "text", minLength, maxLength };
}

function checked(maxLength: number, isValid: (text: string) => boolean, problem: string): Domain {
  return {
    kind: "text",
    maxLength,
    normalize: (value) => value.trim(),
    check: (value) => (isValid(value) ? undefined : problem),
  };
}

export const anyIp = checked(15, isIp, "Write four numbers from 0 to 255, like 192.168.0.201.");
const deviceIp = checked(15, isDeviceIp, "Write an address that a device can have, like 192.168.0.7.");
const mask = checked(15, isMask, "Write a subnet mask, like 255.255.255.0.");
const gateway = checked(
  15,
  (value) => value === "0.0.0.0" || isDeviceIp(value),
  "Write the router's address, like 192.168.0.1, or 0.0.0.0 for none.",
);
const host = checked(29, (value) => isIp(value) || isHostName(value), "Write an IP address or a host name.");
const packet: Domain = { kind: "text", maxLength: 4 + 3 * PACKET_SIZE, check: checkPacket, normalize: normalizePacket };
const PACKET_HELP = `Up to ${PACKET_SIZE} bytes, as text or as hex: followed by the bytes, like hex:01 03 0A.`;

export const SERIAL_FORMATS = [..."8765"].flatMap((data) =>
  [..."NEOMS"].flatMap((parity) => [..."12"].map((stop) => `${parity}${data}${stop}`)),
);

export const SOCKET_MODES = [
  { value: "tcp-server", label: "TCP server" },
  { value: "tcp-client", label: "TCP client" },
  { value: "udp-server", label: "UDP server" },
  { value: "udp-client", label: "UDP client" },
  { value: "http-client", label: "HTTP client" },
] as const;

const httpMethods: Domain = {
  kind: "choice",
  choices: [
    { value: "get", label: "GET" },
    { value: "post", label: "POST" },
  ],
};

// biome-ignore format: one setting to a row
export const T2_SETTINGS: readonly Setting[] = [
  ...group("Network", [
    ["network.dhcp", "DHCP", flag, false, "Takes the address, mask and gateway from a DHCP server instead of the static ones."],
    ["network.ip", "Static IP address", deviceIp, "192.168.0.7", "Used while DHCP is off. Every module leaves the factory with the same one."],
    ["network.mask", "Subnet mask", mask, "255.255.255.0", "Used while DHCP is off."],
    ["network.gateway", "Gateway", gateway, "192.168.0.1", "The router to other subnets and to name servers. Used while DHCP is off."],
    ["network.dns", "Name server", anyIp, "192.168.0.1", "The DNS server that looks up a remote host's name. Only AT commands and the web page can change it."],
    ["network.httpPort", "Web page port", whole(1, 65535), 80, "The TCP port of the module's own web page."],
  ]),
  ...group("Serial line", [
    ["serial.baud", "Baud rate", whole(600, 460800), 115200, "Must match the devices on the serial side. Any rate from 600 to 460800."],
    ["serial.format", "Format", oneOf(SERIAL_FORMATS), "N81", "Parity (none, even, odd, mark, space), data bits and stop bits."],
    ["serial.packTime", "Pack time", whole(0, 255), 0, "The pause on the serial line that ends a network packet. The manual gives it no unit."],
  ]),
  ...group("Socket", [
    ["socket.mode", "Work mode", { kind: "choice", choices: SOCKET_MODES }, "tcp-client", "A server waits to be called; a client calls the remote host. Choose TCP server to reach a bus from here."],
    ["socket.localPort", "Local port", whole(0, 65535), 20108, "Where a server listens. For a TCP client, 0 picks a new port for each connection."],
    ["socket.remoteHost", "Remote host", host, "192.168.0.201", "The computer that a client calls."],
    ["socket.remotePort", "Remote port", whole(1, 65535), 8234, "The port that a client calls."],
    ["socket.maxClients", "Client limit", whole(0, 16), 4, "How many connections a TCP server holds, from 1 to 16. Some modules hold 0, which the manual does not explain."],
    ["socket.dropOldest", "Drop the oldest client", flag, true, "At the client limit, one more connection pushes out the oldest instead of being turned away."],
    ["socket.httpMethod", "HTTP method", httpMethods, "get", "How an HTTP client sends serial data."],
    ["socket.stripHttpHeader", "Strip HTTP header", flag, false, "An HTTP client passes only the body of a response to the serial line."],
  ]),
  ...group("Name and login", [
    ["name", "Name", text(0, 14), "USR-TCP232-T2", "Shown in discovery. Up to 14 characters."],
    ["user", "User name", text(1, 5), "admin", "For the web page and for set-up over the network. 1 to 5 characters."],
    ["password", "Password", text(1, 5), "admin", "1 to 5 characters. It crosses the network unencrypted, so do not reuse one that matters."],
    ["deviceId", "Device ID", whole(0, 65535), 1, "The number that the two Send ID options send."],
  ]),
  ...group("Options", [
    ["options.rs485", "RS-485 direction pin", flag, true, "Drives the 485_EN pin while sending."],
    ["options.rfc2217", "RFC2217-like baud sync", flag, true, "A packet on the data socket may change the serial line until the next restart."],
    ["options.linkPin", "Link pin", flag, false, "Pulls the Link pin low while connected."],
    ["options.index", "Index clients", flag, false, "A TCP server marks serial data with the number of its client. This breaks Modbus and DCON."],
    ["options.restartOnFailure", "Restart when unreachable", flag, false, "A TCP client restarts after 30 failed calls."],
    ["options.idOnConnect", "Send ID on connecting", flag, false, "Sends the device ID at the start of each connection."],
    ["options.idWithData", "Send ID with data", flag, false, "Puts the device ID before every packet."],
    ["options.reloadPin", "CFG pin restores defaults", flag, false, "Holding the CFG pin low for 5 seconds restores the factory settings."],
    ["options.serialSetup", "Set-up over the serial port", flag, false, "The module's own switch for taking parameters from its serial port."],
    ["options.clearBuffer", "Clear buffer on connecting", flag, false, "Drops the serial data that came while there was no connection."],
    ["options.idleRestartS", "Restart when idle", whole(0, 65535, "s"), 3600, "Restarts the module after this long without data: 60 to 65535 seconds, or 0 for never."],
  ]),
  ...group("Heartbeat", [
    ["heartbeat.toNetwork", "Send to the network", flag, false, "Sends the packet to the connected peer at each interval."],
    ["heartbeat.toSerial", "Send to the serial line", flag, false, "Sends the packet on the serial line at each interval."],
    ["heartbeat.intervalS", "Interval", whole(1, 255, "s"), 60, "The time between heartbeats."],
    ["heartbeat.packet", "Heartbeat packet", packet, "", PACKET_HELP],
  ]),
  ...group("Registration", [
    ["registration.onConnect", "Send on connecting", flag, false, "Sends the packet at the start of each connection."],
    ["registration.withData", "Send with data", flag, false, "Puts the packet before all serial data."],
    ["registration.packet", "Registration packet", packet, "", PACKET_HELP],
  ]),
  ...group("Cloud", [
    ["cloud.enabled", "USR cloud", flag, false, "Registers with the maker's cloud service on connecting."],
    ["cloud.id", "Cloud ID", text(0, 20), "", "The device number from the cloud service. Up to 20 characters."],
    ["cloud.password", "Cloud password", text(0, 8), "", "Up to 8 characters."],
  ]),
];
