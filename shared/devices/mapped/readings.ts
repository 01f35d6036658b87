import { decodeWords } from "./codec.ts";
import { BYTE_ORDERS, type ByteOrder, sizeOf, VALUE_TYPES, type ValueType } from "./register-map.ts";

export interface TypeReadings {
  type: ValueType;
  /** An order that reads as an earlier one does, as CDAB of a single register, is left out. */
  texts: Partial<Record<ByteOrder, string>>;
}

/** Everything that these registers can mean, from the first on, for a value whose type is not known. */
export function readingsOf(words: readonly number[]): TypeReadings[] {
  return VALUE_TYPES.flatMap((type) => {
    const size = sizeOf({ type, length: words.length });
    if (type === "bool" || size > words.length) return [];
    const orders = size === 1 || type === "string" ? (["ABCD", "BADC"] as const) : BYTE_ORDERS;
    const texts = orders.map((order) => {
      const value = decodeWords({ type, order }, words.slice(0, size));
      return [order, type === "string" ? JSON.stringify(value) : String(value ?? "NaN")];
    });
    return [{ type, texts: Object.fromEntries(texts) }];
  });
}
