import { MultidropError } from "../errors.ts";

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
  foreign: [
    "The reply does not belong to this request",
    "It may be a late reply, or one to another master. Allow a longer timeout, and keep one master on the bus.",
  ],
} as const;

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
