import { Button, SegmentedControl } from "@mantine/core";
import { IconArrowsExchange } from "@tabler/icons-react";
import { memo, type ReactNode, useLayoutEffect, useRef } from "react";
import { bytesToHex, hexToBytes, printable } from "../../shared/bytes.ts";
import { EmptyState, Section, TabPage } from "../components/layout.tsx";
import { Tag } from "../components/notice.tsx";
import { count } from "../components/words.ts";
import { type LogRow, useDataTest } from "./data-test-store.ts";
import { SendBar } from "./send-bar.tsx";
import { SocketFields } from "./socket-fields.tsx";
import "./data-test.css";

const DIRECTIONS = { sent: "Sent", received: "Received", note: "" };
const clockTime = new Intl.DateTimeFormat("en-GB", {
  hour: "2-digit",
  minute: "2-digit",
  second: "2-digit",
  fractionalSecondDigits: 3,
});

const Row = memo(function Row({ row, showHex }: { row: LogRow; showHex: boolean }): ReactNode {
  const show = showHex ? bytesToHex : printable;
  return (
    <div className="data-row" data-direction={row.direction}>
      <span className="muted">{clockTime.format(row.time)}</span>
      <span className="muted">{row.peer}</span>
      <span className="data-direction">{DIRECTIONS[row.direction]}</span>
      <span className="data-bytes">{row.direction === "note" ? row.data : show(hexToBytes(row.data))}</span>
    </div>
  );
});

function Log(): ReactNode {
  const rows = useDataTest((state) => state.rows);
  const showHex = useDataTest((state) => state.showHex);
  const box = useRef<HTMLDivElement>(null);
  const following = useRef(true);
  useLayoutEffect(() => {
    if (following.current) box.current?.scrollTo({ top: box.current.scrollHeight });
  });
  if (rows.length === 0) {
    return (
      <EmptyState icon={IconArrowsExchange} title="No data yet">
        Be the other end of a serial server's socket: a TCP client for its TCP server, or a TCP server for its TCP
        client. With its TXD joined to its RXD, whatever you send comes back.
      </EmptyState>
    );
  }
  return (
    <div
      ref={box}
      className="data-log mono"
      role="log"
      aria-label="Data sent and received"
      aria-live="off"
      // biome-ignore lint/a11y/noNoninteractiveTabindex: it scrolls, so the keyboard must reach it
      tabIndex={0}
      onScroll={({ currentTarget: { scrollHeight, scrollTop, clientHeight } }) => {
        following.current = scrollHeight - scrollTop - clientHeight < 30;
      }}
    >
      {rows.map((row) => (
        <Row key={row.id} row={row} showHex={showHex} />
      ))}
    </div>
  );
}

function SocketState(): ReactNode {
  const open = useDataTest((state) => state.open);
  const peers = useDataTest((state) => state.peers);
  if (!open) return <Tag>Closed</Tag>;
  if (peers.length === 0) return <Tag tone="info">Waiting for a client</Tag>;
  return <Tag tone="ok">Open to {peers.length === 1 ? peers[0] : count(peers.length, "client")}</Tag>;
}

function Counts(): ReactNode {
  const sent = useDataTest((state) => state.sentBytes);
  const received = useDataTest((state) => state.receivedBytes);
  return `${count(sent, "byte")} sent, ${count(received, "byte")} received`;
}

export function DataTestTab(): ReactNode {
  const showHex = useDataTest((state) => state.showHex);
  const actions = (
    <>
      <SegmentedControl
        aria-label="Show as"
        data={["Text", "Hex"]}
        value={showHex ? "Hex" : "Text"}
        onChange={(value) => useDataTest.setState({ showHex: value === "Hex" })}
      />
      <Button variant="default" onClick={() => useDataTest.setState({ rows: [], sentBytes: 0, receivedBytes: 0 })}>
        Clear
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
