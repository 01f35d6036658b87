import { concatBytes, textToBytes } from "../bytes.ts";
import { MultidropError } from "../errors.ts";
import { macToBytes, macToText } from "./lan-addresses.ts";
import { blank, readBlockIp, readLittleEndian } from "./t2-bytes.ts";

/** The older T24 set-up protocol, on the T2's UDP port. A T2 speaks it too. */
export const T24_SEARCH = textToBytes("0123456789".repeat(4));
export const T24_BLOCK_SIZE = 28;
export const T24_FACTORY_PASSWORD = "110415";

export interface T24Reply {
  mac: string;
  ip: string;
  firmware: string;
  block: Uint8Array;
}

/** Two decimal nibbles, major and minor. A T2 puts the low byte of its own number there, which need not be such. */
export function t24Version(byte: number): string {
  const [major, minor] = [byte >> 4, byte & 0x0f];
  return major <= 9 && minor <= 9 ? `${major}.${minor}` : String(byte);
}

/** The reply has no header and no sum, so junk of the same length is told by a work mode or baud rate that cannot be. */
export function decodeT24Reply(bytes: Uint8Array): T24Reply | undefined {
  if (bytes.length !== 7 + T24_BLOCK_SIZE) return undefined;
  const block = Uint8Array.from(bytes.subarray(7));
  const baud = readLittleEndian(block, 17, 3);
  const isGroupMac = ((bytes[0] ?? 0) & 1) === 1;
  if (isGroupMac || readLittleEndian(block, 16, 1) > 4 || baud < 110 || baud > 1_024_000) return undefined;
  return {
    mac: macToText(bytes.subarray(0, 6)),
    ip: readBlockIp(block, 6),
    firmware: t24Version(bytes[6] ?? 0),
    block,
  };
}

export function checkT24Password(password: string): void {
  if (!/^[ -~]{6}$/.test(password)) {
    throw new MultidropError("invalid-value", "The password of the T24 protocol has exactly 6 ASCII characters.");
  }
}

export function encodeT24Write(mac: string, password: string, block: Uint8Array): Uint8Array {
  checkT24Password(password);
  return concatBytes(macToBytes(mac), textToBytes(password), block);
}

export function redactT24Write(request: Uint8Array): Uint8Array {
  return blank(request, [6, 12]);
}
