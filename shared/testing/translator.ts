import { compileMessageOrThrow } from "@lingui/message-utils/compileMessage";
import { Translator } from "../language/translator.ts";

/** For translations that a test writes itself. */
export function translatorOf(translations: Record<string, string>): Translator {
  const compiled = Object.entries(translations).map(([message, text]) => [message, compileMessageOrThrow(text)]);
  return new Translator({ locale: "zh-Hans", messages: Object.fromEntries(compiled) });
}
