import { ActionIcon, Table, VisuallyHidden } from "@mantine/core";
import { IconZoomScan } from "@tabler/icons-react";
import { type KeyboardEvent, type ReactNode, useState } from "react";
import { hex } from "../../../../shared/bytes.ts";
import { channelsUpTo } from "../../../../shared/devices/io.ts";
import { registerName } from "../../../../shared/devices/meaning/register-names.ts";
import type { Model } from "../../../../shared/devices/model.ts";
import { referenceOf, TABLES } from "../../../../shared/protocols/register-tables.ts";
import { formatWords, widthOf } from "../../../../shared/tools/registers.ts";
import { editView, useRegisters } from "./registers-store.ts";
import { editValue } from "./value-dialog.tsx";

interface ValueCellProps {
  label: string;
  shown: string | undefined;
  onWrite(text: string): Promise<boolean>;
}

/** Only Enter writes. Leaving the cell, or Escape, drops what was typed. */
function ValueCell({ label, shown, onWrite }: ValueCellProps): ReactNode {
  const [typed, setTyped] = useState<string>();
  async function onKey({ key }: KeyboardEvent): Promise<void> {
    if (key === "Escape") setTyped(undefined);
    if (key !== "Enter" || typed === undefined || !(await onWrite(typed))) return;
    setTyped((now) => (now === typed ? undefined : now));
  }
  return (
    <input
      className="register-field mono"
      aria-label={label}
      placeholder="–"
      spellCheck={false}
      data-edited={typed !== undefined || undefined}
      value={typed ?? shown ?? ""}
      onChange={(event) => setTyped(event.currentTarget.value)}
      onFocus={(event) => event.currentTarget.select()}
      onBlur={() => setTyped(undefined)}
      onKeyDown={onKey}
    />
  );
}

interface RegisterTableProps {
  model: Model | undefined;
  onWrite(offset: number, text: string): Promise<boolean>;
}

export function RegisterTable({ model, onWrite }: RegisterTableProps): ReactNode {
  const { table, offset: first, count, format, names } = useRegisters((state) => state.view);
  const values = useRegisters((state) => state.reading?.words);
  const { bits, writable } = TABLES[table];
  const width = widthOf(table, format);

  function rename(reference: string, name: string): void {
    const { [reference]: _, ...others } = names ?? {};
    editView({ names: name ? { ...others, [reference]: name } : others });
  }

  function row(index: number): ReactNode {
    const offset = first + index;
    const reference = referenceOf(table, offset);
    const words = values?.slice(index, index + width);
    const whole = index + width <= count;
    const shown = words && whole ? formatWords(words, bits ? "unsigned" : format) : undefined;
    return (
      <Table.Tr key={reference}>
        <Table.Td className="mono">
          {offset} <span className="muted">(0x{hex(offset, 4)})</span>
        </Table.Td>
        <Table.Th scope="row" className="mono" fw="inherit">
          {reference}
        </Table.Th>
        <Table.Td>
          <input
            className="register-field register-name"
            aria-label={`Name of ${reference}`}
            maxLength={200}
            spellCheck={false}
            placeholder={registerName(model, table, offset)}
            value={names?.[reference] ?? ""}
            onChange={(event) => rename(reference, event.currentTarget.value)}
          />
        </Table.Td>
        <Table.Td>
          {!whole && <span className="muted">Half a float: read one more</span>}
          {whole && writable && (
            <ValueCell label={`Value of ${reference}`} shown={shown} onWrite={(text) => onWrite(offset, text)} />
          )}
          {whole && !writable && <span className="mono">{shown ?? "–"}</span>}
        </Table.Td>
        <Table.Td className="mono muted">
          {words?.map((word) => (bits ? (word ? "On" : "Off") : hex(word, 4))).join(" ")}
        </Table.Td>
        <Table.Td className="map-buttons">
          <ActionIcon
            variant="subtle"
            color="gray"
            size="sm"
            title="Show every reading, and add it to the map"
            aria-label={`Every reading of ${reference}`}
            onClick={() => {
              const cells = { name: names?.[reference], table, address: String(offset) };
              editValue({ cells, words: values?.slice(index, index + 4) });
            }}
          >
            <IconZoomScan size={14} />
          </ActionIcon>
        </Table.Td>
      </Table.Tr>
    );
  }

  return (
    <div className="register-rows">
      <Table stickyHeader highlightOnHover verticalSpacing={1} horizontalSpacing="sm" layout="fixed">
        <Table.Thead>
          <Table.Tr>
            <Table.Th w={136}>Base 0</Table.Th>
            <Table.Th w={80}>Base 1</Table.Th>
            <Table.Th>Name</Table.Th>
            <Table.Th w="26%">Value</Table.Th>
            <Table.Th w={104}>{bits ? "State" : "On the wire"}</Table.Th>
            <Table.Th w={44}>
              <VisuallyHidden>Actions</VisuallyHidden>
            </Table.Th>
          </Table.Tr>
        </Table.Thead>
        <Table.Tbody>{channelsUpTo(Math.ceil(count / width)).map((index) => row(index * width))}</Table.Tbody>
      </Table>
    </div>
  );
}
