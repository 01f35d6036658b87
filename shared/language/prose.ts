/** Written like words, and the same in every language. */
const SYMBOLS = new Set([
  "ms",
  "Hz",
  "px",
  "kg",
  "dp",
  "Wh",
  "Ctrl",
  "Shift",
  "Multidrop",
  "Modbus",
  "Electron",
  "Wireshark",
  "demo",
  "dcon",
  "bool",
  "string",
]);

/** Not a part of a path, a key, a model's name or a frame. */
const WORD = /(?<![\w./\\$#@~=-])[A-Za-z][a-z]+(?:['’-][a-z]+)*(?![\w\\=]|[./:-]\/*\w)/g;

export function wordsIn(text: string): string[] {
  return (text.match(WORD) ?? []).filter((word) => !SYMBOLS.has(word));
}

/** Stands for a value in a message: `{0}`. */
export const PLACEHOLDER = /\{(\d+)\}/g;

/** How parts are put together in English. Every catalogue has these, for its own punctuation. */
export const JOINERS = ["{0}; {1}", "{0}: {1}", "{0}, {1}", "{0} ({1})", "{0}."] as const;

/** The values of these messages are what a device said, a file holds or the user must type, even where they read like a message. */
export const MESSAGES_WITH_DATA: ReadonlySet<string> = new Set([
  "As text: {0}",
  "Alias {0}",
  "Unexpected data: {0}",
  "It calls itself {0}",
  "one of {0}",
  "Use one of {0}.",
  "It must be one of {0}.",
  "{0} is not one of {1}.",
  "Shown without its formula: {0}",
  "These columns are not used: {0}.",
  "{0} is taken, so this one is {1}.",
]);

/** An element of these kinds is a part of the sentence around it. */
export const INLINE_TAGS: ReadonlySet<string> = new Set(["b", "strong", "em", "i", "code", "kbd", "a"]);
