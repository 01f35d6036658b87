import { type SerialSettings, STANDARD_BAUDS, STANDARD_FORMATS } from "../../protocols/connection.ts";

const FIRST_BAUD_CODE = 3;

/** The CC byte of DCON, which is also register 40486. */
export function encodeLineCode({ baud, format }: SerialSettings): number {
  const formatCode = (STANDARD_FORMATS as readonly string[]).indexOf(format);
  return (formatCode << 6) | ((STANDARD_BAUDS as readonly number[]).indexOf(baud) + FIRST_BAUD_CODE);
}

export function decodeLineCode(code: number): SerialSettings | undefined {
  const baud = STANDARD_BAUDS[(code & 0x3f) - FIRST_BAUD_CODE];
  const format = STANDARD_FORMATS[code >> 6];
  return baud && format ? { baud, format } : undefined;
}
