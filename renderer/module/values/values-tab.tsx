import { Button, Menu, Table, TextInput } from "@mantine/core";
import { IconChevronDown, IconTable } from "@tabler/icons-react";
import { type ReactNode, useState } from "react";
import type { ListedModule } from "../../../shared/devices/found-module.ts";
import type { IoPart } from "../../../shared/devices/io.ts";
import { DEMO_METER_MAP } from "../../../shared/devices/mapped/demo-map.ts";
import type { NamedValue } from "../../../shared/devices/mapped/named-value.ts";
import type { MapValue, RegisterMap } from "../../../shared/devices/mapped/register-map.ts";
import { mapOf } from "../../../shared/devices/target.ts";
import { referenceOf } from "../../../shared/protocols/register-tables.ts";
import { api } from "../../app/api.ts";
import type { LiveSubject, SubjectProps } from "../../app/feature.ts";
import { openTab } from "../../app/modules-store.ts";
import { useAction } from "../../components/action.tsx";
import { EmptyState, Section, TabPage } from "../../components/layout.tsx";
import { ErrorNotice } from "../../components/notice.tsx";
import { useProjectMaps } from "../../pages/project/store.ts";
import { takeModule } from "../../pages/tools/registers/follow-module.ts";
import { importMapFile } from "../../pages/tools/registers/import-dialog.tsx";
import { LongTable } from "../../pages/tools/registers/long-table.tsx";
import { giveMap, openMap } from "../../pages/tools/registers/map-actions.ts";
import { EMPTY_MAP } from "../../pages/tools/registers/registers-store.ts";
import { ValueText } from "../../pages/tools/registers/value-text.tsx";
import { IntervalChoice, LiveNotices, LiveTag } from "../io/live.tsx";
import { useLiveIo } from "../io/use-live-io.ts";
import { WriteCell } from "./write-cell.tsx";
import "./values.css";

const PARTS: IoPart[] = ["values"];
const FILTER_FROM = 20;

interface CellsProps {
  module: ListedModule;
  map: RegisterMap;
  value: MapValue;
  reading: NamedValue | undefined;
}

function Cells({ module, map, value, reading }: CellsProps): ReactNode {
  return (
    <>
      <Table.Th scope="row" fw="inherit" translate="no">
        {value.name}
        {value.note && (
          <div className="muted values-note" translate="no">
            {value.note}
          </div>
        )}
      </Table.Th>
      <Table.Td>
        <ValueText reading={reading} />
      </Table.Td>
      <Table.Td className="mono muted">{referenceOf(value.table, value.offset)}</Table.Td>
      <Table.Td>{value.access !== "r" && <WriteCell module={module} map={map} value={value} />}</Table.Td>
    </>
  );
}

async function editInRegisters(module: ListedModule): Promise<void> {
  if (!(await openMap(mapOf(module.target) ?? EMPTY_MAP))) return;
  takeModule(module);
  openTab("registers");
}

function MapMenu({ module, run }: { module: ListedModule; run(action: () => Promise<unknown>): void }): ReactNode {
  const projectMaps = useProjectMaps();
  const hasMap = mapOf(module.target) !== undefined;
  const give = async (map: RegisterMap | undefined): Promise<unknown> => map && giveMap(module.id, map, projectMaps);
  return (
    <Menu position="bottom-end">
      <Menu.Target>
        <Button variant={hasMap ? "default" : "filled"} rightSection={<IconChevronDown size={14} />}>
          {hasMap ? "Map" : "Choose a map"}
        </Button>
      </Menu.Target>
      <Menu.Dropdown mah={320} style={{ overflowY: "auto" }}>
        <Menu.Item onClick={() => run(async () => give(await importMapFile()))}>Import a file…</Menu.Item>
        <Menu.Item onClick={() => run(() => editInRegisters(module))}>
          {hasMap ? "Edit in Registers" : "Make one in Registers"}
        </Menu.Item>
        {hasMap && (
          <Menu.Item onClick={() => run(() => api.call("modules.setMap", { id: module.id, map: null }))}>
            Take the map off this module
          </Menu.Item>
        )}
        {projectMaps.length > 0 && <Menu.Label>In the project</Menu.Label>}
        {projectMaps.map((map) => (
          <Menu.Item key={map.name} onClick={() => run(() => give(map))}>
            <span translate="no">{map.name}</span>
          </Menu.Item>
        ))}
        <Menu.Label>Example</Menu.Label>
        <Menu.Item onClick={() => run(() => give(DEMO_METER_MAP))}>{DEMO_METER_MAP.name}</Menu.Item>
      </Menu.Dropdown>
    </Menu>
  );
}

function LiveValues({ subject, map, menu }: { subject: LiveSubject; map: RegisterMap; menu: ReactNode }): ReactNode {
  const live = useLiveIo(subject, PARTS);
  const [filter, setFilter] = useState("");
  const readings = new Map(live?.reading?.values?.map((reading) => [reading.name, reading]));
  const shown = map.values.filter(({ name }) => name.toLowerCase().includes(filter.trim().toLowerCase()));
  const actions = (
    <>
      {(map.values.length >= FILTER_FROM || filter) && (
        <TextInput
          aria-label="Filter"
          placeholder="Filter"
          w={120}
          value={filter}
          onChange={(event) => setFilter(event.currentTarget.value)}
        />
      )}
      <IntervalChoice />
      {menu}
    </>
  );
  return (
    <>
      <Section title={map.name} description={live && <LiveTag live={live} />} actions={actions} flush grow>
        <LongTable
          head={
            <>
              <Table.Th>Name</Table.Th>
              <Table.Th>Value</Table.Th>
              <Table.Th w={84}>Base 1</Table.Th>
              <Table.Th w={210}>New value</Table.Th>
            </>
          }
          items={shown}
          cells={(value) => (
            <Cells module={subject.module} map={map} value={value} reading={readings.get(value.name)} />
          )}
        />
      </Section>
      <LiveNotices live={live} />
    </>
  );
}

export function ValuesTab({ subject }: SubjectProps): ReactNode {
  const work = useAction((action: () => Promise<unknown>) => action());
  if (subject.kind !== "live") return null;
  const map = mapOf(subject.module.target);
  const menu = <MapMenu module={subject.module} run={work.run} />;
  return (
    <TabPage fill>
      <ErrorNotice error={work.error} />
      {map ? (
        <LiveValues subject={subject} map={map} menu={menu} />
      ) : (
        <EmptyState icon={IconTable} title="This module has no register map" actions={menu}>
          A map names its values. They then show here, and can go into Trends, logs and the project.
        </EmptyState>
      )}
    </TabPage>
  );
}
