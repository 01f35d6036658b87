import { Anchor, Group, Table, Text } from "@mantine/core";
import { memo, type ReactNode } from "react";
import { findModel } from "../../../shared/devices/catalogue.ts";
import type { ListedModule } from "../../../shared/devices/found-module.ts";
import type { Model } from "../../../shared/devices/model.ts";
import { isModbusTcpPort } from "../../../shared/lan/network-port.ts";
import { describeLineSettings } from "../../../shared/protocols/connection.ts";
import { unlessName } from "../../app/language/current.ts";
import { useLocale } from "../../app/language/language-store.ts";
import { useLabel } from "../../app/module-labels.ts";
import { modelName } from "../../app/module-names.ts";
import { openModule } from "../../app/modules-store.ts";
import { Address } from "../../components/address.tsx";
import { ModuleState } from "../../components/module-state.tsx";

/** A converter's device ports, which take its addresses in this order. */
function portNames(model: Model): string[] {
  return [...new Set(model.settings.flatMap(({ key }) => /^ports\.(\w+)\./.exec(key)?.[1] ?? []))];
}

function remark(module: ListedModule, first: number): string | undefined {
  const model = findModel(module.model);
  if (!model) return `${module.identity ? `Identity ${module.identity}` : "No name"}. Open it to choose the model.`;
  const ports = portNames(model);
  if (ports.length !== model.addressCount || module.init) return undefined;
  return ports.map((port, index) => `${port} at ${first + index}`).join(", ");
}

const FoundRow = memo(function FoundRow({ module, showPort }: { module: ListedModule; showPort: boolean }): ReactNode {
  const { target } = module;
  const label = useLabel(target);
  useLocale();
  if (target.kind !== "bus") return null;
  const notes = [remark(module, target.address), ...(module.notices ?? [])].filter(Boolean).join(" ");
  return (
    <Table.Tr className="found-row" onClick={() => openModule(module.id, "configuration")}>
      <Table.Td>
        <Group gap={6} wrap="nowrap">
          {/* Its click reaches the row. The button is there for the keyboard. */}
          <Anchor
            component="button"
            type="button"
            className="found-name"
            fw={600}
            title={findModel(module.model)?.summary}
          >
            <span translate={unlessName(modelName(module))}>{modelName(module)}</span>
          </Anchor>
          <ModuleState module={module} />
        </Group>
        {label && <div translate="no">{label}</div>}
        {notes && (
          <Text size="xs" c="dimmed">
            {notes}
          </Text>
        )}
      </Table.Td>
      {showPort && <Table.Td style={{ overflowWrap: "anywhere" }}>{target.port}</Table.Td>}
      <Table.Td>
        <Address value={target.address} span={module.init ? 1 : findModel(module.model)?.addressCount} />
      </Table.Td>
      <Table.Td className="found-line">
        {isModbusTcpPort(target.port) ? "Modbus TCP" : describeLineSettings(target)}
      </Table.Td>
      <Table.Td>{module.firmware ?? "–"}</Table.Td>
    </Table.Tr>
  );
});

export function FoundTable({ modules }: { modules: readonly ListedModule[] }): ReactNode {
  const showPort = new Set(modules.map(({ target }) => target.kind === "bus" && target.port)).size > 1;
  return (
    <Table className="found-table" aria-label="Modules found" highlightOnHover stickyHeader horizontalSpacing="sm">
      <Table.Thead>
        <Table.Tr>
          <Table.Th>Model</Table.Th>
          {showPort && <Table.Th>Port</Table.Th>}
          <Table.Th>Address</Table.Th>
          <Table.Th>Line settings</Table.Th>
          <Table.Th>Firmware</Table.Th>
        </Table.Tr>
      </Table.Thead>
      <Table.Tbody>
        {modules.map((module) => (
          <FoundRow key={module.id} module={module} showPort={showPort} />
        ))}
      </Table.Tbody>
    </Table>
  );
}
