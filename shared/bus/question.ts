import { bytesToText, textToBytes } from "../bytes.ts";
import type { Connection, Protocol } from "../protocols/connection.ts";
import { addressCommand, dconFramer } from "../protocols/dcon.ts";
import type { FoundFrame } from "../protocols/frame-finder.ts";
import { answers, isRead, wordAt } from "../protocols/modbus.ts";
import { NAME_REGISTER } from "./identity.ts";

/** What a request asks, as far as that tells its reply from other frames. */
export interface Question {
  protocol: Protocol;
  address: number;
  /** Undefined for another master's request, of whose line settings we cannot be sure. */
  connection: Connection | undefined;
  /** Equal for all our requests to one device. */
  device: string;
  /** Equal for two requests that ask one device the same. */
  key: string;
  /** The reply never changes, so an earlier one is as good. */
  constant: boolean;
  /** Modbus only. */
  pdu?: Uint8Array;
  /** DCON only: the first characters of those of its replies that need not carry the address. */
  unsigned: string;
  /** Whether the frame could be the reply. */
  fits(frame: FoundFrame): boolean;
}

/** The replies to these are `!AA…` in every family. */
const IDENTITY_COMMAND = /^\$..[MF2]$/;
const CONSTANT_COMMAND = /^\$..[MF]$/;
/** The other `$` commands mean different things in different families, and some of their replies are bare data. */
const SIGNED_COMMAND = /^([#@~]|\$..[^46AU]$)/;

function deviceOf({ protocol, address, baud, format, checksum, endChar = "cr" }: Connection): string {
  return `${protocol} ${address} ${baud} ${format} ${checksum} ${endChar}`;
}

/** Whom a reply to this DCON command must name, if it names anybody. In INIT mode a module may give its stored address. */
export function signerOf(command: string, address: number): { from?: number | "any"; signer?: number } {
  if (IDENTITY_COMMAND.test(command)) return { from: address || "any" };
  return address !== 0 && SIGNED_COMMAND.test(command) ? { signer: address } : {};
}

function dconFit(checksum: boolean, from?: number | "any", signer?: number): Pick<Question, "fits" | "unsigned"> {
  const framer = dconFramer({ checksum }, from, signer);
  return {
    unsigned: from === undefined ? (signer === undefined ? "!>" : ">") : from === "any" ? "!" : "",
    fits: ({ protocol, bytes }) =>
      protocol === "dcon" && framer.take(textToBytes(`${bytesToText(bytes)}\r`)) !== undefined,
  };
}

export function dconQuestion(
  connection: Connection,
  command: string,
  from?: number | "any",
  signer?: number,
): Question {
  const { address, checksum } = connection;
  const device = deviceOf(connection);
  const key = `${device} ${addressCommand(command, address)}`;
  const constant = CONSTANT_COMMAND.test(command);
  return { protocol: "dcon", address, connection, device, key, constant, ...dconFit(checksum, from, signer) };
}

function modbusFit(protocol: Protocol, address: number, pdu: Uint8Array): Question["fits"] {
  return (frame) => frame.protocol === protocol && frame.address === address && answers(pdu, frame.pdu as Uint8Array);
}

export function modbusQuestion(connection: Connection, pdu: Uint8Array): Question {
  const { address } = connection;
  const protocol = connection.protocol === "ascii" ? "ascii" : "rtu";
  const device = deviceOf({ ...connection, protocol });
  const constant = isRead(pdu) && (pdu[0] ?? 0) >= 3 && wordAt(pdu, 1) === NAME_REGISTER && wordAt(pdu, 3) === 2;
  const fits = modbusFit(protocol, address, pdu);
  return { protocol, address, connection, device, key: `${device} ${pdu.join()}`, constant, pdu, unsigned: "", fits };
}

/** Undefined for a broadcast. */
export function overheardQuestion({ protocol, address, pdu, bytes }: FoundFrame): Question | undefined {
  if (address === undefined || (pdu && address === 0)) return undefined;
  const asked = { protocol, address, connection: undefined, device: "", key: "", constant: false };
  if (pdu) return { ...asked, pdu, unsigned: "", fits: modbusFit(protocol, address, pdu) };
  const { from, signer } = signerOf(bytesToText(bytes).trimEnd(), address);
  return { ...asked, ...dconFit(false, from, signer) };
}

export function sameDevice(left: Question, right: Question): boolean {
  if (left.address !== right.address || left.protocol !== right.protocol) return false;
  return left.device === right.device || !left.connection || !right.connection;
}

/** Whether one frame could be the reply to either, be it only a refusal. */
export function overlap(left: Question, right: Question): boolean {
  if (sameDevice(left, right)) return left.pdu?.[0] === right.pdu?.[0];
  if (left.protocol !== "dcon" || right.protocol !== "dcon" || left.address === right.address) return false;
  return (left.unsigned + right.unsigned).includes("!") || (left.unsigned === ">" && right.unsigned === ">");
}

/** A reply without its address and check bytes: in INIT mode, the address that a module gives can change. */
export function contentOf({ connection }: Question, { pdu, bytes }: FoundFrame): string {
  if (pdu) return bytesToText(pdu);
  // A reply that broke off may stand before it.
  const text = bytesToText(bytes.subarray(Math.max(0, bytes.lastIndexOf(0x21)))).trimEnd();
  return text.charAt(0) + text.slice(3, connection?.checksum ? -2 : undefined);
}
