import { TABLES } from "../../protocols/register-tables.ts";
import { type MapValue, type Span, sizeOf } from "./register-map.ts";
import { mostInRequest } from "./tables.ts";

/** Passing over this many registers takes as long, at 9600 baud, as one more request to a device that thinks 20 ms. */
export const USUAL_GAP = 20;

export function inAddressOrder(values: readonly MapValue[]): MapValue[] {
  return values.toSorted(
    (left, right) =>
      TABLES[left.table].readCode - TABLES[right.table].readCode ||
      left.offset - right.offset ||
      sizeOf(left) - sizeOf(right),
  );
}

/**
 * The requests that could start at `values[start]`: the first holds that value alone, and each next one holds one
 * value more. A value is never split. `values` are in address order.
 */
export function growingSpans(
  values: readonly MapValue[],
  start: number,
  maxGap: number,
  isBlocked: (span: Span) => boolean,
): Span[] {
  const spans: Span[] = [];
  for (let index = start; index < values.length; index++) {
    const value = values[index] as MapValue;
    const last = spans.at(-1) ?? { table: value.table, offset: value.offset, count: 0 };
    const { table, offset } = last;
    const span = { table, offset, count: Math.max(last.count, value.offset + sizeOf(value) - offset) };
    const gap = value.offset - offset - last.count;
    const joins = value.table === table && gap <= maxGap * (TABLES[table].bits ? 16 : 1);
    if (index > start && (!joins || span.count > mostInRequest(table) || isBlocked(span))) break;
    spans.push(span);
  }
  return spans;
}
