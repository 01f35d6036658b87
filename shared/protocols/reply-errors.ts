import { hex } from "../bytes.ts";
import { MultidropError } from "../errors.ts";
import { EXCEPTION_FLAG, exceptionCode, isRead, type ModbusFrame, replyLength, wordAt } from "./modbus.ts";

const LONGEST_EXCERPT = 72;

function excerpt(shown: string): string {
  return shown.length > LONGEST_EXCERPT ? `${shown.slice(0, LONGEST_EXCERPT)}…` : `${shown}.`;
}

const BAD_REPLIES = {
  cut: ["The reply broke off", "Check the wiring, and that the adapter switches direction by itself."],
  garbled: [
    "The bytes that came back are not a reply",
    "Check the baud rate and format, that D+ and D- are not swapped, and that no two modules share the address.",
  ],
  swapped: [
    "The reply has its two CRC bytes in the wrong order",
    "The device sends the CRC's high byte first, which Modbus does not allow. Look for a setting for that in its manual.",
  ],
  tcp: ["The reply is a Modbus TCP frame", "Begin the port's name with modbus-tcp:// in place of tcp://."],
  unchecked: ["The reply has no checksum", "The module's checksum is off. Turn it off here too."],
  unsigned: [
    "The reply carries no address, and one was expected",
    "It may answer an earlier command, or another master's. If it comes every time, check the model.",
  ],
  request: [
    "A request came back, and no reply",
    "Another master is sending on this bus, or the adapter returns what it is sent.",
  ],
} as const;

const DOUBTS = {
  earlier: [
    "What came back may be the late reply to an earlier request, so it is not used",
    "The link or the device holds replies back. Try again, or allow a longer timeout.",
  ],
  two: [
    "Two different replies fit this request, so neither is used",
    "The link repeats replies, or passes on those for another client or master. Check too that no two modules share the address.",
  ],
  shared: [
    "Another master asked at the same moment, and the reply may be its own",
    "Try again, or stop the other master.",
  ],
  unconfirmed: [
    "The reply may belong to another request, and the device did not answer the check that followed",
    "The link loses or holds back replies. Try again.",
  ],
} as const;

/** For a reply that is well-formed and fits, but could also be something else's. */
export function doubtfulReplyError(cause: keyof typeof DOUBTS, shown: string): MultidropError {
  const [message, hint] = DOUBTS[cause];
  return new MultidropError("bad-reply", shown ? `${message}: ${excerpt(shown)}` : `${message}.`, hint);
}

export function otherAddressError(asked: number, answered: number, shown: string): MultidropError {
  return new MultidropError(
    "bad-reply",
    `The reply comes from address ${answered}, and address ${asked} was asked: ${excerpt(shown)}`,
    "A device or gateway may answer every address with its own: try that one. Or the reply is late, or meant for another master.",
  );
}

/** Says how a Modbus frame with good check bytes differs from the reply that was asked for. */
export function otherReplyError(
  address: number,
  request: Uint8Array,
  reply: ModbusFrame,
  shown: string,
): MultidropError {
  const { pdu } = reply;
  if (isRead(pdu) && pdu.length === 5 && pdu[1] !== 3) return badReplyError("request", shown);
  if (reply.address !== address) return otherAddressError(address, reply.address, shown);
  const [asked, answered] = [request[0] ?? 0, (pdu[0] ?? 0) & ~EXCEPTION_FLAG];
  const [expected, length] = [exceptionCode(pdu) === undefined ? (replyLength(request) ?? 0) : 2, pdu.length];
  let difference = `The reply confirms a write at offset ${wordAt(pdu, 1)}, and offset ${wordAt(request, 1)} was written`;
  if (answered !== asked)
    difference = `The reply is to function ${hex(answered)}, and function ${hex(asked)} was asked`;
  else if (length === expected && isRead(request))
    difference = `The reply counts ${pdu[1]} bytes of data, and holds ${length - 2}`;
  else if (length !== expected)
    difference = `The reply holds ${length - 2} bytes of data, and ${expected - 2} were asked for`;
  return new MultidropError(
    "bad-reply",
    `${difference}: ${excerpt(shown)}`,
    "Its check bytes are right, so the wiring is sound. If it comes every time, the device departs from Modbus here. If not, it was late, or meant for another master.",
  );
}

export function badReplyError(cause: keyof typeof BAD_REPLIES, shown: string): MultidropError {
  const [message, hint] = BAD_REPLIES[cause];
  return new MultidropError("bad-reply", `${message}: ${excerpt(shown)}`, hint);
}

export function badChecksumError(name: "checksum" | "CRC" | "LRC", shown: string): MultidropError {
  return new MultidropError(
    "bad-checksum",
    `The reply has a wrong ${name}: ${excerpt(shown)}`,
    "Noise or a second module on this address damaged it. Check the termination and the addresses.",
  );
}

/** For Modbus exception 0A or 0B. */
export function nobodyThereError(exception: number): MultidropError {
  return new MultidropError(
    "no-reply",
    `A gateway answered that no device replies at this address (Modbus exception ${hex(exception)}).`,
    "Check the address, the device's power and wiring, and the gateway's own baud rate and format.",
  );
}

export class ModbusRefusal extends MultidropError {
  readonly exception: number;

  constructor(exception: number, message: string, hint: string) {
    super("refused", message, hint);
    this.exception = exception;
  }
}
