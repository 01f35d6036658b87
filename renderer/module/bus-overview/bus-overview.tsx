import { Button, Switch, Table } from "@mantine/core";
import { IconPlug } from "@tabler/icons-react";
import { type ReactNode, useMemo } from "react";
import { create } from "zustand";
import { shortName } from "../../app/module-names.ts";
import { useModules } from "../../app/modules-store.ts";
import { modulesOn, searchPort } from "../../app/port-actions.ts";
import { compareModules } from "../../app/window/tree-groups.ts";
import { ActionButton, runReported } from "../../components/action.tsx";
import { EmptyState, Section, TabPage } from "../../components/layout.tsx";
import { count } from "../../components/words.ts";
import { useProject } from "../../pages/project/store.ts";
import { stopWork } from "../../pages/project/work-store.ts";
import { EntryRow, ModuleRow } from "./bus-row.tsx";
import { type BusRow, compareBus, useBusRows, useComparing, useFirstComparison } from "./project-state.ts";

/** A round of more modules than this takes so long that every value would be stale. */
const MOST_POLLED_AT_ONCE = 24;

/** By port, and for this run only: after a start, nothing is sent until the user asks. */
const useSwitchedOn = create<Record<string, boolean>>(() => ({}));

function CompareButton({ rows }: { rows: readonly BusRow[] }): ReactNode {
  const comparing = useComparing();
  const ids = rows.flatMap(({ entry }) => entry?.id ?? []);
  if (ids.length === 0) return null;
  return (
    <Button
      variant="default"
      aria-busy={comparing}
      onClick={() => runReported(comparing ? stopWork : () => compareBus(ids))}
    >
      {comparing ? "Stop comparing" : "Compare with the project"}
    </Button>
  );
}

export function BusOverview({ port }: { port: string }): ReactNode {
  const listed = useModules((state) => state.modules);
  const modules = useMemo(() => modulesOn(port, listed).sort(compareModules), [port, listed]);
  const rows = useBusRows(port, modules);
  const withProject = useProject(({ project }) => project.modules.length > 0);
  const live = useSwitchedOn((ports) => ports[port] === true);
  useFirstComparison(live, rows);

  const server = listed.find(({ id }) => id === modules[0]?.behind);
  const search = (
    <ActionButton variant={rows.length === 0 ? "filled" : "default"} action={() => searchPort(port)}>
      {server ? "Search this bus" : "Search this port…"}
    </ActionButton>
  );
  if (rows.length === 0) {
    return (
      <TabPage fill>
        <EmptyState icon={IconPlug} title={`No modules are listed on ${port}`} actions={search}>
          Once a search has found them, this page shows their inputs, outputs and watchdogs side by side.
        </EmptyState>
      </TabPage>
    );
  }

  const actions = (
    <>
      <Switch
        label="Live values"
        checked={live}
        disabled={modules.length === 0}
        onChange={(event) => useSwitchedOn.setState({ [port]: event.currentTarget.checked })}
      />
      <CompareButton rows={rows} />
      {search}
    </>
  );
  const reach = modules.length > MOST_POLLED_AT_ONCE ? "in-view" : "all";
  const title = server ? `Bus behind ${shortName(server)}` : `Bus on ${port}`;
  return (
    <TabPage>
      <Section title={title} description={count(modules.length, "module")} actions={actions} flush>
        <Table aria-label="Modules on this bus" className="bus-table">
          <Table.Thead>
            <Table.Tr>
              <Table.Th>Address</Table.Th>
              <Table.Th>Module</Table.Th>
              <Table.Th className="bus-inputs">Inputs</Table.Th>
              <Table.Th className="bus-outputs">Outputs</Table.Th>
              <Table.Th>Watchdog</Table.Th>
              {withProject && <Table.Th>Project</Table.Th>}
            </Table.Tr>
          </Table.Thead>
          <Table.Tbody>
            {rows.map((row) => {
              const { module, entry } = row;
              if (!module) return entry && <EntryRow key={entry.id} entry={entry} row={row} />;
              const polling = live ? reach : "none";
              return (
                <ModuleRow key={module.id} module={module} row={row} polling={polling} withProject={withProject} />
              );
            })}
          </Table.Tbody>
        </Table>
      </Section>
    </TabPage>
  );
}
