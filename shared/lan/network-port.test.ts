import fc from "fast-check";
import { expect, test } from "vitest";
import { hasCode } from "../errors.ts";
import { isMask, isSubnetEdge } from "../protocols/lan-addresses.ts";
import {
  formatNetworkPort,
  hasFixedLineSettings,
  hostOn,
  isNetworkPort,
  parseNetworkPort,
  simulatedAddress,
} from "./network-port.ts";

test.each([
  "tcp://192.168.0.7:20108",
  "tcp://pump-house.example:23?rfc2217=on&latency=400",
  "udp://192.168.0.7:20108?local=8234",
  "tcp://[::1]:502",
  "rfc2217://192.168.0.7:2217?latency=50",
  "modbus-tcp://plc.example:1502",
])("%s is written as it was read", (port) => {
  expect(formatNetworkPort(parseNetworkPort(port))).toBe(port);
});

test.each([
  ["tcp://192.168.0.7", "a host and a port"],
  ["tcp://192.168.0.7:70000", "from 1 to 65535"],
  ["tcp://192.168.0.300:23", "neither an IP address nor a host name"],
  ["tcp://host:23?baud=9600", "baud=9600 is not an option"],
  ["rfc2217://host", "a host and a port"],
  ["modbus-tcp://host?rfc2217=on", "rfc2217=on is not an option"],
  ["tcp://host:23?local=5", "local=5 is not an option"],
])("%s is refused", (port, reason) => {
  expect(() => parseNetworkPort(port)).toThrow(reason);
});

test("a bare address means tcp://, and Modbus TCP has a usual port", () => {
  const ports = ["127.0.0.1:4001", "[::1]:4001", "MODBUS-TCP://plc"].map((port) =>
    formatNetworkPort(parseNetworkPort(port)),
  );
  expect(ports).toEqual(["tcp://127.0.0.1:4001", "tcp://[::1]:4001", "modbus-tcp://plc:502"]);
  expect(["COM3", "COM3:", "/dev/serial/by-path/pci-0000:00:14.0-usb-0:1:1", "demo"].some(isNetworkPort)).toBe(false);
});

test("any text is either parsed or refused as a bad value", () => {
  fc.assert(
    fc.property(fc.string(), (text) => {
      try {
        return parseNetworkPort(`tcp://${text}`).port > 0;
      } catch (error) {
        return hasCode(error, "invalid-value");
      }
    }),
  );
});

test("line settings are ours only on a serial port or with rfc2217=on", () => {
  const ports = [
    "COM3",
    "tcp://a:1",
    "udp://a:1?rfc2217=off",
    "tcp://a:1?latency=5&rfc2217=on",
    "rfc2217://a:1",
    "modbus-tcp://a",
    "a:1",
  ];
  expect(ports.map(hasFixedLineSettings)).toEqual([false, true, true, false, false, true, true]);
});

test("only the simulated LAN's addresses get simulated names", () => {
  expect(simulatedAddress(hostOn("demo", "192.168.0.20"))).toBe("192.168.0.20");
  expect(simulatedAddress(hostOn(undefined, "192.168.0.20"))).toBeUndefined();
});

test("masks and subnet edges", () => {
  const masks = ["255.255.255.0", "255.255.255.252", "255.255.255.255", "255.0.255.0", "0.0.0.0"];
  expect(masks.map(isMask)).toEqual([true, true, false, false, false]);
  expect(isSubnetEdge("192.168.0.255", "255.255.255.0")).toBe(true);
  expect(isSubnetEdge("192.168.0.255", "255.255.0.0")).toBe(false);
});
