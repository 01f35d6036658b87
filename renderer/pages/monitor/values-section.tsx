import { Checkbox, Group, NativeSelect, Table, Text, TextInput } from "@mantine/core";
import { IconChartLine, IconPlayerRecord, IconPlayerStop } from "@tabler/icons-react";
import { type ReactNode, useEffect, useState } from "react";
import type { ValuePage } from "../../../shared/monitor/analysis.ts";
import { type Place, placeKey } from "../../../shared/monitor/pairer.ts";
import type { MonitorReport } from "../../../shared/monitor/report.ts";
import type { ValueRow } from "../../../shared/monitor/value-rows.ts";
import { PROTOCOL_LABELS } from "../../../shared/protocols/connection.ts";
import { api } from "../../app/api.ts";
import { unlessName } from "../../app/language/current.ts";
import { ActionButton } from "../../components/action.tsx";
import { Address } from "../../components/address.tsx";
import { clockTime } from "../../components/clock-time.ts";
import { Section } from "../../components/layout.tsx";
import { ErrorNotice, Tag } from "../../components/notice.tsx";
import { baseName, useTrendInterval } from "../trends/trends-store.ts";
import { startLog } from "./actions.ts";
import { ModuleNaming } from "./module-naming.tsx";
import { useMonitor } from "./monitor-store.ts";
import { trendPlaceOf, useToTrends } from "./use-to-trends.ts";

export const VALUES_ID = "monitor-values-of";
const NO_VALUES: ValuePage = { rows: [], hasMore: false, missing: [] };

const rowKey = (row: ValueRow): string => `${placeKey(row)} ${row.source.kind} ${row.name}`;

/** Fetched anew with each report, but never more than one at a time. */
function useValues(only: Place | undefined, withRaw: boolean, filter: string): ValuePage & { error?: unknown } {
  const [values, setValues] = useState<ValuePage & { error?: unknown }>(NO_VALUES);
  useEffect(() => {
    let shown: MonitorReport | null | undefined;
    let state: "free" | "busy" | "ended" = "free";
    const refresh = async (): Promise<void> => {
      const { report } = useMonitor.getState();
      if (state !== "free" || report === shown) return;
      [state, shown] = ["busy", report];
      const next = await api
        .call("monitor.values", { only, withRaw, filter })
        .catch((error: unknown) => ({ ...NO_VALUES, error }));
      if (state !== "busy") return;
      state = "free";
      setValues(next);
      await refresh();
    };
    void refresh();
    const unsubscribe = useMonitor.subscribe(refresh);
    return () => {
      state = "ended";
      unsubscribe();
    };
  }, [only, withRaw, filter]);
  return values;
}

interface RowProps {
  row: ValueRow;
  /** Undefined while nothing can go to Trends. */
  ticked: boolean | undefined;
  onTick(): void;
}

function Row({ row, ticked, onTick }: RowProps): ReactNode {
  const { address, protocol, name, text, meaning, written, time, stale, source } = row;
  const isRaw = source.kind === "register" || source.kind === "command";
  return (
    <Table.Tr>
      <Table.Td w={30}>
        {ticked !== undefined && trendPlaceOf(row) && (
          <Checkbox aria-label={`Trend ${name} of address ${address}`} checked={ticked} onChange={onTick} />
        )}
      </Table.Td>
      <Table.Td>{address === 0 && protocol !== "dcon" ? "To all" : <Address value={address} />}</Table.Td>
      <Table.Td className="monitor-text">
        <span className={isRaw ? "mono" : undefined} translate={unlessName(name)}>
          {name}
        </span>{" "}
        <span className="muted">{meaning}</span>
      </Table.Td>
      <Table.Td className="monitor-text">
        {stale && <Tag tone="warning">Stale</Tag>} <span className={stale ? "mono muted" : "mono"}>{text}</span>{" "}
        {isRaw && <Tag>Raw</Tag>}
      </Table.Td>
      <Table.Td>{written ? "Written" : "Read"}</Table.Td>
      <Table.Td className="monitor-number muted">{clockTime(time).slice(0, 8)}</Table.Td>
    </Table.Tr>
  );
}

