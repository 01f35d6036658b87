import { ActionIcon, Button, Checkbox, Group, Menu, Table, TextInput, VisuallyHidden } from "@mantine/core";
import { useWindowEvent } from "@mantine/hooks";
import { IconChevronDown, IconPencil, IconTable, IconTrash } from "@tabler/icons-react";
import { type FormEvent, type ReactNode, useState } from "react";
import { DEMO_METER_MAP } from "../../../../shared/devices/mapped/demo-map.ts";
import { cellsOfValue } from "../../../../shared/devices/mapped/files/cells.ts";
import type { NamedValue } from "../../../../shared/devices/mapped/named-value.ts";
import {
  describeType,
  LONGEST_MAP_NAME,
  type MapValue,
  sizeOf,
} from "../../../../shared/devices/mapped/register-map.ts";
import { referenceOf } from "../../../../shared/protocols/register-tables.ts";
import { useAction } from "../../../components/action.tsx";
import { EmptyState, Section } from "../../../components/layout.tsx";
import { ErrorNotice, Tag } from "../../../components/notice.tsx";
import { count } from "../../../components/words.ts";
import { useProjectMaps } from "../../project/store.ts";
import { importMapFile, importPasted } from "./import-dialog.tsx";
import { LongTable } from "./long-table.tsx";
import { applyToDevice, editMap, exportMap, hasUnkeptMap, openMap, saveInProject } from "./map-actions.ts";
import { ReadControls, useReadStatus } from "./polling.tsx";
import { EMPTY_MAP, readShown, useRegisters } from "./registers-store.ts";
import { editValue } from "./value-dialog.tsx";
import { ValueText } from "./value-text.tsx";

const ACCESS_LABELS = { r: "Read", rw: "Read, write", w: "Write", setting: "Setting" };

const valuesNow = (): MapValue[] => useRegisters.getState().map.values;

/** It starts where the last one ends, and is of its kind. */
function addValue(): void {
  const last = valuesNow().at(-1);
  const like = last ? { ...cellsOfValue(last), address: String(last.offset + sizeOf(last)) } : { table: "holding" };
  editValue({ cells: { ...like, name: "", note: "" } });
}

async function importFile(): Promise<void> {
  const map = await importMapFile();
  // It is not kept anywhere yet in this form, so it counts as an edit.
  if (map && (await openMap(EMPTY_MAP))) editMap(map);
}

async function paste(text?: string): Promise<void> {
  const added = await importPasted(valuesNow(), text);
  if (added) editMap({ values: [...valuesNow(), ...added] });
}

interface CellsProps {
  value: MapValue;
  reading: NamedValue | undefined;
  onRemove(value: MapValue): void;
}

function Cells({ value, reading, onRemove }: CellsProps): ReactNode {
  return (
    <>
      <Table.Th scope="row" fw="inherit" title={value.note} translate="no">
        {value.name}
      </Table.Th>
      <Table.Td>
        <ValueText reading={reading} />
      </Table.Td>
      <Table.Td className="mono">
        {referenceOf(value.table, value.offset)} <span className="muted">({value.offset})</span>
      </Table.Td>
      <Table.Td className="muted">{describeType(value)}</Table.Td>
      <Table.Td className="muted">{ACCESS_LABELS[value.access]}</Table.Td>
      <Table.Td className="map-buttons">
        <ActionIcon
          variant="subtle"
          color="gray"
          size="sm"
          aria-label={`Edit ${value.name}`}
          onClick={() => editValue({ cells: cellsOfValue(value), replaces: value })}
        >
          <IconPencil size={14} />
        </ActionIcon>
        <ActionIcon
          variant="subtle"
          color="gray"
          size="sm"
          aria-label={`Remove ${value.name}`}
          onClick={() => onRemove(value)}
        >
          <IconTrash size={14} />
        </ActionIcon>
      </Table.Td>
    </>
  );
}

