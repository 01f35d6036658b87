import { bitsPerCharacter } from "../../protocols/connection.ts";
import type { Port, Spec } from "./specs.ts";

/** By their number in `$AAP`. */
export const PARITY_CODES = ["N", "E", "O", "M", "S"] as const;

/** The manual's ten bits of data, parity and stop, and the start bit. */
const MOST_BITS_ON_COM1 = 11;

function combine(parities: string, dataBits: string, stopBits: string): string[] {
  return [...dataBits].flatMap((data) => [...stopBits].flatMap((stop) => [...parities].map((p) => p + data + stop)));
}

/** The formats of a device port, or without one of the RS-485 side, where fewer than 7 bits cannot spell a command. */
export function formatsOf(spec: Spec, port?: Port): string[] {
  if (spec.series === "tm-752n") return combine("NEOMS", port ? "8765" : "87", "12");
  const formats = combine("NEO", "87", port ? "12" : "1");
  return port?.name === "COM1" ? formats.filter((format) => bitsPerCharacter(format) <= MOST_BITS_ON_COM1) : formats;
}

export interface FormatStep {
  /** Which character of the format changes: parity, data bits or stop bits. */
  position: number;
  /** The format after this step. */
  format: string;
}

/** Each part of a format has its own command. These are all the orders that pass through allowed formats only. */
export function formatPaths(from: string, to: string, allowed: readonly string[]): FormatStep[][] {
  if (from === to) return [[]];
  return [1, 0, 2].flatMap((position) => {
    const format = from.slice(0, position) + to.charAt(position) + from.slice(position + 1);
    if (format === from || !allowed.includes(format)) return [];
    return formatPaths(format, to, allowed).map((rest) => [{ position, format }, ...rest]);
  });
}
