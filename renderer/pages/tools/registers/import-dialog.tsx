import { Button, Group, Modal, NativeSelect, Radio, Stack, Table, Text, Textarea } from "@mantine/core";
import { type ReactNode, useMemo, useState } from "react";
import { create } from "zustand";
import { NUMBERING_LABELS, NUMBERINGS, type Numbering } from "../../../../shared/devices/mapped/files/addresses.ts";
import { COLUMNS } from "../../../../shared/devices/mapped/files/cells.ts";
import type { MapDraft } from "../../../../shared/devices/mapped/files/draft.ts";
import {
  devicesIn,
  leavesTableOpen,
  mapNameOf,
  numberingsOf,
  type Resolved,
  resolveDraft,
} from "../../../../shared/devices/mapped/files/resolve.ts";
import { readPasted } from "../../../../shared/devices/mapped/files/table-file.ts";
import type { MapValue, RegisterMap } from "../../../../shared/devices/mapped/register-map.ts";
import { describeFault, type FileFault } from "../../../../shared/files/faults.ts";
import { TABLES, type TableName } from "../../../../shared/protocols/register-tables.ts";
import { api } from "../../../app/api.ts";
import { chooseFile } from "../../../app/files/choose-file.ts";
import { useAction } from "../../../components/action.tsx";
import { useFocusReturn } from "../../../components/focus-return.ts";
import { ErrorNotice, Notice, type Tone } from "../../../components/notice.tsx";
import { count } from "../../../components/words.ts";
import { TABLE_CHOICES } from "./table-choices.ts";

const PREVIEW_ROWS = 3;
const MOST_FAULTS = 200;

interface Request {
  /** Absent until something has been pasted. */
  draft?: MapDraft;
  existing: readonly MapValue[];
  resolve(values: MapValue[] | undefined): void;
}

const useRequest = create<{ request?: Request }>(() => ({}));

function review(draft: MapDraft | undefined, existing: readonly MapValue[]): Promise<MapValue[] | undefined> {
  return new Promise((resolve) => useRequest.setState({ request: { draft, existing, resolve } }));
}

/** Undefined when the user cancels. */
export async function importMapFile(): Promise<RegisterMap | undefined> {
  const grant = await chooseFile({ mode: "open", kind: "map" });
  const values = grant && (await review(await api.call("maps.import", { grant: grant.id }), []));
  return grant && values ? { name: mapNameOf(grant.name), values } : undefined;
}

/** The values to add to `existing`. Without `text`, the dialog asks for it. */
export async function importPasted(existing: readonly MapValue[], text?: string): Promise<MapValue[] | undefined> {
  return review(text === undefined ? undefined : readPasted(text, "The pasted text"), existing);
}

function Faults({ title, tone, faults }: { title: string; tone: Tone; faults: readonly FileFault[] }): ReactNode {
  if (faults.length === 0) return null;
  return (
    <Notice tone={tone} title={title}>
      <Text component="div" size="xs" className="map-faults" tabIndex={0} role="group" aria-label={title}>
        {faults.slice(0, MOST_FAULTS).map(describeFault).join("\n")}
      </Text>
    </Notice>
  );
}

function Example({ values }: Resolved): ReactNode {
  if (values.length === 0) return <span className="muted">No row can be read this way.</span>;
  return values.slice(0, PREVIEW_ROWS).map(({ name, table, offset }) => (
    <div key={name}>
      <span translate="no">{`${name}: `}</span>
      {`${TABLES[table].noun} ${offset}`}
    </div>
  ));
}

