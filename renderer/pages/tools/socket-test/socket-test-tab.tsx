import { Button } from "@mantine/core";
import { IconArrowsExchange } from "@tabler/icons-react";
import type { ReactNode } from "react";
import { translate } from "../../../app/language/current.ts";
import { DataLog, ShowAs } from "../../../components/data-log.tsx";
import { EmptyState, Section, TabPage } from "../../../components/layout.tsx";
import { Tag } from "../../../components/notice.tsx";
import { count } from "../../../components/words.ts";
import { SendBar } from "./send-bar.tsx";
import { SocketFields } from "./socket-fields.tsx";
import { useSocketTest } from "./socket-test-store.ts";
import "./socket-test.css";

function Log(): ReactNode {
  const rows = useSocketTest((state) => state.rows);
  const showHex = useSocketTest((state) => state.showHex);
  if (rows.length === 0) {
    return (
      <EmptyState icon={IconArrowsExchange} title="No data yet">
        Be the other end of a serial server's socket: a TCP client for its TCP server, or a TCP server for its TCP
        client. With its TXD joined to its RXD, whatever you send comes back.
      </EmptyState>
    );
  }
  return <DataLog rows={rows} showHex={showHex} peerWidth={21} />;
}

function SocketState(): ReactNode {
  const open = useSocketTest((state) => state.open);
  const peers = useSocketTest((state) => state.peers);
  if (!open) return <Tag>Closed</Tag>;
  if (peers.length === 0) return <Tag tone="info">Waiting for a client</Tag>;
  return <Tag tone="ok">Open to {peers.length === 1 ? peers[0] : count(peers.length, "client")}</Tag>;
}

function Counts(): ReactNode {
  const sent = useSocketTest((state) => state.sentBytes);
  const received = useSocketTest((state) => state.receivedBytes);
  return translate(`${count(sent, "byte")} sent, ${count(received, "byte")} received`);
}

export function SocketTestTab(): ReactNode {
  const showHex = useSocketTest((state) => state.showHex);
  const actions = (
    <>
      <ShowAs hex={showHex} onChange={(hex) => useSocketTest.setState({ showHex: hex })} />
      <Button variant="default" onClick={() => useSocketTest.setState({ rows: [], sentBytes: 0, receivedBytes: 0 })}>
        Clear log
      </Button>
    </>
  );
  return (
    <TabPage fill>
      <Section title="Socket" description={<SocketState />}>
        <SocketFields />
      </Section>
      <Section title="Data" description={<Counts />} actions={actions} flush grow>
        <Log />
        <SendBar />
      </Section>
    </TabPage>
  );
}
