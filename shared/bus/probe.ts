import type { Connection } from "../protocols/connection.ts";
import type { Framer } from "../protocols/framer.ts";
import { decodeRegisters, exceptionCode, isNobodyThere, readRequest } from "../protocols/modbus.ts";
import type { RawIdentity } from "./identity.ts";
import { IDENTITY_REGISTERS, NAME_COMMAND, NAME_REGISTER, nameCode } from "./identity.ts";
import { dconRequest, modbusRequest, type Request } from "./requests.ts";

/** Addresses that are seldom used, and so show a device that answers at all of them. Modbus has none above 247. */
export const CONTROL_ADDRESSES = { dcon: [255, 211, 173], rtu: [246, 211, 173], ascii: [246, 211, 173] };

/** Line settings without an address: what one sweep has in common. */
export type Dialect = Omit<Connection, "address">;

export type ProbeReply = RawIdentity & {
  /** The Modbus exception that came instead of data. */
  exception?: number;
  /** The exception is a gateway's, which says that no device is at this address. */
  nobody?: true;
};

/** No identity reply is longer than this. */
export const LONGEST_REPLY_BYTES = { dcon: 18, rtu: 11, ascii: 23 } as const;

function mapFramer<From, To>(framer: Framer<From>, convert: (reply: From) => To): Framer<To> {
  return {
    take(received) {
      const reply = framer.take(received);
      return reply === undefined ? undefined : convert(reply);
    },
    finish: (received) => convert(framer.finish(received)),
  };
}

function modbusProbe(
  connection: Connection,
  read: Uint8Array,
  identify: (reply: Uint8Array) => { code: string | null; block?: number[] },
): Request<ProbeReply> {
  const request = modbusRequest(connection, read);
  const framer = mapFramer(request.framer, (reply): ProbeReply => {
    const exception = exceptionCode(reply);
    if (exception === undefined) return { protocol: "modbus", ...identify(reply) };
    return { protocol: "modbus", code: null, exception, ...(isNobodyThere(reply) && { nobody: true }) };
  });
  return { ...request, framer, probe: true };
}

/** For a Modbus device that ignores the identity query. Its answer shows that it is there, and gives no name. */
export function readProbe(connection: Connection, read: Uint8Array): Request<ProbeReply> {
  return modbusProbe(connection, read, () => ({ code: null }));
}

/**
 * The identity query for one address. A reply is not heard while we send, so at the fast pace the `long` probe also
 * asks for the register after the name: the reply then outlasts a probe by three characters.
 */
export function identityProbe(connection: Connection, long = false): Request<ProbeReply> {
  if (connection.protocol === "dcon") {
    // In INIT mode a module answers at 00, but may sign with its stored address.
    const request = dconRequest(connection, NAME_COMMAND, connection.address === 0 ? "any" : connection.address);
    const framer = mapFramer(
      request.framer,
      (reply): ProbeReply => ({ protocol: "dcon", name: reply.startsWith("!") ? reply.slice(3) : null }),
    );
    return { ...request, framer, probe: true };
  }
  const read = readRequest(3, NAME_REGISTER, long ? 3 : 2);
  return modbusProbe(connection, read, (reply) => ({ code: nameCode(decodeRegisters(reply)) }));
}

/** The Modbus identity query, with the registers around the name that would otherwise be read next. */
export function blockProbe(connection: Connection): Request<ProbeReply> {
  const { offset, count } = IDENTITY_REGISTERS;
  return modbusProbe(connection, readRequest(3, offset, count), (reply) => {
    const block = decodeRegisters(reply);
    return { code: nameCode(block.slice(NAME_REGISTER - offset)), block };
  });
}

/** The reply, if the bytes are one whole reply with nothing before or after it. */
export function soleReply({ framer }: Request<ProbeReply>, bytes: Uint8Array): ProbeReply | undefined {
  const isPadded = [bytes.subarray(1), bytes.subarray(0, -1)].some((rest) => framer.take(rest) !== undefined);
  return isPadded ? undefined : framer.take(bytes);
}

/** The replies to a probe among all the bytes that followed it. Two mean two modules. */
export function repliesIn(
  connection: Connection,
  bytes: Uint8Array,
  { framer } = identityProbe(connection),
): ProbeReply[] {
  const replies: ProbeReply[] = [];
  let start = 0;
  for (let end = 1; end <= bytes.length; end++) {
    const reply = framer.take(bytes.subarray(start, end));
    if (reply === undefined) continue;
    replies.push(reply);
    start = end;
  }
  try {
    if (start < bytes.length) replies.push(framer.finish(bytes.subarray(start)));
  } catch {
    // The rest is no reply.
  }
  // A bare "?" names no address, and noise makes one too easily.
  const signed = connection.protocol !== "dcon" || /[!?][0-9A-F]{2}/i.test(String.fromCharCode(...bytes));
  return signed ? replies : [];
}