export function MapView(): ReactNode {
  const map = useRegisters((state) => state.map);
  const readings = useRegisters(({ reading }) => reading?.values);
  const error = useRegisters((state) => state.error);
  const isUnkept = useRegisters(hasUnkeptMap);
  const readStatus = useReadStatus();
  const projectMaps = useProjectMaps();
  const work = useAction((action: () => unknown) => action());
  const [removal, setRemoval] = useState<{ name: string; before: MapValue[]; after: MapValue[] }>();
  const isEmpty = map.values.length === 0;
  const run = (action: () => unknown) => (): void => void work.run(action);

  useWindowEvent("paste", ({ target, clipboardData }) => {
    const text = clipboardData?.getData("text/plain");
    const isTyping = target instanceof Element && target.closest("input, textarea, [role=dialog]");
    if (text && !isTyping) void work.run(() => paste(text));
  });
  function remove(value: MapValue): void {
    const before = valuesNow();
    const after = before.filter((other) => other !== value);
    editMap({ values: after });
    setRemoval({ name: value.name, before, after });
  }
  function submit(event: FormEvent): void {
    event.preventDefault();
    work.clearError();
    if (!isEmpty) void readShown();
  }

  const actions = (
    <>
      {removal?.after === map.values && (
        <Button variant="subtle" title={removal.name} onClick={() => editMap({ values: removal.before })}>
          Undo the removal
        </Button>
      )}
      <Button variant="default" onClick={addValue}>
        Add a value…
      </Button>
      <Button variant="default" disabled={isEmpty} onClick={run(() => applyToDevice(projectMaps))}>
        Use for this device
      </Button>
    </>
  );
  return (
    <>
      <form id="register-form" onSubmit={submit}>
        <Group gap="xs">
          <TextInput
            aria-label="Name of the map"
            w={170}
            maxLength={LONGEST_MAP_NAME}
            value={map.name}
            onChange={(event) => editMap({ name: event.currentTarget.value })}
          />
          <Menu position="bottom-start">
            <Menu.Target>
              <Button variant="default" rightSection={<IconChevronDown size={14} />}>
                Maps
              </Button>
            </Menu.Target>
            <Menu.Dropdown mah={320} style={{ overflowY: "auto" }}>
              <Menu.Item onClick={run(() => openMap(EMPTY_MAP))}>New map</Menu.Item>
              <Menu.Item onClick={run(importFile)}>Import a file…</Menu.Item>
              <Menu.Item onClick={run(paste)}>Paste from a spreadsheet…</Menu.Item>
              <Menu.Item disabled={isEmpty} onClick={run(exportMap)}>
                Export CSV…
              </Menu.Item>
              <Menu.Item disabled={isEmpty} onClick={run(() => saveInProject(projectMaps))}>
                Keep in the project
              </Menu.Item>
              {projectMaps.length > 0 && <Menu.Label>In the project</Menu.Label>}
              {projectMaps.map((kept) => (
                <Menu.Item key={kept.name} onClick={run(() => openMap(kept))}>
                  <span translate="no">{kept.name}</span>
                </Menu.Item>
              ))}
              <Menu.Label>Example</Menu.Label>
              <Menu.Item onClick={run(() => openMap(DEMO_METER_MAP))}>{DEMO_METER_MAP.name}</Menu.Item>
            </Menu.Dropdown>
          </Menu>
          <Checkbox
            label="Read across gaps"
            title="Fewer requests, but registers between the values are read too."
            checked={map.maxGap !== 0}
            onChange={(event) => editMap({ maxGap: event.currentTarget.checked ? undefined : 0 })}
          />
          <ReadControls disabled={isEmpty} />
        </Group>
      </form>
      <ErrorNotice error={work.error ?? error} />
      <Section
        title={count(map.values.length, "value")}
        description={
          <Group gap="xs">
            {isUnkept && (
              <Tag tone="warning" title="Use it for a device, keep it in the project, or export it.">
                Not kept yet
              </Tag>
            )}
            {readStatus}
          </Group>
        }
        actions={actions}
        flush
        grow
      >
        {isEmpty ? (
          <EmptyState
            icon={IconTable}
            title="A map names a device's values"
            actions={
              <>
                <Button onClick={run(importFile)}>Import a file…</Button>
                <Button variant="default" onClick={run(paste)}>
                  Paste from a spreadsheet…
                </Button>
              </>
            }
          >
            Import CSV, an ioBroker table or Home Assistant's YAML, or add the values one by one.
          </EmptyState>
        ) : (
          <LongTable
            head={
              <>
                <Table.Th>Name</Table.Th>
                <Table.Th w="20%">Value</Table.Th>
                <Table.Th w={144}>Base 1 (base 0)</Table.Th>
                <Table.Th w="19%">Type</Table.Th>
                <Table.Th w={104}>Access</Table.Th>
                <Table.Th w={68}>
                  <VisuallyHidden>Actions</VisuallyHidden>
                </Table.Th>
              </>
            }
            items={map.values}
            cells={(value, index) => <Cells value={value} reading={readings?.[index]} onRemove={remove} />}
          />
        )}
      </Section>
    </>
  );
}
