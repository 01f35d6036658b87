import { MultidropError } from "../errors.ts";
import { isHostName, isIp } from "../protocols/lan-addresses.ts";
import { DEMO_NETWORK, type Destination, describeEndpoint } from "./lan.ts";

/** A line behind a serial server, as its port name describes it: `tcp://192.168.0.7:20108?rfc2217=on`. */
export interface NetworkPort extends Destination {
  /** The user says that the serial server takes line settings from the data socket. */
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

export function isNetworkPort(port: string): boolean {
  return /^(tcp|udp):\/\//i.test(port);
}

export function parseNetworkPort(port: string): NetworkPort {
  const refuse = (problem: string): never => {
    throw new MultidropError(
      "invalid-value",
      `${port} is not a usable address: ${problem}.`,
      "Write it like tcp://192.168.0.7:20108. The options are ?rfc2217=on, ?latency=MS and, for UDP, ?local=PORT.",
    );
  };
  const number = (name: string, text: string, max: number): number =>
    /^\d+$/.test(text) && Number(text) >= 1 && Number(text) <= max
      ? Number(text)
      : refuse(`${name} must be from 1 to ${max}`);

  const match = /^(tcp|udp):\/\/(?:\[([0-9a-f:]+)\]|([^:/?]+)):([^/?]+)\/?(?:\?(.*))?$/i.exec(port);
  if (!match) return refuse("it needs a host and a port");
  const [, scheme = "", ipv6, name = "", portText = "", query = ""] = match;
  if (!ipv6 && !isIp(name) && !isHostName(name)) refuse(`${name} is neither an IP address nor a host name`);
  const parsed: NetworkPort = {
    protocol: scheme.toLowerCase() === "tcp" ? "tcp" : "udp",
    host: ipv6 ?? name,
    port: number("the port", portText, 65535),
    rfc2217: false,
  };
  for (const option of query.split("&").filter(Boolean)) {
    const [key, value = ""] = option.split("=");
    if (key === "rfc2217" && (value === "on" || value === "off")) parsed.rfc2217 = value === "on";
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
  return `${port.protocol}://${describeEndpoint(port)}${options.length > 0 ? `?${options.join("&")}` : ""}`;
}

/** The serial server decides the baud rate and format: what a request asks for changes only our timing. */
export function hasFixedLineSettings(port: string): boolean {
  return isNetworkPort(port) && !/[?&]rfc2217=on(&|$)/.test(port);
}
