import { Button, Group, Modal, NativeSelect, Stack, Text, TextInput } from "@mantine/core";
import { type FormEvent, type ReactNode, useState } from "react";
import { create } from "zustand";
import { hex } from "../../../../shared/bytes.ts";
import { NUMBERING_LABELS, type Numbering, parseAddress } from "../../../../shared/devices/mapped/files/addresses.ts";
import { CellFault, type Cells, type Column, valueOfCells } from "../../../../shared/devices/mapped/files/cells.ts";
import {
  BYTE_ORDERS,
  type MapValue,
  MOST_VALUES,
  VALUE_TYPES,
} from "../../../../shared/devices/mapped/register-map.ts";
import { hasCode, MultidropError } from "../../../../shared/errors.ts";
import { TABLES, type TableName } from "../../../../shared/protocols/register-tables.ts";
import { api } from "../../../app/api.ts";
import { useAction } from "../../../components/action.tsx";
import { useFocusReturn } from "../../../components/focus-return.ts";
import { ErrorNotice } from "../../../components/notice.tsx";
import { editMap } from "./map-actions.ts";
import { ReadingsTable } from "./readings-table.tsx";
import { requireTarget, useRegisters } from "./registers-store.ts";
import { TABLE_CHOICES } from "./table-choices.ts";

interface Request {
  cells: Cells;
  /** The value that it replaces. Absent for a new one. */
  replaces?: MapValue;
  /** Its registers, where they have been read already. */
  words?: number[];
}

const useRequest = create<{ request?: Request }>(() => ({}));

export function editValue(request: Request): void {
  useRequest.setState({ request });
}

type Choices = readonly (string | { value: string; label: string })[];

const labelled = (labels: Record<string, string>): Choices =>
  Object.entries(labels).map(([value, label]) => ({ value, label }));
const ACCESS_CHOICES = labelled({
  r: "Read only",
  rw: "Read and write",
  w: "Write only",
  setting: "Setting, kept in the project",
});
const BYTE_CHOICES = labelled({ "": "Both", low: "Low", high: "High" });

/** The cells that count for this table and type. The others keep their text, in case the user goes back. */
function usedCells(cells: Cells): Cells {
  const { bits, writable } = TABLES[(cells.table ?? "holding") as TableName];
  const { length, bit, byte, scale, offset, invalid, order, unit, ...common } = cells;
  const type = bits ? "bool" : (cells.type ?? "uint16");
  const always = { ...common, type, access: writable ? cells.access : "r" };
  if (type === "bool") return bits ? always : { ...always, order, bit };
  if (type === "string") return { ...always, order, length };
  return { ...always, order, scale, offset, unit, invalid, ...(type.endsWith("int16") && { byte }) };
}

function check(cells: Cells, replaces: MapValue | undefined): MapValue | CellFault {
  const { values } = useRegisters.getState().map;
  const hasComma = `${cells.scale}${cells.offset}`.includes(",");
  try {
    const value = valueOfCells(cells, {
      numbering: "base0",
      table: "holding",
      decimalMark: hasComma ? undefined : ".",
    });
    if (values.some((other) => other !== replaces && other.name === value.name)) {
      return new CellFault("name", "Another value has this name.");
    }
    const isFull = !replaces && values.length >= MOST_VALUES;
    return isFull ? new CellFault(undefined, `A map holds at most ${MOST_VALUES} values.`) : value;
  } catch (error) {
    if (error instanceof CellFault) return error;
    throw error;
  }
}

/** As many as a 64-bit value takes, or as many as the device has there. */
async function readWords(cells: Cells): Promise<number[]> {
  const place = parseAddress(cells.address?.trim() ?? "", cells.numbering as Numbering);
  if (!place) throw new MultidropError("usage", "Give the address first.");
  const from = { target: requireTarget(), table: place.table ?? (cells.table as TableName), offset: place.offset };
  for (const count of [4, 2]) {
    try {
      return await api.call("registers.read", { ...from, count });
    } catch (error) {
      if (!hasCode(error, "refused", "invalid-value")) throw error;
    }
  }
  return api.call("registers.read", { ...from, count: 1 });
}

/** What a text field and a list both take. */
interface CellProps {
  label: string;
  error: boolean;
  value: string;
  onChange(event: { currentTarget: { value: string } }): void;
}

