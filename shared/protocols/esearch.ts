import { printable, textToBytes } from "../bytes.ts";
import { isIp, parseMac } from "./lan-addresses.ts";

/** ICP DAS Ethernet modules hear the query on one port and answer to another. */
export const ESEARCH_PORT = 57188;
export const ESEARCH_REPLY_PORT = 54321;
export const ESEARCH_QUERY = textToBytes("ICPDAS7188E,00");

export interface EsearchReply {
  name: string;
  alias: string | null;
  ip: string;
  mac: string | null;
  firmware: string | null;
}

/** Comma-separated text with `KEY=VALUE` pairs. Undefined without a name and an address. */
export function decodeEsearchReply(bytes: Uint8Array): EsearchReply | undefined {
  const end = bytes.findLastIndex((byte) => byte > 0x20) + 1;
  const pairs = new Map<string, string>();
  for (const field of printable(bytes.subarray(0, end)).split(",")) {
    const equals = field.indexOf("=");
    if (equals > 0) pairs.set(field.slice(0, equals).trim().toUpperCase(), field.slice(equals + 1, equals + 65).trim());
  }
  const name = pairs.get("NAME");
  const ip = pairs.get("IP") ?? "";
  if (!name || !isIp(ip)) return undefined;
  return {
    name,
    alias: pairs.get("ALIAS") || null,
    ip,
    mac: parseMac(pairs.get("MAC") ?? "") ?? null,
    firmware: pairs.get("FW") || null,
  };
}
