import { bytesToText } from "../../bytes.ts";

const LONGEST_QUOTE = 200;
/** A Telnet port greets before it says anything. */
const NEGOTIATION = /\xff[\xfb-\xfe]./gs;

/** The bytes as one line, if they are readable text and no device's reply. */
export function textIn(bytes: Uint8Array): string | undefined {
  const text = bytesToText(bytes).replace(NEGOTIATION, "");
  if (!/^[\x20-\x7e\r\n\t\0]+$/.test(text) || !/\w{3}/.test(text) || /(^|[\r\n])[!?>:]/.test(text)) return undefined;
  return text
    .replace(/[\s\0]+/g, " ")
    .trim()
    .slice(0, LONGEST_QUOTE);
}

/** What a server that turns us away has said, if the bytes are a sentence. */
export function wordsIn(bytes: Uint8Array): string | undefined {
  const text = textIn(bytes);
  return text !== undefined && /[a-z]{4}/i.test(text) ? text : undefined;
}
