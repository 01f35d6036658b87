import type { ClientOptions } from "../bus/client.ts";
import type { Clock } from "../bus/clock.ts";
import type { Device } from "../devices/device.ts";
import type { IoPart, IoReading } from "../devices/io.ts";
import { type ErrorReport, EXIT_STATUS, MultidropError, toReport } from "../errors.ts";
import { abilitiesOf, type IoAbility, ioOf } from "./abilities.ts";
import { Pause } from "./pause.ts";

/** One attempt to read a module. `time` is milliseconds since 1970. */
export type Sample =
  | { ok: true; time: number; reading: IoReading; abilities: IoAbility[] }
  /** `offline`: the module or its port is silent, as opposed to answering with a refusal. */
  | { ok: false; time: number; error: ErrorReport; offline: boolean };

export interface ReaderOptions {
  clock: Clock;
  parts: readonly IoPart[];
  signal: AbortSignal;
  /** Must pass the options on to the module's client: they carry the `poll` priority. */
  open(options: ClientOptions): Promise<Device>;
  /** Resolves when no settings are being written. A reading taken during a write may be in either range. */
  written?(): Promise<void>;
}

const FIRST_RETRY_MS = 250;
const LONGEST_RETRY_MS = 4000;

/** Reads one module again and again. It opens the module on demand, and again after any failure. */
export class ModuleReader {
  readonly #options: ReaderOptions;
  #device: Promise<Device> | undefined;
  #failures = 0;
  #retryAt = 0;

  constructor(options: ReaderOptions) {
    this.#options = options;
  }

  /** How long a failing module should still be left alone, so that its timeouts do not hold up the others. */
  get backoffMs(): number {
    return Math.max(0, this.#retryAt - this.#options.clock.now());
  }

  /** The module's settings changed: its ranges and formats are read again. */
  reopen(): void {
    this.#device = undefined;
    this.#failures = 0;
    this.#retryAt = 0;
  }

  /** Never rejects. */
  async read(): Promise<Sample> {
    const { clock, parts, signal, open } = this.#options;
    this.#device ??= Promise.resolve().then(() => open({ priority: "poll", signal }));
    const opened = this.#device;
    const sample = await this.#attempt(opened, parts);
    await this.#options.written?.();
    // Reopened meanwhile: the reply may have been decoded with the old range.
    if (this.#device !== opened && !signal.aborted) return this.read();
    if (sample.ok) {
      this.#failures = 0;
      this.#retryAt = 0;
    } else {
      // What comes back may be another module, or the same one with other settings.
      this.#device = undefined;
      this.#retryAt = clock.now() + Math.min(LONGEST_RETRY_MS, FIRST_RETRY_MS * 2 ** this.#failures++);
    }
    return sample;
  }

  async #attempt(opened: Promise<Device>, parts: readonly IoPart[]): Promise<Sample> {
    const { clock } = this.#options;
    try {
      const device = await opened;
      const io = ioOf(device);
      const reading = await io.read(parts);
      // Besides being useless, a read that sends nothing would spin at interval 0.
      if (Object.keys(reading).length === 0) {
        throw new MultidropError("unsupported", `The ${device.model.name} has none of these: ${parts.join(", ")}.`);
      }
      return { ok: true, time: clock.wallTime(), reading, abilities: abilitiesOf(io) };
    } catch (error) {
      const report = toReport(error);
      return { ok: false, time: clock.wallTime(), error: report, offline: EXIT_STATUS[report.code] === 3 };
    }
  }
}

export interface PollOptions extends ReaderOptions {
  /** From the start of one reading to the start of the next. 0 is back to back. */
  intervalMs: number;
  onSample(sample: Sample): void;
}

export interface Poller {
  /** An output was just written: drops the reading under way, and reads again without waiting out the interval. */
  refresh(): void;
  reopen(): void;
  /** Resolves once the signal has aborted and the last reading has ended. */
  readonly done: Promise<void>;
}

/** Polls until the signal aborts. One reading is under way at most, and a late one is never made up for. */
export function startPolling(options: PollOptions): Poller {
  const { clock, signal, intervalMs, onSample } = options;
  const reader = new ModuleReader(options);
  const pause = new Pause(clock, signal);
  let outdated = false;

  async function poll(): Promise<void> {
    while (!signal.aborted) {
      const started = clock.now();
      outdated = false;
      const sample = await reader.read();
      if (signal.aborted) return;
      if (!outdated || !sample.ok) onSample(sample);
      await pause.wait(Math.max(started + intervalMs - clock.now(), reader.backoffMs));
    }
  }

  return {
    refresh() {
      outdated = true;
      pause.skip();
    },
    reopen() {
      reader.reopen();
      pause.skip();
    },
    done: poll(),
  };
}
