import { hex } from "../../bytes.ts";
import { badReply } from "../replies.ts";
import type { SettingValue } from "../setting.ts";

/** Between a setting's value and the text that follows the command, or the `!AA` of the reply. */
export interface Codec<Value extends SettingValue = SettingValue> {
  decode(text: string): Value;
  encode(value: SettingValue): string;
}

function match(text: string, pattern: RegExp, expected: string): string {
  if (!pattern.test(text.trim())) throw badReply(text, expected);
  return text.trim();
}

export function decimal(digits = 1): Codec<number> {
  return {
    decode: (text) => Number(match(text, /^\d{1,10}$/, "a number")),
    encode: (value) => String(value).padStart(digits, "0"),
  };
}

export const HEX_BYTE: Codec<number> = {
  decode: (text) => Number.parseInt(match(text, /^[0-9a-f]{1,2}$/i, "a hex byte"), 16),
  encode: (value) => hex(Number(value)),
};

/** One digit that picks from a list. */
export function listed<Value extends SettingValue>(values: readonly Value[]): Codec<Value> {
  return {
    decode(text) {
      const expected = `a digit from 0 to ${values.length - 1}`;
      const value = values[Number(match(text, /^\d$/, expected))];
      if (value === undefined) throw badReply(text, expected);
      return value;
    },
    encode: (value) => String(values.indexOf(value as Value)),
  };
}

export const FLAG = listed([false, true]);

export const TEXT: Codec<string> = { decode: (text) => text, encode: String };

export const CHARACTER: Codec<string> = {
  decode: (text) => (text.length === 1 ? text : match(text, /^.$/, "one character")),
  encode: String,
};

const SEPARATOR_WORDS = ["none", "end-char"];

/** `none`, `end-char`, or one or two bytes in hex. On the wire a digit says which. */
export const SEPARATOR: Codec<string> = {
  decode(text) {
    // With the first two modes, the bytes that were last set may still be shown.
    const reply = match(text, /^([01][0-9a-f]{0,4}|2[0-9a-f]{2}|3[0-9a-f]{4})$/i, "a separator");
    return SEPARATOR_WORDS[Number(reply[0])] ?? reply.slice(1).toUpperCase();
  },
  encode(value) {
    const text = String(value);
    return SEPARATOR_WORDS.includes(text) ? String(SEPARATOR_WORDS.indexOf(text)) : `${1 + text.length / 2}${text}`;
  },
};

export function normalizeSeparator(text: string): string {
  const word = text.trim().toLowerCase() || "none";
  return SEPARATOR_WORDS.includes(word) ? word : word.replace(/0x|\s/g, "").toUpperCase() || text;
}

export function checkSeparator(text: string): string | undefined {
  if (SEPARATOR_WORDS.includes(text) || /^([0-9A-F]{2}){1,2}$/.test(text)) return undefined;
  return "Use none, end-char, or one or two bytes in hex, like 2C for a comma.";
}

/** A model's name, or a firmware version. */
export function decodeWord(text: string): string {
  return match(text, /^[\w .-]{1,10}$/, "a name");
}

/** The address in a reply to `$AAA`: in place of the address that was asked, or after it. */
export function decodeStoredAddress(reply: string): number {
  return Number.parseInt(match(reply, /^!([0-9a-f]{2}){1,2}$/i, "an address").slice(-2), 16);
}

/** `>AAbbcc`, the reply to `@AA`. */
export function decodeIoReply(reply: string): { outputs: number; inputs: number } {
  const word = Number.parseInt(match(reply, /^>([0-9a-f]{2}){2,3}$/i, "the outputs and inputs").slice(-4), 16);
  return { outputs: word >> 8, inputs: word & 0xff };
}
