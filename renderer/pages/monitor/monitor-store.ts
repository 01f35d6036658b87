import { create } from "zustand";
import { IDLE_MONITOR, type MonitorState } from "../../../shared/api/monitor.ts";
import type { Values } from "../../../shared/devices/setting.ts";
import type { KnownModule } from "../../../shared/monitor/knowledge.ts";
import { type Place, placeKey } from "../../../shared/monitor/pairer.ts";

export interface MonitorForm {
  port: string;
  /** Empty: found by listening. */
  baud: string;
  format: string;
}

interface MonitorStore extends MonitorState {
  form: MonitorForm;
  /** The module whose values are on show. Undefined shows all. */
  chosen: Place | undefined;
  /** What the user has said of modules, by source and then by place. */
  named: Record<string, Record<string, KnownModule>>;
  /** The start of the capture that was last saved. */
  savedStart: number | undefined;
}

export const useMonitor = create<MonitorStore>(() => ({
  ...IDLE_MONITOR,
  form: { port: "", baud: "", format: "" },
  chosen: undefined,
  named: {},
  savedStart: undefined,
}));

export function isListening({ phase }: MonitorState): boolean {
  return phase === "finding" || phase === "listening";
}

export function editForm(change: Partial<MonitorForm>): void {
  useMonitor.setState(({ form }) => ({ form: { ...form, ...change } }));
}

function sourceOf({ port, fileName }: MonitorState): string {
  return port ?? fileName ?? "";
}

/** What the user has said of the modules of the present port or capture. */
export function namedHere(store: MonitorStore): Record<string, KnownModule> | undefined {
  return store.named[sourceOf(store)];
}

/** Without a model, it takes back what the user said. */
export function nameModule({ address, protocol }: Place, model: string | undefined, settings: Values = {}): void {
  useMonitor.setState((store) => {
    const key = placeKey({ address, protocol });
    const { [key]: _before, ...others } = namedHere(store) ?? {};
    const module: KnownModule = { address, protocol, source: "user", model, settings };
    return { named: { ...store.named, [sourceOf(store)]: model ? { ...others, [key]: module } : others } };
  });
}
