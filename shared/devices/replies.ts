import { printable, textToBytes } from "../bytes.ts";
import { hasCode, isLostReply, MultidropError } from "../errors.ts";

export function badReply(text: string, expected: string): MultidropError {
  return new MultidropError(
    "bad-reply",
    `The module answered "${printable(textToBytes(text))}" where ${expected} was expected.`,
    "Check that the model is the right one, and that no two modules share the address.",
  );
}

/** The hex numbers that the pattern's groups capture. */
export function hexFields(text: string, pattern: RegExp, expected: string): number[] {
  const fields = pattern.exec(text.trim())?.slice(1);
  if (!fields?.every((field) => /^[0-9a-f]+$/i.test(field))) throw badReply(text, expected);
  return fields.map((field) => Number.parseInt(field, 16));
}

export function hexField(text: string, pattern: RegExp, expected: string): number {
  return hexFields(text, pattern, expected)[0] ?? 0;
}

/** For a question that the work can do without: silence and refusal both give undefined. */
export async function ifAnswered<Answer>(question: Promise<Answer>): Promise<Answer | undefined> {
  try {
    return await question;
  } catch (error) {
    if (isLostReply(error) || hasCode(error, "refused")) return undefined;
    throw error;
  }
}

/** For a question that some firmware refuses or lacks, which gives undefined. A lost reply stays an error. */
export async function ifAccepted<Answer>(question: Promise<Answer>): Promise<Answer | undefined> {
  try {
    return await question;
  } catch (error) {
    if (hasCode(error, "refused", "unsupported")) return undefined;
    throw error;
  }
}
