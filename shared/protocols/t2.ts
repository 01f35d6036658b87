import { byteSum, concatBytes, printable, textToBytes } from "../bytes.ts";
import { MultidropError } from "../errors.ts";
import { macToBytes, macToText } from "./lan-addresses.ts";
import { blank, paddedText, readLittleEndian, readPaddedText } from "./t2-bytes.ts";

/** The USR-TCP232-T2's set-up protocol, broadcast to this UDP port. */
export const T2_PORT = 1500;
export const T2_SEARCH = Uint8Array.of(0xff, 0x01, 0x01, 0x02);

export const T2_COMMANDS = {
  restart: 0x02,
  read: 0x03,
  basic: 0x05,
  port: 0x06,
  factoryReset: 0x0b,
  cloud: 0x0c,
  packets: 0x21,
} as const;
export type T2Command = keyof typeof T2_COMMANDS;

/** The parameter blocks, as they are written. Each has the command of the same name. */
export const BLOCK_SIZES = { basic: 67, port: 63, cloud: 28, packets: 84 } as const;
export type T2Block = keyof typeof BLOCK_SIZES;
export type T2Blocks = Partial<Record<T2Block, Uint8Array>>;

export const PASSWORD_OFFSET = 43;
export const CLOUD_PASSWORD_OFFSET = 20;
export const LOGIN_FIELD_SIZE = 6;
const MAC_OFFSET = 53;
const PAYLOAD_OFFSET = 21;
const CLOUD_REPLY_SIZE = 50;

export interface Login {
  user: string;
  password: string;
}

export const FACTORY_LOGIN: Login = { user: "admin", password: "admin" };

export function checkLogin(login: Login): void {
  for (const [name, text] of Object.entries({ "user name": login.user, password: login.password })) {
    if (!/^[ -~]{1,5}$/.test(text)) {
      throw new MultidropError("invalid-value", `The ${name} of a T2 has 1 to 5 ASCII characters.`);
    }
  }
}

export function encodeT2Request(
  command: T2Command,
  mac: string,
  login: Login,
  payload: Uint8Array = new Uint8Array(),
): Uint8Array {
  checkLogin(login);
  const body = concatBytes(
    [19 + payload.length, T2_COMMANDS[command]],
    macToBytes(mac),
    paddedText(login.user, LOGIN_FIELD_SIZE),
    paddedText(login.password, LOGIN_FIELD_SIZE),
    payload,
  );
  return concatBytes([0xff], body, [byteSum(body)]);
}

export interface T2Identity {
  mac: string;
  ip: string;
  name: string;
  firmware: string;
}

/** The checksum is not enforced: real modules break its rule. */
export function decodeT2Identity(bytes: Uint8Array): T2Identity | undefined {
  if (bytes.length !== 36 || bytes[0] !== 0xff || bytes[1] !== 0x24 || bytes[2] !== 0x01) return undefined;
  return {
    mac: macToText(bytes.subarray(9, 15)),
    ip: bytes.subarray(5, 9).join("."),
    name: printable(textToBytes(readPaddedText(bytes, 19, 16))),
    firmware: String(readLittleEndian(bytes, 15, 2)),
  };
}

export type T2Verdict = "accepted" | "wrong-password" | "refused";
const VERDICTS: Record<number, T2Verdict> = { 75: "accepted", 80: "wrong-password", 69: "refused" };

/** `FF 01 command letter`, or `E` and the sum that the module expected. Undefined for any other datagram. */
export function decodeT2Verdict(bytes: Uint8Array, command: T2Command): T2Verdict | undefined {
  if (bytes.length === 2 && bytes[0] === 0x45) return "refused";
  if (bytes.length !== 4 || bytes[0] !== 0xff || bytes[1] !== 0x01) return undefined;
  const answersAsPort = (command === "cloud" || command === "packets") && bytes[2] === T2_COMMANDS.port;
  return bytes[2] === T2_COMMANDS[command] || answersAsPort ? VERDICTS[bytes[3] ?? 0] : undefined;
}

/** The replies to a read have no header: their length tells them apart. Empty for any other datagram. */
export function decodeT2Blocks(bytes: Uint8Array): T2Blocks {
  const copy = Uint8Array.from(bytes);
  if (copy.length === BLOCK_SIZES.basic + BLOCK_SIZES.port) {
    return { basic: copy.slice(0, BLOCK_SIZES.basic), port: copy.slice(BLOCK_SIZES.basic) };
  }
  // Another computer's cloud write has the length of the cloud reply.
  const isRequest = copy[0] === 0xff && copy[1] === copy.length - 3;
  if (copy.length === CLOUD_REPLY_SIZE && !isRequest) return { cloud: copy.slice(0, BLOCK_SIZES.cloud) };
  return copy.length === BLOCK_SIZES.packets ? { packets: copy } : {};
}

export function macOfBasicBlock(basic: Uint8Array): string {
  return macToText(basic.subarray(MAC_OFFSET, MAC_OFFSET + 6));
}

export function loginOfBasicBlock(basic: Uint8Array): Login {
  return {
    user: readPaddedText(basic, PASSWORD_OFFSET - LOGIN_FIELD_SIZE, LOGIN_FIELD_SIZE),
    password: readPaddedText(basic, PASSWORD_OFFSET, LOGIN_FIELD_SIZE),
  };
}

/** The range of a basic block's password, for a block that starts at `start`. */
export function passwordRange(start: number): [number, number] {
  return [start + PASSWORD_OFFSET, start + PASSWORD_OFFSET + LOGIN_FIELD_SIZE];
}

/** The sum goes too: with every other byte in view it would give away the sum of the password's characters. */
export function redactT2Request(request: Uint8Array): Uint8Array {
  const end = request.length;
  const hidden = blank(request, [PAYLOAD_OFFSET - LOGIN_FIELD_SIZE, PAYLOAD_OFFSET], [end - 1, end]);
  if (request[2] === T2_COMMANDS.basic) return blank(hidden, passwordRange(PAYLOAD_OFFSET));
  if (request[2] === T2_COMMANDS.cloud) return blank(hidden, [PAYLOAD_OFFSET + CLOUD_PASSWORD_OFFSET, end]);
  return hidden;
}

/** Undefined for a datagram that we do not know, which may hold anything and stays out of the log. */
export function redactT2Reply(bytes: Uint8Array): Uint8Array | undefined {
  const blocks = decodeT2Blocks(bytes);
  if (blocks.basic) return blank(bytes, passwordRange(0));
  if (blocks.cloud) return blank(bytes, [CLOUD_PASSWORD_OFFSET, bytes.length]);
  const isVerdict = bytes.length === 4 && bytes[0] === 0xff && bytes[1] === 0x01;
  return blocks.packets || isVerdict || decodeT2Identity(bytes) ? bytes : undefined;
}