function OpenDialog({ request }: { request: Request }): ReactNode {
  useFocusReturn();
  const { replaces } = request;
  const [cells, setCells] = useState<Cells>({ numbering: "base0", type: "uint16", access: "r", ...request.cells });
  const [words, setWords] = useState(request.words);
  const [tried, setTried] = useState(false);
  const read = useAction(async () => setWords(await readWords(cells)));
  const used = usedCells(cells);
  const result = check(used, replaces);
  const fault = tried && result instanceof CellFault ? result : undefined;
  const { bits, writable } = TABLES[cells.table as TableName];
  const close = (): void => useRequest.setState({ request: undefined });

  function edit(column: Column, text: string): void {
    const next = { ...cells, [column]: text };
    const named = next.numbering === "40001" && column !== "table" && (next.address ?? "").length >= 5;
    setCells({ ...next, table: (named && parseAddress(next.address ?? "", "40001")?.table) || next.table });
    if (["address", "table", "numbering"].includes(column)) setWords(undefined);
  }
  function submit(event: FormEvent): void {
    event.preventDefault();
    setTried(true);
    if (result instanceof CellFault) return;
    const { values } = useRegisters.getState().map;
    editMap({ values: replaces ? values.map((value) => (value === replaces ? result : value)) : [...values, result] });
    close();
  }
  const common = (column: Column, label: string): CellProps => ({
    label,
    error: fault?.field === column,
    value: used[column] ?? "",
    onChange: (event) => edit(column, event.currentTarget.value),
  });
  const text = (column: Column, label: string, width: number, placeholder?: string): ReactNode =>
    column in used && <TextInput {...common(column, label)} w={width} placeholder={placeholder} spellCheck={false} />;
  const choice = (column: Column, label: string, data: Choices, disabled = false): ReactNode => (
    <NativeSelect {...common(column, label)} data={data} disabled={disabled} />
  );

  return (
    <Modal
      opened
      size={840}
      title={replaces ? "Edit the value" : "Add a value to the map"}
      onClose={close}
      closeOnClickOutside={false}
    >
      <Stack gap="xs" renderRoot={(props) => <form {...props} onSubmit={submit} />}>
        <Group gap="xs" align="flex-end">
          <TextInput {...common("name", "Name")} flex={1} miw={160} data-autofocus />
          {choice("table", "Table", TABLE_CHOICES)}
          <TextInput {...common("address", "Register")} w={90} classNames={{ input: "mono" }} />
          {choice("numbering", "Numbering", labelled(NUMBERING_LABELS))}
          {choice("access", "Access", ACCESS_CHOICES, !writable)}
        </Group>
        <Group gap="xs" align="flex-end">
          {choice("type", "Type", VALUE_TYPES, bits)}
          {"order" in used && choice("order", "Order", BYTE_ORDERS)}
          {"byte" in used && choice("byte", "Byte", BYTE_CHOICES)}
          {text("length", "Length (registers)", 120)}
          {text("bit", "Bit", 80, "Any")}
          {text("scale", "Scale", 80, "1")}
          {text("offset", "Offset", 80, "0")}
          {text("unit", "Unit", 70)}
          {text("invalid", "Raw “no value”", 104)}
          <TextInput {...common("note", "Note")} flex={1} miw={120} />
        </Group>
        {fault && (
          <Text size="xs" c="var(--danger)" role="alert">
            {fault.field ? `${fault.field}: ${fault.message}` : fault.message}
          </Text>
        )}
        <ErrorNotice error={read.error} />
        {words && !bits && (
          <>
            <Text size="xs" c="dimmed">
              {`The registers hold ${words.map((word) => hex(word, 4)).join(" ")}. Pick the reading that makes sense.`}
            </Text>
            <ReadingsTable
              words={words}
              type={cells.type}
              order={cells.order}
              onPick={(type, order) =>
                setCells({ ...cells, type, order, length: cells.length || String(words.length) })
              }
            />
          </>
        )}
        <Group gap="xs" mt="xs">
          {!bits && (
            <Button variant="default" aria-busy={read.busy} onClick={() => read.run()}>
              Show every reading
            </Button>
          )}
          <Button variant="default" ml="auto" onClick={close}>
            Cancel
          </Button>
          <Button type="submit">{replaces ? "Change" : "Add"}</Button>
        </Group>
      </Stack>
    </Modal>
  );
}

export function ValueDialog(): ReactNode {
  const { request } = useRequest();
  return request && <OpenDialog request={request} />;
}
