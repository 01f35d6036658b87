import { Checkbox } from "@mantine/core";
import type { ReactNode } from "react";
import { Notice } from "../notice.tsx";

/** Asked before any plan that moves outputs is written. */
export function OutputsConsent({ agreed, onChange }: { agreed: boolean; onChange(agreed: boolean): void }): ReactNode {
  return (
    <Notice tone="warning" title="This drives the real outputs for a moment">
      The values marked Moves outputs can be stored only by setting the outputs to them. They are put back afterwards.
      <Checkbox
        mt="xs"
        label="The machine is safe: move the outputs"
        checked={agreed}
        onChange={(event) => onChange(event.currentTarget.checked)}
      />
    </Notice>
  );
}
