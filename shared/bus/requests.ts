import type { Connection } from "../protocols/connection.ts";
import { addressCommand, dconFramer, encodeDcon } from "../protocols/dcon.ts";
import { mayMirror, replyLength } from "../protocols/modbus.ts";
import { asciiFramer, encodeAscii } from "../protocols/modbus-ascii.ts";
import { encodeRtu, rtuFramer } from "../protocols/modbus-rtu.ts";
import type { Exchange } from "./line.ts";

/** An exchange that lacks only its priority and its waits. */
export type Request<Reply> = Omit<Exchange<Reply>, "priority">;

/** The silence that ends a reply which has neither a terminator nor a known length. */
const END_OF_REPLY_MS = 20;

/** `from` is the address that the reply must carry, `any` for any address, or undefined if it may have none. */
export function dconRequest(connection: Connection, command: string, from?: number | "any"): Request<string> {
  const endChar = connection.endChar ?? "cr";
  return {
    settings: connection,
    protocol: "dcon",
    endChar,
    request: encodeDcon(addressCommand(command, connection.address), connection),
    framer: dconFramer(connection, from),
    from: from === "any" ? undefined : from,
    quietMs: endChar === "none" ? END_OF_REPLY_MS : undefined,
    // A converter's whole buffer fits.
    maxBytes: 1100,
  };
}

/** In ASCII framing if that is the connection's protocol, and otherwise in RTU framing. */
export function modbusRequest(connection: Connection, pdu: Uint8Array): Request<Uint8Array> {
  const { address } = connection;
  const ascii = connection.protocol === "ascii";
  const length = replyLength(pdu);
  return {
    settings: connection,
    protocol: ascii ? "ascii" : "rtu",
    request: ascii ? encodeAscii(address, pdu) : encodeRtu(address, pdu),
    framer: ascii ? asciiFramer(address, pdu) : rtuFramer(address, pdu),
    from: address,
    mirrored: mayMirror(pdu),
    quietMs: !ascii && length === undefined ? END_OF_REPLY_MS : undefined,
    maxBytes: ((length ?? 256) + 64) * (ascii ? 2 : 1),
  };
}
