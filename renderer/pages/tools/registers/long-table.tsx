import { Table } from "@mantine/core";
import { useVirtualizer } from "@tanstack/react-virtual";
import { type ReactNode, useRef } from "react";

const ROW_HEIGHT = 27;
const SPARE_ROWS = 20;

interface LongTableProps<Item> {
  /** The heading cells. Their widths decide the columns. */
  head: ReactNode;
  items: readonly Item[];
  cells(item: Item, index: number): ReactNode;
}

/** Draws only the rows near those on show: a map can have thousands. */
export function LongTable<Item extends { name: string }>({ head, items, cells }: LongTableProps<Item>): ReactNode {
  const scroller = useRef<HTMLDivElement>(null);
  const virtualizer = useVirtualizer({
    count: items.length,
    getScrollElement: () => scroller.current,
    estimateSize: () => ROW_HEIGHT,
    overscan: SPARE_ROWS,
  });
  const rows = virtualizer.getVirtualItems();
  const spacer = (height: number): ReactNode => height > 0 && <tr aria-hidden style={{ height }} />;
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: a table of read-only values must scroll by keyboard too
    <div className="register-rows" ref={scroller} tabIndex={0}>
      <Table
        stickyHeader
        highlightOnHover
        verticalSpacing={1}
        horizontalSpacing="sm"
        layout="fixed"
        aria-rowcount={items.length + 1}
      >
        <Table.Thead>
          <Table.Tr>{head}</Table.Tr>
        </Table.Thead>
        <Table.Tbody>
          {spacer(rows[0]?.start ?? 0)}
          {rows.map(({ index }) => {
            const item = items[index] as Item;
            return (
              <Table.Tr key={item.name} ref={virtualizer.measureElement} data-index={index} aria-rowindex={index + 2}>
                {cells(item, index)}
              </Table.Tr>
            );
          })}
          {spacer(virtualizer.getTotalSize() - (rows.at(-1)?.end ?? 0))}
        </Table.Tbody>
      </Table>
    </div>
  );
}
