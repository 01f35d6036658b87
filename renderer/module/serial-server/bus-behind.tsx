import { Button, Checkbox, Text } from "@mantine/core";
import { type ReactNode, useState } from "react";
import { disturbances, portBehind } from "../../../shared/devices/t2/bus-behind.ts";
import { formatNetworkPort } from "../../../shared/lan/network-port.ts";
import { STANDARD_BAUDS } from "../../../shared/protocols/connection.ts";
import { startSearch } from "../../app/search-store.ts";
import { Section } from "../../components/layout.tsx";
import { Notice } from "../../components/notice.tsx";
import type { SettingsEditor } from "../../components/settings/use-settings.ts";

interface BusBehindProps {
  editor: SettingsEditor;
  network: string | undefined;
  ip: string;
}

/** The way from a serial server's page to the RS-485 bus on its serial side. */
export function BusBehind({ editor, network, ip }: BusBehindProps): ReactNode {
  const { stored } = editor;
  const [sweep, setSweep] = useState(false);
  const behind = portBehind(network, ip, stored);
  if (!behind) {
    const makeServer = (
      <Button variant="default" onClick={() => editor.edit({ "socket.mode": "tcp-server" })}>
        Make it a TCP server
      </Button>
    );
    return (
      <Section title="The bus behind it" actions={makeServer}>
        <Text c="dimmed">It is a client now. To search its RS-485 bus from here, make it a server and write that.</Text>
      </Section>
    );
  }

  const canSync = stored["options.rfc2217"] === true;
  const rfc2217 = sweep && canSync;
  const port = formatNetworkPort({ ...behind, rfc2217 });
  const [baud, format] = [Number(stored["serial.baud"]), String(stored["serial.format"])];
  const bauds = rfc2217 ? [...new Set([baud, ...STANDARD_BAUDS])] : [baud];
  const search = (
    <Button onClick={() => startSearch({ ports: [port], bauds, formats: [format] })}>Search its bus</Button>
  );
  const disturbing = disturbances(stored);
  const description = (
    <>
      <span className="mono">{port}</span> at {baud} {format}
    </>
  );
  return (
    <Section title="The bus behind it" description={description} actions={search}>
      <Checkbox
        label="Search at every baud rate"
        description={
          canSync
            ? "Changes its serial line with the RFC2217-like packet, for its other clients too, until it restarts."
            : "This needs the option RFC2217-like baud sync, which is off."
        }
        disabled={!canSync}
        checked={rfc2217}
        onChange={(event) => setSweep(event.currentTarget.checked)}
      />
      {disturbing.length > 0 && (
        <Notice tone="warning" title="These settings add bytes to the data, which can spoil DCON and Modbus frames">
          {disturbing.join("; ")}
        </Notice>
      )}
    </Section>
  );
}
