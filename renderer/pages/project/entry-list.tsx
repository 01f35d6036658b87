import { useVirtualizer } from "@tanstack/react-virtual";
import { type KeyboardEvent, type ReactNode, useEffect, useId, useRef } from "react";
import { modelOf } from "../../../shared/project/entry-model.ts";
import { addressOf, type Entry } from "../../../shared/project/project.ts";
import { select } from "../../app/modules-store.ts";
import { Address } from "../../components/address.tsx";
import { useSelectedId } from "./store.ts";

export const ROW_HEIGHT = 28;

interface EntryListProps {
  label: string;
  entries: readonly Entry[];
  className: string;
  rowClassName: string;
  children(entry: Entry): ReactNode;
  onClick(entry: Entry): void;
  /** Enter, or a double click. */
  onOpen(entry: Entry): void;
  onDelete?(entry: Entry): void;
}

export function selectEntry({ id }: Entry): void {
  select({ kind: "offline", id });
}

/** Draws only the rows on show, so that a project can have thousands. */
export function EntryList({
  label,
  entries,
  className,
  rowClassName,
  children,
  onClick,
  onOpen,
  onDelete,
}: EntryListProps): ReactNode {
  const id = useId();
  const scroller = useRef<HTMLDivElement>(null);
  const selectedId = useSelectedId();
  const selected = entries.findIndex((entry) => entry.id === selectedId);
  const virtualizer = useVirtualizer({
    count: entries.length,
    getScrollElement: () => scroller.current,
    estimateSize: () => ROW_HEIGHT,
    overscan: 6,
  });
  useEffect(() => {
    if (selected >= 0) virtualizer.scrollToIndex(selected);
  }, [virtualizer, selected]);

  function onKeyDown(event: KeyboardEvent): void {
    const page = Math.floor((scroller.current?.clientHeight ?? 0) / ROW_HEIGHT);
    const steps: Record<string, number> = {
      ArrowDown: 1,
      ArrowUp: -1,
      PageDown: page,
      PageUp: -page,
      Home: -Infinity,
      End: Infinity,
    };
    const [step, current] = [steps[event.key], entries[selected]];
    const next = step === undefined ? undefined : entries[Math.min(entries.length - 1, Math.max(0, selected + step))];
    if (next) selectEntry(next);
    else if (current && event.key === "Enter") onOpen(current);
    else if (current && event.key === "Delete" && onDelete) onDelete(current);
    else return;
    event.preventDefault();
  }

  const rows = virtualizer.getVirtualItems();
  return (
    <div
      ref={scroller}
      role="listbox"
      aria-label={label}
      aria-activedescendant={rows.some(({ index }) => index === selected) ? `${id}-${selected}` : undefined}
      tabIndex={0}
      className={`entry-list ${className}`}
      onKeyDown={onKeyDown}
    >
      <div role="presentation" style={{ height: virtualizer.getTotalSize(), position: "relative" }}>
        {rows.map(({ index, start }) => {
          const entry = entries[index] as Entry;
          return (
            // biome-ignore lint/a11y/useKeyWithClickEvents lint/a11y/useFocusableInteractive: the list has the focus and takes the keys
            <div
              key={entry.id}
              id={`${id}-${index}`}
              role="option"
              aria-selected={index === selected}
              aria-posinset={index + 1}
              aria-setsize={entries.length}
              className={`tree-row ${rowClassName}`}
              style={{ position: "absolute", top: start }}
              onClick={() => onClick(entry)}
              onDoubleClick={() => onOpen(entry)}
            >
              {children(entry)}
            </div>
          );
        })}
      </div>
    </div>
  );
}

export function EntryPlace({ entry }: { entry: Entry }): ReactNode {
  const address = addressOf(entry);
  if (address === null) return <span className="mono">{entry.mac?.slice(-8) ?? "no MAC"}</span>;
  return <Address value={address} span={modelOf(entry)?.addressCount} />;
}
