import { SegmentedControl } from "@mantine/core";
import { type CSSProperties, memo, type ReactNode, useLayoutEffect, useRef } from "react";
import { bytesToHex, hexToBytes, printable } from "../../shared/bytes.ts";
import { useLocale } from "../app/language/language-store.ts";
import { clockTime } from "./clock-time.ts";
import "./data-log.css";

export interface DataRow {
  id: number;
  /** Milliseconds since 1970. */
  time: number;
  /** The other end: a port's name, a socket's address. */
  peer?: string;
  direction: "sent" | "received" | "note";
  /** In hex, or for a note in words. */
  data: string;
  /** At the end of the row, such as the time that a reply took. */
  detail?: string;
}

const DIRECTIONS = { sent: "Sent", received: "Received", note: "" };

const Row = memo(function Row({ row, showHex }: { row: DataRow; showHex: boolean }): ReactNode {
  useLocale();
  const show = showHex ? bytesToHex : printable;
  return (
    <div className="byte-row" data-direction={row.direction}>
      <span className="muted">{clockTime(row.time)}</span>
      <span className="muted">{row.peer}</span>
      <span className="byte-direction">{DIRECTIONS[row.direction]}</span>
      <span className="byte-data" translate={row.direction === "note" ? undefined : "no"}>
        {row.direction === "note" ? row.data : show(hexToBytes(row.data))}
      </span>
      <span className="muted">{row.detail}</span>
    </div>
  );
});

interface DataLogProps {
  rows: readonly DataRow[];
  showHex: boolean;
  /** In characters. */
  peerWidth: number;
}

/** Bytes sent and received, as text or hex. It follows new rows until the user scrolls up. */
export function DataLog({ rows, showHex, peerWidth }: DataLogProps): ReactNode {
  const box = useRef<HTMLDivElement>(null);
  const following = useRef(true);
  useLayoutEffect(() => {
    if (following.current) box.current?.scrollTo({ top: box.current.scrollHeight });
  });
  return (
    <div
      ref={box}
      className="byte-log mono"
      style={{ "--peer-width": `${peerWidth}ch` } as CSSProperties}
      role="log"
      aria-label="Data sent and received"
      aria-live="off"
      // biome-ignore lint/a11y/noNoninteractiveTabindex: it scrolls, so the keyboard must reach it
      tabIndex={0}
      onScroll={({ currentTarget: { scrollHeight, scrollTop, clientHeight } }) => {
        following.current = scrollHeight - scrollTop - clientHeight < 30;
      }}
    >
      {rows.map((row) => (
        <Row key={row.id} row={row} showHex={showHex} />
      ))}
    </div>
  );
}

export function ShowAs({ hex, onChange }: { hex: boolean; onChange(hex: boolean): void }): ReactNode {
  return (
    <SegmentedControl
      aria-label="Show as"
      data={["Text", "Hex"]}
      value={hex ? "Hex" : "Text"}
      onChange={(value) => onChange(value === "Hex")}
    />
  );
}