function Review({ draft, existing, resolve }: Required<Request>): ReactNode {
  const devices = useMemo(() => devicesIn(draft), [draft]);
  const [device, setDevice] = useState(devices[0]);
  const [table, setTable] = useState(draft.table ?? (draft.kind === "table" ? "holding" : undefined));
  const [chosen, setChosen] = useState<Numbering>();
  const likely = useMemo(() => numberingsOf(draft, draft.table), [draft]);
  const numbering = chosen ?? (likely.length === 1 ? likely[0] : undefined);
  // An unlikely numbering stays on offer wherever it reads something, as the file may be one of a kind.
  const readings = useMemo(() => {
    const offered = draft.rows.every(({ cells }) => cells.numbering)
      ? likely
      : [...new Set([...likely, ...NUMBERINGS])];
    return offered
      .map((option) => ({ option, ...resolveDraft(draft, { numbering: option, table, device }, existing) }))
      .filter(({ option, values }) => likely.includes(option) || values.length > 0);
  }, [draft, likely, table, device, existing]);
  const result = readings.find(({ option }) => option === numbering);
  const asksTable = leavesTableOpen(draft, numbering ?? "base0");
  const ready = result && result.values.length > 0 && (!asksTable || table !== undefined);

  return (
    <Stack gap="sm">
      {(asksTable || devices.length > 1) && (
        <Group gap="xs">
          {asksTable && (
            <NativeSelect
              label="Table of rows that name none"
              data={[...(table ? [] : [{ value: "", label: "Choose…" }]), ...TABLE_CHOICES]}
              value={table ?? ""}
              onChange={(event) => setTable(event.currentTarget.value as TableName)}
            />
          )}
          {devices.length > 1 && (
            <NativeSelect
              label="Device"
              data={devices}
              value={device}
              onChange={(event) => setDevice(event.currentTarget.value)}
            />
          )}
        </Group>
      )}
      <Radio.Group
        label={
          likely.length > 1 ? "The addresses can mean more than one thing. Which does the manual use?" : "Numbering"
        }
        value={numbering ?? null}
        onChange={(value) => setChosen(value as Numbering)}
      >
        <Table verticalSpacing={4} className="map-numberings">
          <Table.Tbody>
            {readings.map((reading) => (
              <Table.Tr key={reading.option}>
                <Table.Td w={140}>
                  <Radio value={reading.option} label={NUMBERING_LABELS[reading.option]} />
                </Table.Td>
                <Table.Td fz="xs">
                  <Example {...reading} />
                </Table.Td>
                <Table.Td w={90} fz="xs" className="muted">
                  {count(reading.values.length, "value")}
                </Table.Td>
              </Table.Tr>
            ))}
          </Table.Tbody>
        </Table>
        <Text size="xs" c="dimmed">
          The numbers shown are those that are sent, counting from 0.
        </Text>
      </Radio.Group>
      <Faults tone="warning" title={`Rows left out: ${result?.skipped.length}`} faults={result?.skipped ?? []} />
      <Faults tone="info" title="Worth knowing" faults={result?.notices ?? []} />
      <Group justify="flex-end" gap="xs">
        <Button variant="default" onClick={() => resolve(undefined)}>
          Cancel
        </Button>
        <Button disabled={!ready} onClick={() => resolve(result?.values)}>
          {result ? `Import ${count(result.values.length, "value")}` : "Import"}
        </Button>
      </Group>
    </Stack>
  );
}

function PasteStep({ request }: { request: Request }): ReactNode {
  const [text, setText] = useState("");
  const next = useAction(() =>
    useRequest.setState({ request: { ...request, draft: readPasted(text, "The pasted text") } }),
  );
  return (
    <Stack gap="sm">
      <Textarea
        label="Rows from a spreadsheet"
        description={`With their header row, or else in this order: ${COLUMNS.slice(0, 11).join(", ")}.`}
        data-autofocus
        rows={8}
        spellCheck={false}
        classNames={{ input: "mono" }}
        value={text}
        onChange={(event) => setText(event.currentTarget.value)}
      />
      <ErrorNotice error={next.error} />
      <Group justify="flex-end" gap="xs">
        <Button variant="default" onClick={() => request.resolve(undefined)}>
          Cancel
        </Button>
        <Button disabled={text.trim() === ""} onClick={() => next.run()}>
          Next
        </Button>
      </Group>
    </Stack>
  );
}

function OpenDialog({ request }: { request: Request }): ReactNode {
  useFocusReturn();
  const { draft, existing } = request;
  function finish(values: MapValue[] | undefined): void {
    useRequest.setState({ request: undefined });
    request.resolve(values);
  }
  return (
    <Modal opened size={680} title="Import values" closeOnClickOutside={false} onClose={() => finish(undefined)}>
      {draft ? (
        <Review draft={draft} existing={existing} resolve={finish} />
      ) : (
        <PasteStep request={{ ...request, resolve: finish }} />
      )}
    </Modal>
  );
}

export function ImportDialog(): ReactNode {
  const { request } = useRequest();
  return request && <OpenDialog request={request} />;
}
