import { Table, UnstyledButton } from "@mantine/core";
import type { ReactNode } from "react";
import { readingsOf } from "../../../../shared/devices/mapped/readings.ts";
import { BYTE_ORDERS, type ByteOrder, type ValueType } from "../../../../shared/devices/mapped/register-map.ts";

interface ReadingsTableProps {
  words: readonly number[];
  type: string | undefined;
  order: string | undefined;
  onPick(type: ValueType, order: ByteOrder): void;
}

export function ReadingsTable({ words, type: chosenType, order: chosenOrder, onPick }: ReadingsTableProps): ReactNode {
  return (
    <Table aria-label="Every reading" verticalSpacing={1} horizontalSpacing={4} fz="xs" className="map-readings">
      <Table.Thead>
        <Table.Tr>
          <Table.Th>Type</Table.Th>
          {BYTE_ORDERS.map((order) => (
            <Table.Th key={order}>{order}</Table.Th>
          ))}
        </Table.Tr>
      </Table.Thead>
      <Table.Tbody>
        {readingsOf(words).map(({ type, texts }) => (
          <Table.Tr key={type}>
            <Table.Th scope="row">{type}</Table.Th>
            {BYTE_ORDERS.map((order) => (
              <Table.Td key={order}>
                {texts[order] !== undefined && (
                  <UnstyledButton
                    translate="no"
                    className="mono"
                    fz="inherit"
                    aria-label={`${type} ${order}: ${texts[order]}`}
                    aria-pressed={type === chosenType && order === (chosenOrder || "ABCD")}
                    onClick={() => onPick(type, order)}
                  >
                    {texts[order]}
                  </UnstyledButton>
                )}
              </Table.Td>
            ))}
          </Table.Tr>
        ))}
      </Table.Tbody>
    </Table>
  );
}
