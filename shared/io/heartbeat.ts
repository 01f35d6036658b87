import type { ClientOptions } from "../bus/client.ts";
import type { Clock } from "../bus/clock.ts";
import type { Device } from "../devices/device.ts";
import { type ErrorReport, toReport } from "../errors.ts";
import { ioOf, ioWith } from "./abilities.ts";
import { Pause } from "./pause.ts";

export interface HeartbeatState {
  periodMs: number;
  /** Why the last signal did not get through. The heartbeat keeps trying. */
  error?: ErrorReport;
}

export interface HeartbeatOptions {
  clock: Clock;
  signal: AbortSignal;
  open(options: ClientOptions): Promise<Device>;
  onChange(state: HeartbeatState): void;
}

export interface Heartbeat {
  /** The module's address or timeout may have changed. */
  reopen(): void;
}

const SHORTEST_PERIOD_MS = 30;
/** Short enough that a timeout can be lowered to 1 s before the heartbeat learns of it. */
const LONGEST_PERIOD_MS = 500;
/** Each a quarter of a period after the last, which covers the time in which the watchdog can still be fed. */
const QUICK_RETRIES = 12;
const SLOW_RETRY_MS = 1000;

/** Three signals per timeout, so that one can be lost and the next be late. */
export function heartbeatPeriodMs(timeoutS: number | undefined): number {
  if (!timeoutS) return LONGEST_PERIOD_MS;
  return Math.max(SHORTEST_PERIOD_MS, Math.min(LONGEST_PERIOD_MS, Math.floor((timeoutS * 1000) / 3)));
}

/** Sends host-OK until the signal aborts. Resolves after the first one, and rejects if that cannot be sent. */
export async function startHeartbeat({ clock, signal, open, onChange }: HeartbeatOptions): Promise<Heartbeat> {
  const pause = new Pause(clock, signal);
  // The loop retries by itself, with pauses, where the client would hold the line for all its attempts.
  const openDevice = (): Promise<Device> => open({ priority: "heartbeat", signal, attempts: 1 });
  const beat = (device: Device): Promise<void> => ioWith(device, "sendHostOk").sendHostOk();
  const readPeriod = async (device: Device): Promise<number> =>
    heartbeatPeriodMs((await ioOf(device).read(["watchdog"])).watchdog?.timeoutS);

  let device = await openDevice();
  await beat(device);
  let state: HeartbeatState = { periodMs: await readPeriod(device) };
  let stale = false;
  let failures = 0;
  onChange(state);

  function report(next: HeartbeatState): void {
    if (signal.aborted || (next.periodMs === state.periodMs && next.error?.code === state.error?.code)) return;
    state = next;
    onChange(state);
  }

  async function round(): Promise<void> {
    if (!stale) return beat(device);
    stale = false;
    // Opening takes several exchanges, so the old way is tried first: after most writes it still works.
    await beat(device).catch(() => undefined);
    device = await openDevice();
    await beat(device);
    report({ periodMs: await readPeriod(device) });
  }

  async function run(): Promise<void> {
    while (!signal.aborted) {
      const started = clock.now();
      try {
        await round();
        failures = 0;
        report({ periodMs: state.periodMs });
      } catch (error) {
        failures++;
        stale = true;
        report({ periodMs: state.periodMs, error: toReport(error) });
      }
      // This priority outranks the user, so a slow line or a dead module must still leave room for the rest.
      const rest = failures > QUICK_RETRIES ? SLOW_RETRY_MS : state.periodMs / 4;
      await pause.wait(failures > 0 ? rest : Math.max(started + state.periodMs - clock.now(), rest));
    }
  }

  void run();
  return {
    reopen() {
      stale = true;
      pause.skip();
    },
  };
}
