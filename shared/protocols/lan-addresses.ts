import { bytesToHex, hexToBytes } from "../bytes.ts";

const OCTET = "(25[0-5]|2[0-4]\\d|1\\d\\d|[1-9]?\\d)";
/** No leading zeros: some programs read 010 as octal. */
const DOTTED = new RegExp(`^${OCTET}(\\.${OCTET}){3}$`);

export function isIp(text: string): boolean {
  return DOTTED.test(text);
}

/** Most significant byte first. Takes text that has passed `isIp`. */
export function ipToBytes(ip: string): Uint8Array {
  return Uint8Array.from(ip.split("."), Number);
}

function ipToNumber(ip: string): number {
  return ipToBytes(ip).reduce((number, byte) => number * 256 + byte, 0);
}

/** An address that one device on a LAN may have: not 0.x, loopback, multicast or reserved. */
export function isDeviceIp(ip: string): boolean {
  const first = Number.parseInt(ip, 10);
  return isIp(ip) && first !== 0 && first !== 127 && first < 224;
}

/** Ones followed by zeros, with room for at least two devices. */
export function isMask(mask: string): boolean {
  return isIp(mask) && /^1+0{2,}$/.test(ipToNumber(mask).toString(2).padStart(32, "0"));
}

export function sameSubnet(left: string, right: string, mask: string): boolean {
  return ((ipToNumber(left) ^ ipToNumber(right)) & ipToNumber(mask)) === 0;
}

/** The first and the last address of a subnet name the subnet itself and its broadcast. */
export function isSubnetEdge(ip: string, mask: string): boolean {
  const hostBits = ~ipToNumber(mask);
  const host = ipToNumber(ip) & hostBits;
  return host === 0 || host === hostBits;
}

export function isHostName(text: string): boolean {
  return !/^[\d.]+$/.test(text) && text.split(".").every((label) => /^\w([\w-]*\w)?$/.test(label));
}

export function macToText(bytes: Uint8Array): string {
  return bytesToHex(bytes, ":").toLowerCase();
}

export function macToBytes(mac: string): Uint8Array {
  return hexToBytes(mac);
}

/** Takes any common spelling. Undefined for anything that is not six bytes of hex. */
export function parseMac(text: string): string | undefined {
  const digits = text.replace(/[\s:.-]/g, "");
  return /^[0-9a-f]{12}$/i.test(digits) ? macToText(hexToBytes(digits)) : undefined;
}
