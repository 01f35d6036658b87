import { bytesToText } from "../../bytes.ts";
import { MultidropError } from "../../errors.ts";
import { type Decimal, decimalOf, decimalText, divide, parseDecimal, plus, times } from "./decimal.ts";
import type { NamedValue, ValueLayout, ValueStatus } from "./named-value.ts";
import { contains, type MapValue, type RegisterMap, type Span, sizeOf, spanOfValue } from "./register-map.ts";

/** The part of a value that says how its words are read. */
export type Coding = Omit<MapValue, "name" | "table" | "offset" | "access">;
type Plain = number | string | boolean;

export function layoutOf({ name, unit = "", type }: MapValue): ValueLayout {
  const kind = type === "bool" ? "boolean" : type === "string" ? "text" : type.endsWith("int64") ? "digits" : "number";
  return { name, unit, kind };
}

/** From the wire's order to most significant first, and back: each swap undoes itself. */
function reorder(words: readonly number[], { order = "ABCD", type }: Coding): number[] {
  const swapsBytes = order === "BADC" || order === "DCBA";
  const swapped = words.map((word) => (swapsBytes ? ((word & 0xff) << 8) | (word >> 8) : word));
  return type !== "string" && (order === "CDAB" || order === "DCBA") ? swapped.reverse() : swapped;
}

function viewOf(words: readonly number[]): DataView {
  return new DataView(Uint8Array.from(words.flatMap((word) => [word >> 8, word & 0xff])).buffer);
}

function wordsOf(view: DataView): number[] {
  return Array.from({ length: view.byteLength / 2 }, (_, index) => view.getUint16(index * 2));
}

/** The fewest digits that give this very float back: 0.1, not 0.100000001. */
export function shortestFloat32(value: number): number {
  for (let digits = 1; digits < 9; digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === value) return short;
  }
  return Number(value.toPrecision(9));
}

function decodeString(view: DataView): string {
  const bytes = new Uint8Array(view.buffer);
  const used = bytes.subarray(0, bytes.includes(0) ? bytes.indexOf(0) : undefined);
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(used).trimEnd();
  } catch {
    return bytesToText(used).trimEnd();
  }
}

function bitsOf(coding: Coding): number {
  return coding.byte ? 8 : sizeOf(coding) * 16;
}

/** The lowest and the highest raw value of a whole-number type. */
export function rawRange(coding: Coding): [bigint, bigint] {
  const count = 1n << BigInt(bitsOf(coding));
  return coding.type.startsWith("u") ? [0n, count - 1n] : [-count / 2n, count / 2n - 1n];
}

/** The scaled value, with every digit. */
export function scaledText(raw: number | bigint, { scale = 1, shift = 0 }: Coding): string {
  return decimalText(plus(times(decimalOf(raw), decimalOf(scale)), decimalOf(shift)));
}

/** Null where the words hold no value. A coil is a word of 0 or 1. */
export function decodeWords(coding: Coding, wire: readonly number[]): Plain | null {
  const { type, bit, byte, invalid } = coding;
  const words = reorder(wire, coding);
  if (type === "bool") return bit === undefined ? words[0] !== 0 : (((words[0] ?? 0) >> bit) & 1) === 1;
  if (type === "string") return decodeString(viewOf(words));
  const whole = words.reduce((sum, word) => (sum << 16n) | BigInt(word), 0n) >> (byte === "high" ? 8n : 0n);
  const bits = bitsOf(coding);
  if (type === "float32" || type === "float64") {
    const float = type === "float32" ? viewOf(words).getFloat32(0) : viewOf(words).getFloat64(0);
    // A float's mark is given as its value or as its bits.
    if (!Number.isFinite(float) || float === Number(invalid) || String(whole) === invalid) return null;
    const value = Number(scaledText(type === "float32" ? shortestFloat32(float) : float, coding));
    return Number.isFinite(value) ? value : null;
  }
  if (invalid !== undefined && BigInt.asUintN(bits, BigInt(invalid)) === BigInt.asUintN(bits, whole)) return null;
  const text = scaledText(type.startsWith("u") ? BigInt.asUintN(bits, whole) : BigInt.asIntN(bits, whole), coding);
  return bits === 64 ? text : Number(text);
}

export function failedValue(value: MapValue, status: ValueStatus, reason?: string): NamedValue {
  return { ...layoutOf(value), value: null, status, ...(reason ? { reason } : {}) };
}

/** The values that lie wholly within registers that were read, written or overheard. Bits come as 0 and 1. */
export function decodeSpan(
  { values }: Pick<RegisterMap, "values">,
  { table, offset }: Omit<Span, "count">,
  words: readonly number[],
): NamedValue[] {
  const span = { table, offset, count: words.length };
  return values
    .filter((value) => contains(span, spanOfValue(value)))
    .map((value) => {
      const start = value.offset - offset;
      const decoded = decodeWords(value, words.slice(start, start + sizeOf(value)));
      return decoded === null ? failedValue(value, "invalid") : { ...layoutOf(value), value: decoded, status: "ok" };
    });
}

/** The raw whole number that comes nearest to a scaled value. */
export function nearestRaw(value: Decimal, { scale = 1, shift = 0 }: Coding): { quotient: bigint; exact: boolean } {
  return divide(plus(value, decimalOf(-shift)), decimalOf(scale));
}

function doesNotFit(coding: Coding): MultidropError {
  return new MultidropError("invalid-value", `The value does not fit the type ${coding.type}.`);
}

function encodeNumber(coding: Coding, value: Plain, held: number): number[] {
  const { type, byte, scale = 1, shift = 0 } = coding;
  const decimal = parseDecimal(String(value));
  if (!decimal) throw doesNotFit(coding);
  const view = new DataView(new ArrayBuffer(8));
  if (type === "float32" || type === "float64") {
    const raw = (Number(value) - shift) / scale;
    if (!Number.isFinite(type === "float32" ? Math.fround(raw) : raw)) throw doesNotFit(coding);
    view[type === "float32" ? "setFloat32" : "setFloat64"](0, raw);
    return wordsOf(view).slice(0, sizeOf(coding));
  }
  const raw = nearestRaw(decimal, coding).quotient;
  const [lowest, highest] = rawRange(coding);
  if (raw < lowest || raw > highest) throw doesNotFit(coding);
  const half = Number(BigInt.asUintN(8, raw));
  if (byte) return [byte === "high" ? (half << 8) | (held & 0xff) : (held & 0xff00) | half];
  view.setBigInt64(0, BigInt.asIntN(64, raw));
  return wordsOf(view).slice(-sizeOf(coding));
}

/** It shares its register, so writing it takes a read first. */
export function isPartOfRegister({ bit, byte }: Coding): boolean {
  return bit !== undefined || byte !== undefined;
}

/** `register` is what the register holds now, for a value that is only part of it. */
export function encodeWords(coding: Coding, value: Plain, register = 0): number[] {
  const { type, bit } = coding;
  const [held = 0] = reorder([register], coding);
  if (type === "bool") {
    const word = bit === undefined ? Number(value) : (held & ~(1 << bit)) | (Number(value) << bit);
    return reorder([word], coding);
  }
  if (type !== "string") return reorder(encodeNumber(coding, value, held), coding);
  const text = new TextEncoder().encode(String(value));
  const bytes = new Uint8Array(sizeOf(coding) * 2);
  if (text.length > bytes.length) throw doesNotFit(coding);
  bytes.set(text);
  return reorder(wordsOf(new DataView(bytes.buffer)), coding);
}
