import type { ReactNode } from "react";
import { useCloseWarning } from "../../../app/close-warnings.ts";
import { ImportDialog } from "./import-dialog.tsx";
import { hasUnkeptMap } from "./map-actions.ts";
import { usePolling } from "./polling.tsx";
import { useRegisters } from "./registers-store.ts";
import { ValueDialog } from "./value-dialog.tsx";

export function RegistersResident(): ReactNode {
  usePolling();
  useCloseWarning(
    "map",
    useRegisters(hasUnkeptMap) ? "The register map in Registers is not kept anywhere." : undefined,
  );
  return (
    <>
      <ImportDialog />
      <ValueDialog />
    </>
  );
}
