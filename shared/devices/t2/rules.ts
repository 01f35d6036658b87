import { isIp, isMask, isSubnetEdge, sameSubnet } from "../../protocols/lan-addresses.ts";
import { T2_PORT } from "../../protocols/t2.ts";
import type { Problem, SettingContext, Values } from "../setting.ts";

function staticAddress(values: Values): { ip: string; mask: string } | undefined {
  const [ip, mask] = [String(values["network.ip"]), String(values["network.mask"])];
  return values["network.dhcp"] !== true && isIp(ip) && isMask(mask) ? { ip, mask } : undefined;
}

/** Combinations that would leave the module unreachable. */
export function checkSerialServer({ values }: SettingContext): Problem[] {
  const problems: Problem[] = [];
  const address = staticAddress(values);
  if (address && isSubnetEdge(address.ip, address.mask)) {
    const message = `With mask ${address.mask}, ${address.ip} is the subnet's own or its broadcast address.`;
    problems.push({ key: "network.ip", message });
  }
  const [mode, port] = [String(values["socket.mode"]), values["socket.localPort"]];
  const refusePort = (message: string): number => problems.push({ key: "socket.localPort", message });
  if (mode.endsWith("-server") && port === 0) refusePort("A server needs a local port other than 0.");
  if (mode.startsWith("udp") && port === T2_PORT) refusePort(`UDP port ${T2_PORT} is the module's set-up port.`);
  if (mode === "tcp-server" && port !== undefined && port === values["network.httpPort"]) {
    refusePort(`TCP port ${port} is taken by the module's web page.`);
  }
  const idleS = Number(values["options.idleRestartS"]);
  if (idleS > 0 && idleS < 60) {
    problems.push({ key: "options.idleRestartS", message: "Give at least 60 seconds, or 0 for never." });
  }
  return problems;
}

export function warnSerialServer({ values }: SettingContext, changes: Values): string[] {
  const changed = (...keys: string[]): boolean => keys.some((key) => key in changes);
  const warnings = ["The changes take a restart of the module, which drops its connections for a few seconds."];
  const address = staticAddress(values);
  const gateway = String(values["network.gateway"]);
  if (address && changed("network.dhcp", "network.ip", "network.mask", "network.gateway")) {
    if (isIp(gateway) && gateway !== "0.0.0.0" && !sameSubnet(address.ip, gateway, address.mask)) {
      warnings.push(`Gateway ${gateway} is outside the module's subnet, so the module will reach no other subnet.`);
    }
    if (gateway === address.ip) warnings.push("The module's address is the same as its gateway's.");
  }
  if (changes["network.dhcp"] === true) {
    warnings.push("The address will come from a DHCP server and may change. Discovery finds the module by its MAC.");
  }
  if (changed("user", "password")) {
    warnings.push("Keep the new login: without it, the module can be set up only through its serial port.");
  }
  if (changes["heartbeat.toSerial"] === true) {
    warnings.push("The heartbeat will go out on the serial line, where modules may take it for a command.");
  }
  return warnings;
}
