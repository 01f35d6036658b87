import { MultidropError } from "../errors.ts";

export const ALL_ADDRESSES: readonly number[] = Array.from({ length: 256 }, (_, address) => address);

function refuse(problem: string): never {
  throw new MultidropError("invalid-value", problem, "Write addresses from 0 to 255, like 1-32,40 or 0x1F, or all.");
}

function parseAddress(text: string): number {
  if (!/^(\d+|0x[0-9a-f]+)$/i.test(text)) refuse(`${JSON.stringify(text)} is not an address.`);
  return Number(text) <= 255 ? Number(text) : refuse(`Address ${text} is above 255.`);
}

/** Reads `1-32, 40, 0x1F` or `all`. The result is sorted, and has each address once. */
export function parseAddressList(text: string): number[] {
  if (text.trim().toLowerCase() === "all") return [...ALL_ADDRESSES];
  const parts = text
    .replace(/\s*[-–]\s*/g, "-")
    .split(/[\s,]+/)
    .filter(Boolean);
  if (parts.length === 0) refuse("No address is given.");
  const ranges = parts.map((part) => {
    const ends = part.split("-");
    if (ends.length > 2 || ends.includes("")) refuse(`${JSON.stringify(part)} is not an address or a range.`);
    const [first = 0, last = first] = ends.map(parseAddress);
    return last >= first ? { first, last } : refuse(`The range ${part} runs backwards.`);
  });
  return ALL_ADDRESSES.filter((address) => ranges.some(({ first, last }) => address >= first && address <= last));
}
