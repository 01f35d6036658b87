/** What a command does besides answering. */
export type Effect = "read" | "output" | "setting" | "action";

/** Puts the data of a good reply into words. Undefined when the data is not what the command returns. */
export type ReplyReader = (data: string) => string | undefined;

export interface DconCommand {
  /** As the user completes it: `$AA7C‹channel›R‹type›`. */
  template: string;
  title: string;
  effect: Effect;
  /** Matches the command without its address, and captures its fields. */
  pattern: RegExp;
  fields: string[];
  reply?: ReplyReader;
  /** The data follows the reply's first character, with no address between. */
  unaddressed?: boolean;
}

const FIELD = /<([a-z ]+)(?::([^>]+))?>/g;

/** In `syntax`, `<name>` is two hex digits, `<channel>` is one, and `<name:pattern>` is a pattern with `h` for a hex digit. */
function define(effect: Effect, syntax: string, title: string): DconCommand {
  const fields: string[] = [];
  const source = syntax
    .replace("AA", "")
    .replace(/^\$/, "\\$")
    .replace(FIELD, (_, name: string, pattern = name === "channel" ? "h" : "hh") => {
      fields.push(name);
      return `(${pattern.replaceAll("h", "[0-9A-Fa-f]")})`;
    });
  return { template: syntax.replace(FIELD, "‹$1›"), title, effect, pattern: new RegExp(`^${source}$`), fields };
}

export function read(syntax: string, title: string, reply?: ReplyReader, unaddressed = false): DconCommand {
  return { ...define("read", syntax, title), reply, unaddressed };
}

export function output(syntax: string, title: string): DconCommand {
  return define("output", syntax, title);
}

export function setting(syntax: string, title: string): DconCommand {
  return define("setting", syntax, title);
}

export function action(syntax: string, title: string): DconCommand {
  return define("action", syntax, title);
}

export function when<Item>(condition: unknown, ...items: Item[]): Item[] {
  return condition ? items : [];
}

export function labelled(label: string, unit = ""): ReplyReader {
  return (data) => `${label} ${data}${unit}`;
}

/** For a reply that is the number of one of these. */
export function oneOf(...words: string[]): ReplyReader {
  return (data) => (/^\d$/.test(data) ? words[Number(data)] : undefined);
}

/** For a reply of hex fields, which the pattern captures. */
export function hexFields(pattern: RegExp, describe: (...values: number[]) => string | undefined): ReplyReader {
  return (data) => {
    const fields = /^[0-9A-F]+$/i.test(data) ? pattern.exec(data) : null;
    return fields ? describe(...fields.slice(1).map((field) => Number.parseInt(field, 16))) : undefined;
  };
}

/** The names of the set bits: `DO0, DO2`, or `none`. */
export function setBits(mask: number, names: readonly string[]): string {
  return names.filter((_, bit) => (mask >> bit) & 1).join(", ") || "none";
}

export const READ_NAME = read("$AAM", "Read the name", labelled("Name"));
export const READ_FIRMWARE = read("$AAF", "Read the firmware version", labelled("Firmware"));
export const TAKE_RESET_FLAG = read(
  "$AA5",
  "Read and clear the restart flag",
  oneOf("No restart since it was last asked", "Restarted since it was last asked"),
);

export const WATCHDOG_COMMANDS = [
  read(
    "~AA0",
    "Read the watchdog's state",
    hexFields(/^(..)$/, (state) => `Watchdog ${state & 0x80 ? "on" : "off"}, ${state & 4 ? "" : "not "}timed out`),
  ),
  action("~AA1", "Clear a watchdog timeout"),
  read(
    "~AA2",
    "Read the watchdog's settings",
    hexFields(/^(.)(..)$/, (on, tenths) => `Watchdog ${on ? "on" : "off"}, timeout ${tenths / 10} s`),
  ),
  setting("~AA3<on:h><tenths of a second>", "Set the watchdog"),
];
