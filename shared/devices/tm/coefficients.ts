import { floatBits } from "../common/steinhart.ts";

export type WordOrder = "low-first" | "high-first";

/** The shortest decimal that gives the same pattern again. Erased memory, which is no number, reads as 0. */
export function bitsToFloat(bits: number): number {
  const value = new Float32Array(Uint32Array.of(bits).buffer)[0] ?? 0;
  if (!Number.isFinite(value)) return 0;
  let digits = 1;
  while (Math.fround(Number(value.toPrecision(digits))) !== value) digits++;
  return Number(value.toPrecision(digits));
}

export function floatToWords(value: number, order: WordOrder): number[] {
  const bits = floatBits(value);
  return order === "low-first" ? [bits & 0xffff, bits >>> 16] : [bits >>> 16, bits & 0xffff];
}

/** The float at `index` in a run of registers that holds two for each. */
export function wordsToFloat(words: readonly number[], index: number, order: WordOrder): number {
  const [first = 0, second = 0] = words.slice(index * 2);
  return bitsToFloat(order === "low-first" ? second * 0x10000 + first : first * 0x10000 + second);
}

/**
 * The manual does not give the word order, so it is told from the A coefficients, which are near 0.001 for any real
 * thermistor. With nothing to go by, it is low word first, like the module's name and firmware registers.
 */
export function detectWordOrder(coefficientsA: readonly number[]): WordOrder {
  const plausible = (order: WordOrder): number =>
    Array.from({ length: coefficientsA.length / 2 }, (_, index) => wordsToFloat(coefficientsA, index, order)).filter(
      (value) => value > 1e-4 && value < 1e-2,
    ).length;
  return plausible("high-first") > plausible("low-first") ? "high-first" : "low-first";
}
