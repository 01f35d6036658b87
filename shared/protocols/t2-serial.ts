import { byteSum, bytesToText, concatBytes } from "../bytes.ts";
import { MultidropError } from "../errors.ts";
import type { SerialSettings } from "./connection.ts";
import type { Framer } from "./framer.ts";
import { BLOCK_SIZES, CLOUD_PASSWORD_OFFSET, passwordRange } from "./t2.ts";
import { blank } from "./t2-bytes.ts";
import { T24_BLOCK_SIZE } from "./t24.ts";

/** While its CFG pin is low, the module's serial port runs at these settings whatever is stored. */
export const CFG_SETTINGS: SerialSettings = { baud: 9600, format: "N81" };

const HEAD = 0x55;
export const CFG_COMMANDS = {
  read: 0xbd,
  basic: 0xbe,
  port: 0xbf,
  extended: 0xbb,
  readT24: 0xbc,
  writeT24: 0xba,
} as const;
export const CFG_RESTART = Uint8Array.of(HEAD, 0xb1, 0x5a);

/** Both blocks, the current IP address and the version. */
export const CFG_READ_SIZE = BLOCK_SIZES.basic + BLOCK_SIZES.port + 5;
/** The block, the version and a sum. */
export const T24_READ_SIZE = T24_BLOCK_SIZE + 2;

export function encodeCfgRequest(command: keyof typeof CFG_COMMANDS, payload?: Uint8Array): Uint8Array {
  return concatBytes([HEAD, CFG_COMMANDS[command]], payload ? [...payload, byteSum(payload)] : []);
}

/** `take` decides; what it never accepts is described by its length only, as it may hold a password. */
function framer<Reply>(take: Framer<Reply>["take"]): Framer<Reply> {
  return {
    take,
    finish(received) {
      throw new MultidropError("bad-reply", `The ${received.length} bytes received are not a serial server's reply.`);
    },
  };
}

/** Skips what comes before the head, such as the `U` with which the module greets a low CFG pin. */
function headIndex(bytes: Uint8Array, command: number): number {
  return bytes.findIndex((byte, index) => byte === HEAD && bytes[index + 1] === command);
}

/** Takes the `size` bytes that follow the head of a read's reply. */
export function cfgReadFramer(command: "read" | "readT24", size: number): Framer<Uint8Array> {
  return framer((received) => {
    const first = headIndex(received, CFG_COMMANDS[command]);
    const isEchoed = first >= 0 && headIndex(received.subarray(first + 2), CFG_COMMANDS[command]) === 0;
    const head = isEchoed ? first + 2 : first;
    const body = Uint8Array.from(received.subarray(head + 2, head + 2 + size));
    return head >= 0 && body.length === size ? body : undefined;
  });
}

/** True for `K`, false for `E`. The byte before the letter is not always the command's own. */
export const cfgVerdictFramer: Framer<boolean> = framer((received) => {
  const letter = received.find((byte) => byte === 0x4b || byte === 0x45);
  return letter === undefined ? undefined : letter === 0x4b;
});

/** For both directions. Anything long that is not a whole, known frame is hidden altogether. */
export function redactCfg(bytes: Uint8Array): Uint8Array {
  const end = bytes.length;
  const is = (command: number, size: number): boolean => end === size && headIndex(bytes, command) === 0;
  if (end <= 3) return bytes;
  if (is(CFG_COMMANDS.read, 2 + CFG_READ_SIZE)) return blank(bytes, passwordRange(2));
  if (is(CFG_COMMANDS.basic, 3 + BLOCK_SIZES.basic)) return blank(bytes, passwordRange(2), [end - 1, end]);
  if (is(CFG_COMMANDS.port, 3 + BLOCK_SIZES.port)) return bytes;
  if (is(CFG_COMMANDS.extended, 3 + BLOCK_SIZES.cloud + BLOCK_SIZES.packets)) {
    return blank(bytes, [2 + CLOUD_PASSWORD_OFFSET, 2 + BLOCK_SIZES.cloud], [end - 1, end]);
  }
  return blank(bytes, [0, end]);
}

export type AtReply = { ok: true; value: string } | { ok: false; error: string };

/** Finds `+OK`, `+OK=value` or `+ERR=n`, behind the command's echo if there is one. */
export const atFramer: Framer<AtReply> = framer((received) => {
  const match = /\+(OK|ERR)(?:=([ -~]*))?[\r\n]/i.exec(bytesToText(received));
  if (!match) return undefined;
  const text = match[2] ?? "";
  return match[1]?.toUpperCase() === "OK" ? { ok: true, value: text } : { ok: false, error: text.trim() };
});

/** For the handshake that enters AT mode, whose replies have no terminator. */
export function patternFramer(pattern: RegExp): Framer<true> {
  return framer((received) => pattern.test(bytesToText(received)) || undefined);
}
