import type { ReactNode } from "react";
import type { Port } from "../../../shared/devices/converters/specs.ts";
import { Address } from "../../components/address.tsx";
import type { SettingsEditor } from "../../components/settings/use-settings.ts";

/** Where the port answers: now for a live module, and as planned for a project entry. */
export function PortAddress({ editor: { subject, values }, port }: { editor: SettingsEditor; port: Port }): ReactNode {
  const target = subject.kind === "live" ? subject.module.target : undefined;
  const first = target?.kind === "bus" ? target.address : values.address;
  return typeof first === "number" && <Address value={first + port.offset} />;
}
