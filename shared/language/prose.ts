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
