import { IconAlertTriangle, IconArrowLeft, IconArrowRight, IconInfoCircle } from "@tabler/icons-react";
import { useVirtualizer, type VirtualItem } from "@tanstack/react-virtual";
import { memo, type ReactNode, type RefObject, useLayoutEffect, useRef } from "react";
import { DIRECTION_LABELS, type TrafficRow } from "../../../shared/tools/traffic-log.ts";
import { clockTime } from "../../components/clock-time.ts";
import { useLocale } from "../language/language-store.ts";
import { useTraffic } from "./traffic-store.ts";

const ROW_HEIGHT = 20;
const ICONS = { sent: IconArrowRight, received: IconArrowLeft, note: IconInfoCircle };

const Row = memo(function Row({ row }: { row: TrafficRow }): ReactNode {
  useLocale();
  const Picture = ICONS[row.direction];
  return (
    <tr data-direction={row.direction} data-problem={row.problem || undefined}>
      <td className="mono muted">{clockTime(row.time)}</td>
      <td title={row.port} translate="no">
        {row.port}
      </td>
      <td>
        <Picture size={12} aria-hidden /> {DIRECTION_LABELS[row.direction]}
      </td>
      <td className="mono" title={row.data} translate="no">
        {row.data}
      </td>
      <td title={row.meaning}>
        {row.problem && <IconAlertTriangle size={12} role="img" aria-label="Problem" />}
        {row.meaning}
      </td>
    </tr>
  );
});

function RowsInSight({ items, following }: { items: VirtualItem[]; following: RefObject<boolean> }): ReactNode {
  const rows = useTraffic((state) => state.shown);
  const body = useRef<HTMLTableSectionElement>(null);
  const before = useRef(rows);

  useLayoutEffect(() => {
    const scroller = body.current?.closest("section");
    // Rows that fell off the top must not pull away the ones being read.
    const dropped = rows[0] ? before.current.indexOf(rows[0]) : 0;
    before.current = rows;
    if (scroller && following.current) scroller.scrollTop = scroller.scrollHeight;
    else if (scroller && dropped > 0) scroller.scrollTop -= dropped * ROW_HEIGHT;
  }, [rows, following]);

  return (
    <tbody ref={body}>
      <tr aria-hidden style={{ height: items[0]?.start ?? 0 }} />
      {items.map(({ index }) => rows[index] && <Row key={rows[index].id} row={rows[index]} />)}
    </tbody>
  );
}

/** Draws only the rows in sight. It follows the end of the log, until the user scrolls away from there. */
export function TrafficRows(): ReactNode {
  // Not the rows themselves: the virtualizer keeps its first closures, and would keep a whole old log with them.
  const count = useTraffic((state) => state.shown.length);
  const scroller = useRef<HTMLElement>(null);
  const following = useRef(true);
  // Spare rows either way keep the view filled between a batch and the scroll event that follows it.
  const items = useVirtualizer({
    count,
    getScrollElement: () => scroller.current,
    estimateSize: () => ROW_HEIGHT,
    overscan: 12,
    useFlushSync: false,
  }).getVirtualItems();

  return (
    <section
      ref={scroller}
      className="traffic-rows"
      aria-label="Frames"
      // biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard scrolls it
      tabIndex={0}
      onScroll={({ currentTarget: { scrollHeight, scrollTop, clientHeight } }) => {
        following.current = scrollHeight - scrollTop - clientHeight < ROW_HEIGHT;
      }}
    >
      <div style={{ height: (count + 1) * ROW_HEIGHT }}>
        <table aria-rowcount={count + 1}>
          <thead>
            <tr>
              <th style={{ width: 104 }}>Time</th>
              <th style={{ width: 116 }}>Port</th>
              <th style={{ width: 92 }}>Direction</th>
              <th style={{ width: "30%" }}>Data</th>
              <th>Meaning</th>
            </tr>
          </thead>
          <RowsInSight items={items} following={following} />
        </table>
      </div>
    </section>
  );
}
