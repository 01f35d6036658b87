import { Button, NativeSelect, Text, TextInput } from "@mantine/core";
import { IconCopy, IconDownload, IconFilter, IconPlayerPause, IconPlayerPlay, IconTrash } from "@tabler/icons-react";
import type { ReactNode } from "react";
import { type TrafficFilter, trafficAsCsv, trafficAsText } from "../../../shared/tools/traffic-log.ts";
import { ActionButton } from "../../components/action.tsx";
import { fileStamp } from "../../components/clock-time.ts";
import { EmptyState } from "../../components/layout.tsx";
import { Tag } from "../../components/notice.tsx";
import { notifyDone } from "../../components/notify.tsx";
import { count } from "../../components/words.ts";
import { saveTextAs } from "../files/choose-file.ts";
import { translate } from "../language/current.ts";
import { TrafficRows } from "./traffic-rows.tsx";
import { clearTraffic, pauseTraffic, setTrafficFilter, useTraffic } from "./traffic-store.ts";

const KINDS = [
  { value: "all", label: "Everything" },
  { value: "sent", label: "Sent" },
  { value: "received", label: "Received" },
  { value: "problems", label: "Problems" },
];

async function copyShown(): Promise<void> {
  const { shown } = useTraffic.getState();
  await navigator.clipboard.writeText(trafficAsText(shown));
  notifyDone(`Copied ${count(shown.length, "row")}.`);
}

async function exportShown(): Promise<void> {
  const { shown } = useTraffic.getState();
  const file = await saveTextAs("csv", `traffic-${fileStamp()}.csv`, trafficAsCsv(shown));
  if (file) notifyDone(`Saved ${count(shown.length, "row")} as ${file.name}.`);
}

function RowCount(): ReactNode {
  const shown = useTraffic((state) => state.shown.length);
  const total = useTraffic((state) => state.total);
  return translate(`${shown < total ? `${shown} of ` : ""}${count(total, "row")}`);
}

function Toolbar(): ReactNode {
  const filter = useTraffic((state) => state.filter);
  const paused = useTraffic((state) => state.frozen !== undefined);
  const empty = useTraffic((state) => state.shown.length === 0);
  const button = { variant: "default", size: "compact-xs", h: 26 };
  return (
    <div className="traffic-toolbar">
      <Text fw={600}>Traffic</Text>
      <TextInput
        aria-label="Filter the traffic"
        placeholder="Data, meaning or port"
        leftSection={<IconFilter size={14} aria-hidden />}
        flex="1 1 180px"
        maw={240}
        maxLength={200}
        spellCheck={false}
        value={filter.text}
        onChange={(event) => setTrafficFilter({ text: event.currentTarget.value })}
      />
      <NativeSelect
        aria-label="Show"
        flex="none"
        data={KINDS}
        value={filter.show}
        onChange={(event) => setTrafficFilter({ show: event.currentTarget.value as TrafficFilter["show"] })}
      />
      <Text size="xs" c="dimmed" flex="1 1 auto" className="traffic-count">
        <RowCount /> {paused && <Tag tone="warning">Paused, still collecting</Tag>}
      </Text>
      <Button
        {...button}
        leftSection={paused ? <IconPlayerPlay size={14} /> : <IconPlayerPause size={14} />}
        onClick={() => pauseTraffic(!paused)}
      >
        {paused ? "Resume" : "Pause"}
      </Button>
      <ActionButton {...button} leftSection={<IconCopy size={14} />} disabled={empty} action={copyShown}>
        Copy
      </ActionButton>
      <ActionButton {...button} leftSection={<IconDownload size={14} />} disabled={empty} action={exportShown}>
        Export…
      </ActionButton>
      <Button {...button} leftSection={<IconTrash size={14} />} onClick={clearTraffic}>
        Clear
      </Button>
    </div>
  );
}

function Body(): ReactNode {
  const hasRows = useTraffic((state) => state.shown.length > 0);
  const filtered = useTraffic((state) => state.total > 0);
  if (hasRows) return <TrafficRows />;
  if (filtered) return <EmptyState title="No row passes the filter" />;
  return <EmptyState title="No traffic yet">Every frame that Multidrop sends or receives appears here.</EmptyState>;
}

export function TrafficPanel(): ReactNode {
  return (
    <>
      <Toolbar />
      <Body />
    </>
  );
}
