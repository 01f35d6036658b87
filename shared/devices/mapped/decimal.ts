/** `digits` × 10 to the power of `exponent`. A 64-bit counter times 0.001 has more digits than a number can hold. */
export interface Decimal {
  digits: bigint;
  exponent: number;
}

/** Undefined unless it is a plain decimal number. */
export function parseDecimal(text: string): Decimal | undefined {
  const [, sign = "", whole = "", fraction = "", power = "0"] =
    /^([+-]?)(\d*)(?:\.(\d*))?(?:e([+-]?\d{1,3}))?$/i.exec(text) ?? [];
  if (whole + fraction === "") return undefined;
  return { digits: BigInt(sign + whole + fraction), exponent: Number(power) - fraction.length };
}

/** A number counts as it prints: 0.1 is one tenth. It must be finite. */
export function decimalOf(value: number | bigint): Decimal {
  return parseDecimal(String(value)) as Decimal;
}

function aligned(left: Decimal, right: Decimal): [bigint, bigint, number] {
  const exponent = Math.min(left.exponent, right.exponent);
  const widen = (value: Decimal): bigint => value.digits * 10n ** BigInt(value.exponent - exponent);
  return [widen(left), widen(right), exponent];
}

export function plus(left: Decimal, right: Decimal): Decimal {
  const [first, second, exponent] = aligned(left, right);
  return { digits: first + second, exponent };
}

export function times(left: Decimal, right: Decimal): Decimal {
  return { digits: left.digits * right.digits, exponent: left.exponent + right.exponent };
}

/** The nearest whole quotient, and whether nothing was left over. */
export function divide(dividend: Decimal, divisor: Decimal): { quotient: bigint; exact: boolean } {
  const [top, bottom] = aligned(dividend, divisor);
  const rest = top % bottom;
  return { quotient: top / bottom + (2n * rest) / bottom, exact: rest === 0n };
}

/** Without an exponent, and without zeros at the end of a fraction. */
export function decimalText({ digits, exponent }: Decimal): string {
  if (exponent >= 0) return String(digits * 10n ** BigInt(exponent));
  const padded = String(digits < 0n ? -digits : digits).padStart(1 - exponent, "0");
  const fraction = padded.slice(exponent).replace(/0+$/, "");
  return `${digits < 0n ? "-" : ""}${padded.slice(0, exponent)}${fraction && `.${fraction}`}`;
}
