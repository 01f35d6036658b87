import { Button, List, Text } from "@mantine/core";
import { IconNetwork, IconNetworkOff } from "@tabler/icons-react";
import type { ReactNode } from "react";
import { DISCOVERY_CHECKS } from "../../../../shared/devices/t2/discovery.ts";
import { DEMO_NETWORK } from "../../../../shared/lan/lan.ts";
import { useApp } from "../../../app/app-store.ts";
import { EmptyState, Section, TabPage } from "../../../components/layout.tsx";
import { ErrorNotice, Notice } from "../../../components/notice.tsx";
import { count } from "../../../components/words.ts";
import { DeviceTable } from "./device-table.tsx";
import { type NetworkName, runDiscovery, useDiscovery } from "./discovery-store.ts";
import { SerialSetup } from "./serial-setup.tsx";

function DiscoverButton({ network, children }: { network: NetworkName; children: ReactNode }): ReactNode {
  const isMain = useApp(({ info }) => info.demo === (network === DEMO_NETWORK));
  const busy = useDiscovery((state) => state.running && state.network === network);
  return (
    <Button variant={isMain ? "filled" : "default"} aria-busy={busy} onClick={() => runDiscovery(network)}>
      {children}
    </Button>
  );
}

function Outcome(): ReactNode {
  const { running, network, result } = useDiscovery();
  if (!result) {
    return (
      <EmptyState icon={IconNetwork} title={running ? "Listening for replies…" : "Find serial servers on the LAN"}>
        Discovery broadcasts on every network card and takes a second. It finds USR-TCP232 and ICP DAS Ethernet modules,
        even on another subnet, and changes nothing.
      </EmptyState>
    );
  }
  if (result.devices.length === 0) {
    return (
      <EmptyState icon={IconNetworkOff} title="Nothing answered. Check that:">
        <List size="sm" ta="left" spacing={4}>
          {DISCOVERY_CHECKS.map((check) => (
            <List.Item key={check}>{check}</List.Item>
          ))}
        </List>
      </EmptyState>
    );
  }
  return (
    <>
      <DeviceTable devices={result.devices} network={network} />
      {result.devices.some(({ notices }) => notices.length > 0) && (
        <Text size="xs" c="dimmed" px="sm" py={6}>
          A USR module is set up by its MAC, so it can be opened and given a new address whatever address it has now.
        </Text>
      )}
    </>
  );
}

export function EthernetPanel(): ReactNode {
  const { result, error } = useDiscovery();
  const cards = result?.cards.map(({ name, address }) => `${name} (${address})`).join(", ");
  const summary = <span role="status">{result && `Found ${count(result.devices.length, "device")} on ${cards}`}</span>;
  const actions = (
    <>
      <DiscoverButton network={DEMO_NETWORK}>Search the simulated LAN</DiscoverButton>
      <DiscoverButton network={undefined}>Search the network</DiscoverButton>
    </>
  );
  return (
    <TabPage>
      <ErrorNotice error={error} />
      {result?.warnings.map((warning) => (
        <Notice key={warning} tone="warning">
          {warning}
        </Notice>
      ))}
      <Section title="On the network" description={summary} actions={actions} flush>
        <Outcome />
      </Section>
      <SerialSetup />
    </TabPage>
  );
}
