import { Button, Group, NativeSelect, Table, VisuallyHidden } from "@mantine/core";
import type { FormEvent, ReactNode } from "react";
import { create } from "zustand";
import { PROBE_WARNING, type ProbeResult, type RegisterRange } from "../../../../shared/devices/mapped/probe.ts";
import { checkNumber } from "../../../../shared/devices/typed-value.ts";
import { type ErrorReport, MultidropError, toReport } from "../../../../shared/errors.ts";
import { referenceOf, type TableName } from "../../../../shared/protocols/register-tables.ts";
import { MOST_REGISTERS } from "../../../../shared/tools/registers.ts";
import { api } from "../../../app/api.ts";
import { EmptyState, Section } from "../../../components/layout.tsx";
import { ErrorNotice, Notice } from "../../../components/notice.tsx";
import { NumberField } from "../../../components/number-field.tsx";
import { WorkProgress } from "../../../components/work-progress.tsx";
import {
  changeRegisters,
  editView,
  type ModbusTarget,
  requireTarget,
  showView,
  useRegisters,
} from "./registers-store.ts";
import { TABLE_CHOICES } from "./table-choices.ts";

const ADDRESS = { min: 0, max: 0xffff, step: 1 };

interface ProbeState {
  table: TableName;
  from: string;
  to: string;
  /** The last probe, which goes on while another tab is open. */
  run?: { target: ModbusTarget; range: RegisterRange; startedAt: number };
  busy: boolean;
  result?: ProbeResult;
  error?: ErrorReport;
}

const useProbe = create<ProbeState>(() => ({ table: "holding", from: "0", to: "999", busy: false }));

function requireRange({ table, ...texts }: ProbeState): RegisterRange {
  const [from, to] = [texts.from, texts.to].map((text) => checkNumber(text, ADDRESS).value);
  if (from !== undefined && to !== undefined && from <= to) return { table, from, to };
  throw new MultidropError("usage", "Give a range from 0 to 65535, with its lower end first.", "Nothing was sent.");
}

async function probe(): Promise<void> {
  const stopListening = api.on("maps.probed", (result) => useProbe.setState({ result }));
  try {
    const run = { target: requireTarget(), range: requireRange(useProbe.getState()), startedAt: Date.now() };
    useProbe.setState({ run, busy: true, result: undefined, error: undefined });
    const result = await api.call("maps.probe", { target: run.target, ...run.range });
    useProbe.setState({ result, error: result.error?.code === "stopped" ? undefined : result.error });
  } catch (error) {
    useProbe.setState({ error: toReport(error) });
  } finally {
    stopListening();
    useProbe.setState({ busy: false });
  }
}

function showRange(target: ModbusTarget, { table, from, to }: RegisterRange): void {
  const { view, ownConnection } = useRegisters.getState();
  showView({ ...view, target }, ownConnection);
  editView({ name: "", table, offset: from, count: Math.min(MOST_REGISTERS, to - from + 1) });
  changeRegisters({ mode: "words" });
}

function describeRun({ run, result, busy }: ProbeState): string {
  if (!run || !result || busy) return "";
  const { target, range } = run;
  if (result.done === result.total) return `Address ${target.address}, from ${range.from} to ${range.to}.`;
  return `Address ${target.address}. Not probed: ${range.from + result.done} to ${range.to}.`;
}

export function ProbeView(): ReactNode {
  const state = useProbe();
  const { table, from, to, run, busy, result, error } = state;
  const fraction = result ? result.done / result.total : 0;
  function submit(event: FormEvent): void {
    event.preventDefault();
    if (!busy) void probe();
  }
  const end = (key: "from" | "to", label: string, text: string): ReactNode => (
    <NumberField
      label={label}
      w={96}
      error={checkNumber(text, ADDRESS).value === undefined}
      value={text}
      onChange={(typed) => useProbe.setState({ [key]: typed })}
    />
  );
  return (
    <>
      <Notice tone="warning">{PROBE_WARNING}</Notice>
      <form onSubmit={submit}>
        <Group gap="xs" align="flex-end">
          <NativeSelect
            label="Table"
            data={TABLE_CHOICES}
            value={table}
            onChange={(event) => useProbe.setState({ table: event.currentTarget.value as TableName })}
          />
          {end("from", "From (base 0)", from)}
          {end("to", "To", to)}
          <Button type="submit" aria-busy={busy}>
            Start the probe
          </Button>
        </Group>
      </form>
      {busy && run && (
        <WorkProgress
          label="Probing…"
          fraction={fraction}
          remainingMs={fraction > 0.02 ? (Date.now() - run.startedAt) * (1 / fraction - 1) : undefined}
          onStop={() => api.call("maps.stopProbe", {})}
        />
      )}
      <ErrorNotice error={error} />
      <Section title="Registers that exist" description={describeRun(state)} flush grow>
        {run && result?.ranges.length ? (
          <div className="register-rows">
            <Table stickyHeader verticalSpacing={1} horizontalSpacing="sm">
              <Table.Thead>
                <Table.Tr>
                  <Table.Th>Base 0</Table.Th>
                  <Table.Th>Base 1</Table.Th>
                  <Table.Th>Count</Table.Th>
                  <Table.Th>
                    <VisuallyHidden>Actions</VisuallyHidden>
                  </Table.Th>
                </Table.Tr>
              </Table.Thead>
              <Table.Tbody>
                {result.ranges.map((range) => (
                  <Table.Tr key={range.from}>
                    <Table.Th scope="row" className="mono" fw="inherit">{`${range.from}–${range.to}`}</Table.Th>
                    <Table.Td className="mono">{`${referenceOf(range.table, range.from)}–${referenceOf(range.table, range.to)}`}</Table.Td>
                    <Table.Td className="mono">{range.to - range.from + 1}</Table.Td>
                    <Table.Td className="map-buttons">
                      <Button
                        variant="subtle"
                        size="compact-xs"
                        aria-label={`Show ${range.from} to ${range.to}`}
                        onClick={() => showRange(run.target, range)}
                      >
                        Show
                      </Button>
                    </Table.Td>
                  </Table.Tr>
                ))}
              </Table.Tbody>
            </Table>
          </div>
        ) : (
          <EmptyState title={result && !busy && !error ? "None in this range" : "Nothing found yet"}>
            For a device with no manual: the probe asks for blocks, and narrows down those that are refused.
          </EmptyState>
        )}
      </Section>
    </>
  );
}
