import type { ReactNode } from "react";
import { hex } from "../../shared/bytes.ts";

/** Decimal and hex. `span` is how many consecutive addresses a converter takes. */
export function Address({ value, span = 1 }: { value: number; span?: number }): ReactNode {
  const ends = span > 1 ? [value, value + span - 1] : [value];
  return (
    <span className="mono" style={{ whiteSpace: "nowrap" }}>
      {ends.join("–")} <span className="muted">(0x{ends.map((end) => hex(end)).join("–")})</span>
    </span>
  );
}
