import { VisuallyHidden } from "@mantine/core";
import type { ReactNode } from "react";

/** Stands where a value would, when there is no fresh one. */
export function NoValue(): ReactNode {
  return (
    <span className="muted">
      <span aria-hidden>–</span>
      <VisuallyHidden>No reading</VisuallyHidden>
    </span>
  );
}
