import { create } from "zustand";
import type { PortReply } from "../../../shared/devices/converters/port-driver.ts";
import type { EndChar } from "../../../shared/protocols/connection.ts";
import type { DataRow } from "../../components/data-log.tsx";

/** What the tab holds for one converter. It survives a change of tab or module. */
export interface Bench {
  /** The first port, until the user chooses. */
  comPort?: string;
  message: string;
  sendHex: boolean;
  ending: EndChar;
  showHex: boolean;
  rows: DataRow[];
}

const NEW_BENCH: Bench = { message: "", sendHex: false, ending: "none", showHex: false, rows: [] };
const KEPT_ROWS = 500;
const useBenches = create<Record<string, Bench>>(() => ({}));
let nextId = 0;

export function useBench(moduleId: string): Bench {
  return useBenches((benches) => benches[moduleId] ?? NEW_BENCH);
}

export function updateBench(moduleId: string, changes: Partial<Bench>): void {
  useBenches.setState((benches) => ({ [moduleId]: { ...(benches[moduleId] ?? NEW_BENCH), ...changes } }));
}

export function addRows(moduleId: string, ...rows: (Omit<DataRow, "id" | "time"> & { time?: number })[]): void {
  const added = rows.map((row) => ({ time: Date.now(), ...row, id: nextId++ }));
  updateBench(moduleId, { rows: [...(useBenches.getState()[moduleId]?.rows ?? []), ...added].slice(-KEPT_ROWS) });
}

export function addNote(moduleId: string, peer: string, data: string): void {
  addRows(moduleId, { peer, direction: "note", data });
}

export function addReply(moduleId: string, peer: string, { bytes, ms, notice }: PortReply, silence: string): void {
  const shown =
    bytes === null
      ? ({ direction: "note", data: silence } as const)
      : ({ direction: "received", data: bytes } as const);
  addRows(moduleId, { peer, ...shown, detail: `${Math.round(ms)} ms` });
  if (notice) addNote(moduleId, peer, notice);
}
