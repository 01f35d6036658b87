import { Autocomplete, NativeSelect } from "@mantine/core";
import { type ReactNode, useEffect, useEffectEvent } from "react";
import { create } from "zustand";
import { END_MODE_LABELS, TEXT_MODES } from "../../shared/devices/converters/end-chars.ts";
import type { ListedModule } from "../../shared/devices/found-module.ts";
import type { BusTarget } from "../../shared/devices/target.ts";
import { MultidropError } from "../../shared/errors.ts";
import { isModbusTcpPort } from "../../shared/lan/network-port.ts";
import {
  type EndChar,
  PROTOCOL_LABELS,
  type Protocol,
  STANDARD_BAUDS,
  STANDARD_FORMATS,
} from "../../shared/protocols/connection.ts";
import type { LineSettings } from "../../shared/tools/typed-frame.ts";
import { useApp } from "../app/app-store.ts";
import { openModule, useModules, useSelectedModule } from "../app/modules-store.ts";

/** Only converters use the first two. */
export const BAUDS = [300, 600, ...STANDARD_BAUDS];
const FORMATS = [...STANDARD_FORMATS, "E71", "O71", "N72", "E82", "O82"];
const END_CHAR_CHOICES = TEXT_MODES.map((value) => ({ value, label: END_MODE_LABELS[value] }));

export function requirePort({ port }: LineSettings): void {
  if (port.trim() === "") throw new MultidropError("usage", "No port is chosen.", "Choose one, or select a module.");
}

/** By tool: the module that it last took its settings from. What the user changed since survives a change of tab. */
const taken = new Map<string, ListedModule>();

const useAsked = create<{ tool?: string }>(() => ({}));

/** Opens a tool on this module, even if the user has typed another connection there. */
export function openInTool(moduleId: string, tool: string): void {
  openModule(moduleId, tool);
  useAsked.setState({ tool });
}

/** Calls `take` when another RS-485 module is selected in the tree, the selected one moves, or the user has `asked`. */
export function useSelectedLine(
  tool: string,
  take: (target: BusTarget, module: ListedModule, asked: boolean) => void,
): void {
  const module = useSelectedModule();
  const asked = useAsked((state) => state.tool === tool);
  const onModule = useEffectEvent(take);
  useEffect(() => {
    if (module?.target.kind !== "bus" || (taken.get(tool) === module && !asked)) return;
    taken.set(tool, module);
    onModule(module.target, module, asked);
    if (asked) useAsked.setState({ tool: undefined });
  }, [tool, module, asked]);
}

interface LineFieldsProps {
  line: LineSettings;
  protocols: readonly Protocol[];
  disabled?: boolean;
  onChange(change: Partial<LineSettings>): void;
}

export function LineFields({ line, protocols, disabled, onChange }: LineFieldsProps): ReactNode {
  const listed = useApp((state) => state.ports).map(({ path }) => path);
  const inUse = useModules((state) => state.modules).flatMap(({ target }) =>
    target.kind === "bus" ? target.port : [],
  );
  const isGateway = isModbusTcpPort(line.port);
  const protocolChoices = isGateway
    ? [{ value: "rtu", label: "Modbus TCP" }]
    : protocols.map((value) => ({ value, label: PROTOCOL_LABELS[value] }));
  return (
    <>
      <Autocomplete
        label="Port"
        w={170}
        maxLength={260}
        spellCheck={false}
        disabled={disabled}
        data={[...new Set([...listed, ...inUse])]}
        filter={({ options }) => options}
        value={line.port}
        onChange={(port) => onChange({ port: port.trim(), ...(isModbusTcpPort(port.trim()) && { protocol: "rtu" }) })}
      />
      <NativeSelect
        label="Protocol"
        disabled={disabled}
        data={protocolChoices}
        value={line.protocol}
        onChange={(event) => onChange({ protocol: event.currentTarget.value as Protocol })}
      />
      <NativeSelect
        label="Baud rate"
        disabled={disabled || isGateway}
        data={[...new Set([...BAUDS, line.baud])].map(String)}
        value={String(line.baud)}
        onChange={(event) => onChange({ baud: Number(event.currentTarget.value) })}
      />
      <NativeSelect
        label="Format"
        disabled={disabled || isGateway}
        data={[...new Set([...FORMATS, line.format])]}
        value={line.format}
        onChange={(event) => onChange({ format: event.currentTarget.value })}
      />
      {line.protocol === "dcon" && (
        <>
          <NativeSelect
            label="Checksum"
            disabled={disabled}
            data={["Off", "On"]}
            value={line.checksum ? "On" : "Off"}
            onChange={(event) => onChange({ checksum: event.currentTarget.value === "On" })}
          />
          <NativeSelect
            label="End character"
            disabled={disabled}
            data={END_CHAR_CHOICES}
            value={line.endChar ?? "cr"}
            onChange={(event) => onChange({ endChar: event.currentTarget.value as EndChar })}
          />
        </>
      )}
    </>
  );
}
