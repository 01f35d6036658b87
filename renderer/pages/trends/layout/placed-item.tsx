import { type CSSProperties, type KeyboardEvent, type PointerEvent, type ReactNode, useState } from "react";
import type { TrendChannel } from "../../../../shared/tools/trends/channels.ts";
import { type LayoutItem, placedAt } from "../../../../shared/tools/trends/layout.ts";
import { Indicator } from "../gauges.tsx";

const ARROWS: Record<string, [x: number, y: number]> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};
const LONG_STEP = 10;

interface PlacedItemProps {
  item: LayoutItem;
  /** Undefined once it has been removed from the trend. */
  channel: TrendChannel | undefined;
  arranging: boolean;
  selected: boolean;
  onSelect(): void;
  onMove(item: LayoutItem): void;
  onRemove(): void;
}

export function PlacedItem({
  item,
  channel,
  arranging,
  selected,
  onSelect,
  onMove,
  onRemove,
}: PlacedItemProps): ReactNode {
  const [drag, setDrag] = useState<{ startX: number; startY: number; item: LayoutItem }>();
  const { x, y } = drag?.item ?? item;
  const style = { "--x": `${x}%`, "--y": `${y}%` } as CSSProperties;
  const content = channel ? (
    <Indicator channel={channel} shape={item.shape} />
  ) : (
    <span className="gauge muted" data-gap>
      Channel removed
    </span>
  );
  if (!arranging) {
    return (
      <figure className="layout-item" style={{ ...style, margin: 0 }} aria-label={channel?.alias}>
        {content}
      </figure>
    );
  }

  function follow({ currentTarget, clientX, clientY }: PointerEvent<HTMLElement>): void {
    const stage = currentTarget.parentElement;
    if (!drag || !stage) return;
    const percent = (moved: number, room: number): number => (100 * moved) / Math.max(1, room);
    const right = percent(clientX - drag.startX, stage.clientWidth - currentTarget.offsetWidth);
    const down = percent(clientY - drag.startY, stage.clientHeight - currentTarget.offsetHeight);
    setDrag({ ...drag, item: placedAt(item, item.x + right, item.y + down) });
  }
  function press(event: KeyboardEvent): void {
    if (event.key === "Delete" || event.key === "Backspace") onRemove();
    const arrow = ARROWS[event.key];
    if (!arrow) return;
    event.preventDefault();
    const step = event.shiftKey ? LONG_STEP : 1;
    onMove(placedAt(item, x + arrow[0] * step, y + arrow[1] * step));
  }
  return (
    <button
      type="button"
      className="layout-item"
      style={style}
      aria-pressed={selected}
      // biome-ignore lint/a11y/noAutofocus: an item that was just placed is moved next
      autoFocus={selected}
      onFocus={onSelect}
      onKeyDown={press}
      onPointerDown={(event) => {
        if (event.button !== 0) return;
        event.currentTarget.setPointerCapture(event.pointerId);
        setDrag({ startX: event.clientX, startY: event.clientY, item });
      }}
      onPointerMove={follow}
      onPointerUp={() => (x !== item.x || y !== item.y) && onMove(placedAt(item, x, y))}
      onLostPointerCapture={() => setDrag(undefined)}
    >
      {content}
    </button>
  );
}
