import { MultidropError } from "../errors.ts";
import { isHostName, isIp } from "../protocols/lan-addresses.ts";
import { DEMO_NETWORK, type Destination, describeEndpoint } from "./lan.ts";

/** A line behind a serial server, as its port name describes it: `tcp://192.168.0.7:20108?rfc2217=on`. */
export interface NetworkPort extends Destination {
  /** What is spoken on the socket. Absent for a transparent one. */
  envelope?: "rfc2217" | "modbus-tcp";
  /** The user says that the serial server takes line settings from the data socket, in the T2's own way. */
  rfc2217: boolean;
  /** The user's allowance for network delay, there and back. */
  latencyMs?: number;
}

/** `.invalid` is reserved, so a simulated address cannot be mistaken for a real host, by us or by another program. */
const SIMULATED_SUFFIX = ".demo.invalid";

/** The host name by which to reach an address on the given network. */
export function hostOn(network: string | undefined, ip: string): string {
  return network === DEMO_NETWORK ? `${ip}${SIMULATED_SUFFIX}` : ip;
}

/** The address on the simulated LAN, or undefined for a real host. */
export function simulatedAddress(host: string): string | undefined {
  return host.toLowerCase().endsWith(SIMULATED_SUFFIX) ? host.slice(0, -SIMULATED_SUFFIX.length) : undefined;
}

const MODBUS_TCP_PORT = 502;
/** No serial port is named like this, so it means `tcp://`. */
const BARE_ENDPOINT = /^(\[[0-9a-f:]+\]|[\w.-]+):\d+(\?.*)?$/i;
const ADDRESS = /^(tcp|udp|rfc2217|modbus-tcp):\/\/(?:\[([0-9a-f:]+)\]|([^:/?]+))(?::([^/?]+))?\/?(?:\?(.*))?$/i;

export function isNetworkPort(port: string): boolean {
  return /^(tcp|udp|rfc2217|modbus-tcp):\/\//i.test(port) || BARE_ENDPOINT.test(port);
}

/** Its one protocol is `rtu`, whose frames the link puts into Modbus TCP's envelope. Every unit from 0 to 255 exists. */
export function isModbusTcpPort(port: string): boolean {
  return /^modbus-tcp:\/\//i.test(port);
}

function isRfc2217Port(port: string): boolean {
  return /^rfc2217:\/\//i.test(port);
}

export function parseNetworkPort(port: string): NetworkPort {
  const refuse = (problem: string): never => {
    throw new MultidropError(
      "invalid-value",
      `${port} is not a usable address: ${problem}.`,
      "Write it like tcp://192.168.0.7:20108, or with udp://, rfc2217:// or modbus-tcp://. The options are ?latency=MS, ?rfc2217=on for a T2 and, for UDP, ?local=PORT.",
    );
  };
  const number = (name: string, text: string, max: number): number =>
    /^\d+$/.test(text) && Number(text) >= 1 && Number(text) <= max
      ? Number(text)
      : refuse(`${name} must be from 1 to ${max}`);

  const match = ADDRESS.exec(BARE_ENDPOINT.test(port) ? `tcp://${port}` : port) ?? [];
  const usualPort = isModbusTcpPort(port) ? String(MODBUS_TCP_PORT) : undefined;
  const [, scheme, ipv6, name = "", portText = usualPort, query = ""] = match;
  if (!scheme || !portText) return refuse("it needs a host and a port");
  if (!ipv6 && !isIp(name) && !isHostName(name)) refuse(`${name} is neither an IP address nor a host name`);
  const parsed: NetworkPort = {
    protocol: scheme.toLowerCase() === "udp" ? "udp" : "tcp",
    host: ipv6 ?? name,
    port: number("the port", portText, 65535),
    rfc2217: false,
  };
  if (isModbusTcpPort(port)) parsed.envelope = "modbus-tcp";
  if (isRfc2217Port(port)) parsed.envelope = "rfc2217";
  for (const option of query.split("&").filter(Boolean)) {
    const [key, value = ""] = option.split("=");
    if (key === "rfc2217" && !parsed.envelope && (value === "on" || value === "off")) parsed.rfc2217 = value === "on";
    else if (key === "latency") parsed.latencyMs = number("latency", value, 10_000);
    else if (key === "local" && parsed.protocol === "udp") parsed.localPort = number("local", value, 65535);
    else refuse(`${option} is not an option`);
  }
  return parsed;
}

export function formatNetworkPort(port: NetworkPort): string {
  const options = [
    port.rfc2217 && "rfc2217=on",
    port.latencyMs && `latency=${port.latencyMs}`,
    port.localPort && `local=${port.localPort}`,
  ].filter(Boolean);
  return `${port.envelope ?? port.protocol}://${describeEndpoint(port)}${options.length > 0 ? `?${options.join("&")}` : ""}`;
}

/** The serial server decides the baud rate and format: what a request asks for changes only our timing. */
export function hasFixedLineSettings(port: string): boolean {
  return !canSetBaudSilently(port) && !/[?&]rfc2217=on(&|$)/.test(port);
}

/** A T2's line-settings packet does not count: where that function is off, the packet goes out on the bus. */
export function canSetBaudSilently(port: string): boolean {
  return !isNetworkPort(port) || isRfc2217Port(port);
}

/** What to try when a transparent TCP port stays silent to Modbus. Undefined for any other port. */
export function modbusTcpAdvice(port: string): string | undefined {
  const endpoint = BARE_ENDPOINT.test(port) ? /^[^?]+/.exec(port)?.[0] : /^tcp:\/\/([^/?]+)/i.exec(port)?.[1];
  return endpoint && `If this is a Modbus TCP device or gateway, use the port modbus-tcp://${endpoint}.`;
}
