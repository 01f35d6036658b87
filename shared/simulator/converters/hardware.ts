/** What a model is built with. */
export interface Hardware {
  /** The answer to `$AAM`. */
  name: string;
  /** The tM-752N series. */
  tiny: boolean;
  ports: readonly string[];
  /** The ports that have CTS and RTS. */
  handshake: readonly string[];
  /** Terminal names by bit. A gap is a bit with no terminal. */
  inputs: readonly (string | undefined)[];
  outputs: readonly string[];
}

function classic(name: string, ports: string, handshake: string, inputs: string, outputs: string): Hardware {
  const named = (numbers: string): string[] => [...numbers].map((number) => `COM${number}`);
  return {
    name,
    tiny: false,
    ports: named(ports),
    handshake: named(handshake),
    inputs: inputs.split(" ").map((terminal) => (terminal === "-" ? undefined : terminal)),
    outputs: outputs.split(" ").filter(Boolean),
  };
}

export const CONVERTER_HARDWARE = {
  "I-7521": classic("7521", "1", "1", "- DI2 DI3", "DO1 DO2 DO3"),
  "I-7522": classic("7522", "13", "13", "- DI2 DI3", "DO1"),
  "I-7522A": classic("7522A", "13", "1", "DI0 DI1 DI2 DI3 DI4", "DO0 DO1 DO2 DO3 DO4"),
  "I-7523": classic("7523", "134", "13", "- DI2", ""),
  "I-7524": classic("7524", "1345", "1345", "DI", "DO"),
  "I-7527": classic("7527", "1345678", "1", "DI", "DO"),
  "tM-7521": { ...classic("7521", "2", "", "-", ""), tiny: true },
  "tM-7522": { ...classic("7522", "23", "", "-", ""), tiny: true },
} satisfies Record<string, Hardware>;

export type ConverterModelName = keyof typeof CONVERTER_HARDWARE;
