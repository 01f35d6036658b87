import { IconAlertTriangle, IconArrowLeft, IconArrowRight, IconInfoCircle } from "@tabler/icons-react";
import { useVirtualizer, type VirtualItem } from "@tanstack/react-virtual";
import { memo, type ReactNode, type RefObject, useLayoutEffect, useRef } from "react";
import { DIRECTION_LABELS, type TrafficRow } from "../../shared/tools/traffic-log.ts";
import { clockTime } from "./clock-time.ts";

const ROW_HEIGHT = 20;
const ICONS = { sent: IconArrowRight, received: IconArrowLeft, note: IconInfoCircle };

const Row = memo(function Row({ row }: { row: TrafficRow }): ReactNode {
  const Picture = ICONS[row.direction];
  return (
    <tr data-direction={row.direction} data-problem={row.problem || undefined}>
      <td className="mono muted">{clockTime(row.time)}</td>
      <td title={row.port}>{row.port}</td>
      <td>
        <Picture size={12} aria-hidden /> {DIRECTION_LABELS[row.direction]}
      </td>
      <td className="mono" title={row.data}>
        {row.data}
      </td>
      <td title={row.meaning}>
        {row.problem && <IconAlertTriangle size={12} role="img" aria-label="Problem" />}
        {row.meaning}
      </td>
    </tr>
  );
});

/** Stands for the rows above those in sight. */
function Spacer({ height }: { height: number }): ReactNode {
  return <tr aria-hidden style={{ height }} />;
}

/** The virtualizer keeps its first options for good. Made here, they do not hold on to the rows of that time. */
function useRowsInSight(scroller: RefObject<HTMLElement | null>, count: number): VirtualItem[] {
  // Spare rows either way keep the view filled between a batch and the scroll event that follows it.
  return useVirtualizer({
    count,
    getScrollElement: () => scroller.current,
    estimateSize: () => ROW_HEIGHT,
    overscan: 12,
    useFlushSync: false,
  }).getVirtualItems();
}

/** Draws only the rows in sight. It follows the end of the log, until the user scrolls away from there. */
export function TrafficRows({ rows }: { rows: readonly TrafficRow[] }): ReactNode {
  const scroller = useRef<HTMLElement>(null);
  const following = useRef(true);
  const before = useRef(rows);
  const items = useRowsInSight(scroller, rows.length);

  useLayoutEffect(() => {
    const element = scroller.current;
    // Rows that fell off the top must not pull away the ones being read.
    const dropped = rows[0] ? before.current.indexOf(rows[0]) : 0;
    before.current = rows;
    if (element && following.current) element.scrollTop = element.scrollHeight;
    else if (element && dropped > 0) element.scrollTop -= dropped * ROW_HEIGHT;
  }, [rows]);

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
      <div style={{ height: (rows.length + 1) * ROW_HEIGHT }}>
        <table aria-rowcount={rows.length + 1}>
          <thead>
            <tr>
              <th style={{ width: 104 }}>Time</th>
              <th style={{ width: 116 }}>Port</th>
              <th style={{ width: 92 }}>Direction</th>
              <th style={{ width: "30%" }}>Data</th>
              <th>Meaning</th>
            </tr>
          </thead>
          <tbody>
            <Spacer height={items[0]?.start ?? 0} />
            {items.map(({ index }) => rows[index] && <Row key={rows[index].id} row={rows[index]} />)}
          </tbody>
        </table>
      </div>
    </section>
  );
}
