import { bytesToText, concatBytes } from "../bytes.ts";
import { toReport } from "../errors.ts";
import { describeAddress } from "../protocols/connection.ts";
import { dconFramer, replyAddress } from "../protocols/dcon.ts";
import { decodeAscii } from "../protocols/modbus-ascii.ts";
import { decodeRtu } from "../protocols/modbus-rtu.ts";
import { describePlace } from "./disturbances.ts";
import { type Question, requestOf } from "./prober.ts";

/** A whole frame that came in reply to a probe, and is not the reply that was asked for. */
export interface OddReply {
  code: "other-address" | "swapped-crc" | "unexpected-reply";
  /** The address that it carries. */
  from: number;
  message: string;
}

function signerOf({ place }: Question, bytes: Uint8Array): number | undefined {
  if (place.protocol === "rtu") return decodeRtu(bytes)?.address;
  if (place.protocol === "ascii") {
    const frames = decodeAscii(bytes);
    return frames.length === 1 ? frames[0]?.address : undefined;
  }
  if (!/^[!?][0-9A-F]{2}[ -~]*[\r\n]*$/i.test(bytesToText(bytes))) return undefined;
  const reply = dconFramer(place, "any").take(bytes);
  return reply === undefined ? undefined : replyAddress(reply);
}

function differenceOf(question: Question, bytes: Uint8Array): string {
  try {
    requestOf(question).framer.finish(bytes);
    return "";
  } catch (error) {
    return toReport(error).message;
  }
}

/** Undefined for bytes that are garbled. */
export function explainOddReply(question: Question, bytes: Uint8Array): OddReply | undefined {
  const { place } = question;
  const where = describePlace(place);
  const from = signerOf(question, bytes);
  if (from === place.address) {
    const message = `The device at ${where} answers with a sound frame, but not to what was asked. ${differenceOf(question, bytes)}`;
    return { code: "unexpected-reply", from, message };
  }
  if (from !== undefined) {
    const message = `A sound reply from address ${describeAddress(from)} comes when ${where} is asked. That device answers for addresses that are not its own, or a gateway changes the address. The wiring is not at fault.`;
    return { code: "other-address", from, message };
  }
  const swapped = concatBytes(bytes.slice(0, -2), bytes.slice(-2).reverse());
  if (place.protocol !== "rtu" || decodeRtu(swapped)?.address !== place.address) return undefined;
  const message = `The device at ${where} answers with the two bytes of its CRC swapped, so its replies cannot be used. Look for a CRC order in its settings. The wiring is not at fault.`;
  return { code: "swapped-crc", from: place.address, message };
}
