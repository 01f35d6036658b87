import type { Connection } from "../protocols/connection.ts";
import { addressCommand, dconFramer, encodeDcon } from "../protocols/dcon.ts";
import { mayMirror, replyLength } from "../protocols/modbus.ts";
import { asciiFramer, encodeAscii } from "../protocols/modbus-ascii.ts";
import { encodeRtu, rtuFramer } from "../protocols/modbus-rtu.ts";
import type { Exchange } from "./line.ts";
import { dconQuestion, modbusQuestion, type Question, signerOf } from "./question.ts";

/** An exchange that lacks only its priority and its waits. */
export type Request<Reply> = Omit<Exchange<Reply>, "priority">;
export type Asking<Reply> = Request<Reply> & { question: Question };

/** The silence that ends a reply which has neither a terminator nor a known length. */
const END_OF_REPLY_MS = 20;

/** `signedBy` is the address that the reply must carry, or `any`. Without it, the command decides. */
export function dconRequest(connection: Connection, command: string, signedBy?: number | "any"): Asking<string> {
  const { from, signer } = signedBy === undefined ? signerOf(command, connection.address) : { from: signedBy };
  const endChar = connection.endChar ?? "cr";
  return {
    settings: connection,
    protocol: "dcon",
    endChar,
    request: encodeDcon(addressCommand(command, connection.address), connection),
    framer: dconFramer(connection, from, signer),
    question: dconQuestion(connection, command, from, signer),
    quietMs: endChar === "none" ? END_OF_REPLY_MS : undefined,
    // A converter's whole buffer fits.
    maxBytes: 1100,
  };
}

/** In ASCII framing if that is the connection's protocol, and otherwise in RTU framing. */
export function modbusRequest(connection: Connection, pdu: Uint8Array): Asking<Uint8Array> {
  const { address } = connection;
  const ascii = connection.protocol === "ascii";
  const length = replyLength(pdu);
  return {
    settings: connection,
    protocol: ascii ? "ascii" : "rtu",
    request: ascii ? encodeAscii(address, pdu) : encodeRtu(address, pdu),
    framer: ascii ? asciiFramer(address, pdu) : rtuFramer(address, pdu),
    question: modbusQuestion(connection, pdu),
    mirrored: mayMirror(pdu),
    quietMs: !ascii && length === undefined ? END_OF_REPLY_MS : undefined,
    maxBytes: ((length ?? 256) + 64) * (ascii ? 2 : 1),
  };
}