function LogButton(): ReactNode {
  const logPath = useMonitor((state) => state.logPath);
  const [intervalMs] = useTrendInterval();
  return (
    <ActionButton
      size="compact-sm"
      leftSection={logPath ? <IconPlayerStop size={14} /> : <IconPlayerRecord size={14} />}
      title={logPath ?? `Every module's values, each ${intervalMs / 1000} s as in Trends`}
      action={() => (logPath ? api.call("monitor.stopLog", {}) : startLog(intervalMs))}
    >
      {logPath ? "Stop logging" : "Log all to a file…"}
    </ActionButton>
  );
}

export function ValuesSection({ report }: { report: MonitorReport }): ReactNode {
  const chosen = useMonitor((state) => state.chosen);
  const live = useMonitor((state) => state.phase === "listening");
  const logPath = useMonitor((state) => state.logPath);
  const toTrends = useToTrends(report);
  const [withRaw, setWithRaw] = useState(false);
  const [filter, setFilter] = useState("");
  const [ticked, setTicked] = useState<Record<string, ValueRow>>({});
  const { rows, hasMore, missing, error } = useValues(chosen, withRaw, filter);

  const module = report.modules.find((other) => chosen && placeKey(other) === placeKey(chosen));
  function tick(row: ValueRow): void {
    const { [rowKey(row)]: was, ...others } = ticked;
    setTicked(was ? others : { ...others, [rowKey(row)]: row });
  }
  function choose(key: string): void {
    const found = report.modules.find((other) => placeKey(other) === key);
    useMonitor.setState({ chosen: found && { address: found.address, protocol: found.protocol } });
  }

  const actions = live && (
    <>
      <ActionButton
        size="compact-sm"
        leftSection={<IconChartLine size={14} />}
        disabled={Object.keys(ticked).length === 0}
        action={() => toTrends(Object.values(ticked))}
      >
        Trend the ticked
      </ActionButton>
      <LogButton />
    </>
  );
  return (
    <Section title="Values" description={logPath && `Logging to ${baseName(logPath)}`} actions={actions} flush>
      <Group gap="xs" p="8px 12px">
        <NativeSelect
          id={VALUES_ID}
          aria-label="Values of"
          data={[
            { value: "", label: "All modules" },
            ...report.modules.map((other) => ({
              value: placeKey(other),
              label: `Address ${other.address}, ${PROTOCOL_LABELS[other.protocol]}`,
            })),
          ]}
          value={module ? placeKey(module) : ""}
          onChange={(event) => choose(event.currentTarget.value)}
        />
        <TextInput
          aria-label="Filter the values"
          placeholder="Filter by name"
          maxLength={100}
          value={filter}
          onChange={(event) => setFilter(event.currentTarget.value)}
        />
        <Checkbox label="All raw values too" checked={withRaw} onChange={() => setWithRaw(!withRaw)} />
      </Group>
      {module && <ModuleNaming module={module} missing={missing} />}
      <ErrorNotice error={error} />
      {rows.length > 0 && (
        <Table className="monitor-table" aria-label="Values heard" horizontalSpacing={8} verticalSpacing={3}>
          <Table.Thead>
            <Table.Tr>
              <Table.Td />
              <Table.Th>Address</Table.Th>
              <Table.Th>Name</Table.Th>
              <Table.Th w="34%">Latest value</Table.Th>
              <Table.Th>Access</Table.Th>
              <Table.Th className="monitor-number">Heard at</Table.Th>
            </Table.Tr>
          </Table.Thead>
          <Table.Tbody>
            {rows.map((row) => (
              <Row
                key={rowKey(row)}
                row={row}
                ticked={live ? rowKey(row) in ticked : undefined}
                onTick={() => tick(row)}
              />
            ))}
          </Table.Tbody>
        </Table>
      )}
      {(rows.length === 0 || hasMore) && (
        <Text c="dimmed" p="8px 12px">
          {rows.length === 0
            ? "No such value has been heard."
            : `These are the first ${rows.length}. Choose a module, or filter by name.`}
        </Text>
      )}
    </Section>
  );
}
