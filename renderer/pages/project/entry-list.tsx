import { useVirtualizer } from "@tanstack/react-virtual";
import { type KeyboardEvent, type MouseEvent, type ReactNode, useEffect, useId, useRef } from "react";
import { modelOf } from "../../../shared/project/entry-model.ts";
import { addressOf, describeEntry, type Entry } from "../../../shared/project/project.ts";
import { select } from "../../app/modules-store.ts";
import { Address } from "../../components/address.tsx";
import { contextMenu, type MenuAction } from "../../components/context-menu.tsx";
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
  /** With these, several entries can be chosen: by a part of a row marked `data-tick`, Ctrl, Shift, Space or Ctrl+A. */
  ticked?: ReadonlySet<string>;
  onTick?(ids: ReadonlySet<string>): void;
  menu?(entry: Entry): MenuAction[];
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
  ticked,
  onTick,
  menu,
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

  /** Where a range starts. */
  const anchor = useRef<string>(undefined);

  function toggle(entry: Entry, base: Iterable<string> = ticked ?? []): void {
    const next = new Set(base);
    if (!next.delete(entry.id)) next.add(entry.id);
    anchor.current = entry.id;
    onTick?.(next);
  }

  function moveTo(entry: Entry, { shiftKey, ctrlKey, metaKey }: KeyboardEvent | MouseEvent): void {
    if (shiftKey) {
      anchor.current = ticked?.size ? (anchor.current ?? selectedId) : selectedId;
      const to = entries.indexOf(entry);
      const found = entries.findIndex(({ id }) => id === anchor.current);
      const from = found < 0 ? to : found;
      onTick?.(new Set(entries.slice(Math.min(from, to), Math.max(from, to) + 1).map(({ id }) => id)));
    } else if (!ctrlKey && !metaKey && ticked?.size) onTick?.(new Set());
  }

  function click(entry: Entry, event: MouseEvent): void {
    if (!event.shiftKey && (event.target as Element).closest("[data-tick]")) toggle(entry);
    else if (event.ctrlKey || event.metaKey)
      toggle(entry, ticked?.size || selected < 0 || selectedId === entry.id ? ticked : [selectedId ?? ""]);
    else moveTo(entry, event);
    onClick(entry);
  }

  const menuOf = (entry: Entry | undefined): ReturnType<typeof contextMenu> | undefined =>
    menu && entry && contextMenu(describeEntry(entry), () => menu(entry));

  function onKeyDown(event: KeyboardEvent<HTMLElement>): void {
    menuOf(entries[selected])?.onKeyDown(event);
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
    if (next) {
      moveTo(next, event);
      selectEntry(next);
    } else if (onTick && current && event.key === " ") toggle(current);
    else if (onTick && (event.ctrlKey || event.metaKey) && event.key.toLowerCase() === "a")
      onTick(new Set(entries.map((entry) => entry.id)));
    else if (ticked?.size && event.key === "Escape") onTick?.(new Set());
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
      aria-multiselectable={onTick && true}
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
              aria-selected={ticked?.size ? ticked.has(entry.id) : index === selected}
              data-current={index === selected || undefined}
              aria-posinset={index + 1}
              aria-setsize={entries.length}
              className={`tree-row ${rowClassName}`}
              style={{ position: "absolute", top: start }}
              onClick={(event) => click(entry, event)}
              onContextMenu={menuOf(entry)?.onContextMenu}
              onDoubleClick={(event) => (event.target as Element).closest("[data-tick]") ?? onOpen(entry)}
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
