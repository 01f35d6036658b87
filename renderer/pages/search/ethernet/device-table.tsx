import { Anchor, Table, Text, VisuallyHidden } from "@mantine/core";
import { IconAlertTriangle } from "@tabler/icons-react";
import type { ReactNode } from "react";
import { FAMILY_LABELS, type LanDevice } from "../../../../shared/devices/t2/discovery.ts";
import { useLabel } from "../../../app/module-labels.ts";
import { openModule, useModules } from "../../../app/modules-store.ts";
import { useSettingsStore } from "../../../components/settings/settings-store.ts";
import { WebPageButton } from "../../../module/serial-server/web-page-button.tsx";
import type { NetworkName } from "./discovery-store.ts";

function DeviceRow({ device, network }: { device: LanDevice; network: NetworkName }): ReactNode {
  const module = useModules(({ modules }) =>
    modules.find(({ target }) => target.kind === "lan" && target.network === network && target.mac === device.mac),
  );
  const httpPort = useSettingsStore((entries) => entries[module?.id ?? ""]?.snapshot?.settings["network.httpPort"]);
  const label = useLabel(module?.target);
  // The tree follows later writes, which the discovery's own result does not.
  const ip = module?.ip ?? device.ip;
  const given = module ? module.identity : device.name;
  const name = given ? <span translate="no">{given}</span> : "(no name)";
  return (
    <Table.Tr>
      <Table.Td>
        {module ? (
          <Anchor
            component="button"
            type="button"
            fw={600}
            ta="left"
            onClick={() => openModule(module.id, "configuration")}
          >
            {name}
          </Anchor>
        ) : (
          <Text span fw={600}>
            {name}
          </Text>
        )}
        {device.alias && (
          <span className="muted" translate="no">
            {" "}
            {device.alias}
          </span>
        )}
        {label && <div translate="no">{label}</div>}
        {(module?.notices ?? device.notices).map((notice) => (
          <Text key={notice} size="xs">
            <IconAlertTriangle size={13} aria-hidden style={{ verticalAlign: -2 }} /> {notice}
          </Text>
        ))}
      </Table.Td>
      <Table.Td style={{ whiteSpace: "nowrap" }}>{FAMILY_LABELS[device.family]}</Table.Td>
      <Table.Td className="mono">{ip}</Table.Td>
      <Table.Td className="mono">{device.mac ?? "–"}</Table.Td>
      <Table.Td>{device.firmware ?? "–"}</Table.Td>
      <Table.Td ta="right">
        {device.family !== "t24" && (
          <WebPageButton compact network={network} ip={ip} port={httpPort ? Number(httpPort) : undefined} />
        )}
      </Table.Td>
    </Table.Tr>
  );
}

export function DeviceTable({ devices, network }: { devices: LanDevice[]; network: NetworkName }): ReactNode {
  return (
    <Table.ScrollContainer minWidth={0} type="native">
      <Table aria-label="Devices found" highlightOnHover horizontalSpacing="xs">
        <Table.Thead>
          <Table.Tr>
            {["Name", "Type", "IP address", "MAC", "Firmware"].map((heading) => (
              <Table.Th key={heading}>{heading}</Table.Th>
            ))}
            <Table.Th>
              <VisuallyHidden>Actions</VisuallyHidden>
            </Table.Th>
          </Table.Tr>
        </Table.Thead>
        <Table.Tbody>
          {devices.map((device) => (
            <DeviceRow
              key={device.mac ?? [device.ip, device.name, device.alias].join()}
              device={device}
              network={network}
            />
          ))}
        </Table.Tbody>
      </Table>
    </Table.ScrollContainer>
  );
}
