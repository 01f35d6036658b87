import { create } from "zustand";
import type { SimulatedEntry } from "../../../shared/api/simulator.ts";
import type { BusTarget } from "../../../shared/devices/target.ts";
import { type ErrorReport, toReport } from "../../../shared/errors.ts";
import { api } from "../api.ts";

interface SimulatorState {
  open: boolean;
  entries: SimulatedEntry[];
  /** The id of the entry whose controls are on show. */
  expanded: string | null;
  error: ErrorReport | undefined;
}

export const useSimulator = create<SimulatorState>(() => ({
  open: false,
  entries: [],
  expanded: null,
  error: undefined,
}));

/** Counts the user's changes, so that a list asked for before one does not undo it on screen. */
let changes = 0;

export async function refresh(): Promise<void> {
  const before = changes;
  try {
    const entries = await api.call("simulator.list", {});
    if (before === changes) useSimulator.setState({ entries });
  } catch (error) {
    useSimulator.setState({ error: toReport(error) });
  }
}

/** Sends a change. `expected` shows at once, so that a switch does not wait for the host. */
export async function change(request: Promise<unknown>, expected?: SimulatedEntry): Promise<void> {
  changes++;
  useSimulator.setState(({ entries }) => ({
    error: undefined,
    entries: entries.map((entry) => (entry.id === expected?.id ? expected : entry)),
  }));
  await request.catch((error: unknown) => useSimulator.setState({ error: toReport(error) }));
  await refresh();
}

/** With a target, shows the module that answers there, or that will after a restart. */
export async function openSimulator(target?: BusTarget): Promise<void> {
  await refresh();
  const { entries, expanded } = useSimulator.getState();
  const find = (where: "connection" | "stored"): SimulatedEntry | undefined =>
    entries.find(
      ({ bus, [where]: { address, baud, protocol } }) =>
        bus === target?.port && address === target.address && baud === target.baud && protocol === target.protocol,
    );
  useSimulator.setState({ open: true, expanded: (find("connection") ?? find("stored"))?.id ?? expanded });
}

export function closeSimulator(): void {
  useSimulator.setState({ open: false, error: undefined });
}
