/** A reply, with a literal `AA` after `!` or `?` for the address. Nothing stands for `!AA`. */
// biome-ignore lint/suspicious/noConfusingVoidType: a command that only acts returns nothing
export type Reply = string | { unaddressed: string } | void;

export const REFUSED = "?AA";

export interface Command {
  pattern: RegExp;
  run(...fields: string[]): Reply;
}

/** `syntax` is the delimiter and what follows the address, as a regular expression in which `h` is a hex digit. */
export function command(syntax: string, run: Command["run"]): Command {
  return { pattern: new RegExp(`^[${syntax[0]}]${syntax.slice(1).replaceAll("h", "[0-9A-F]")}$`), run };
}

export function number(hexDigits: string): number {
  return Number.parseInt(hexDigits, 16);
}

/** A signed value of seven characters, like `+04.500`. */
export const DECIMAL = "[+-](?=[0-9.]{6}(?![0-9.]))\\d+\\.\\d+";

/** Undefined where the syntax is wrong, which a module answers with silence. */
export function answer(commands: Command[], request: string, address: () => string): string | undefined {
  for (const { pattern, run } of commands) {
    const match = pattern.exec(request);
    if (!match) continue;
    const reply = run(...match.slice(1)) ?? "!AA";
    return typeof reply === "string" ? reply.replace(/(?<=^[!?])AA/, address()) : reply.unaddressed;
  }
  return undefined;
}
