import type { PortInfo } from "../../../shared/api/bus.ts";

export interface PortSource {
  list(): Promise<PortInfo[]>;
  /** Something cheap that changes whenever the list does. Without it, the list itself is asked each time. */
  fingerprint?(): Promise<string>;
}

/** Tells of plugged and unplugged adapters until the signal aborts. It never keeps the program alive. */
export function watchPorts(
  source: PortSource,
  known: readonly PortInfo[],
  onChange: (ports: PortInfo[]) => void,
  signal: AbortSignal,
  intervalMs = 1000,
): void {
  let listed = JSON.stringify(known);
  let fingerprint: string | undefined;
  let settled = false;
  let timer: NodeJS.Timeout | undefined;

  const look = async (): Promise<void> => {
    const latest = await source.fingerprint?.();
    const unchanged = latest !== undefined && latest === fingerprint;
    fingerprint = latest;
    // The system describes a new device a moment after it appears, so the list is asked once more.
    if (unchanged && settled) return;
    settled = unchanged;
    const ports = await source.list();
    if (signal.aborted || JSON.stringify(ports) === listed) return;
    listed = JSON.stringify(ports);
    onChange(ports);
  };

  const schedule = (): void => {
    if (!signal.aborted) timer = setTimeout(() => look().then(schedule, schedule), intervalMs).unref();
  };
  signal.addEventListener("abort", () => clearTimeout(timer), { once: true });
  schedule();
}
