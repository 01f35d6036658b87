import type { ClientOptions } from "../../bus/client.ts";
import type { Clock } from "../../bus/clock.ts";
import type { Line } from "../../bus/line.ts";
import { identityProbe } from "../../bus/probe.ts";
import type { Device } from "../../devices/device.ts";
import type { IoPart } from "../../devices/io.ts";
import { type BusTarget, targetKey } from "../../devices/target.ts";
import { type ErrorCode, hasCode } from "../../errors.ts";
import { Pause } from "../../io/pause.ts";
import { ModuleReader, type Sample } from "../../io/poller.ts";

export interface Source {
  target: BusTarget;
  parts: readonly IoPart[];
}

/** One reading of every source, in their order. */
export interface Round {
  /** When it began, in milliseconds since 1970. */
  time: number;
  samples: Sample[];
}

export interface SamplerOptions {
  clock: Clock;
  signal: AbortSignal;
  sources: readonly Source[];
  /** From the start of one round to the start of the next. 0 is back to back. */
  intervalMs: number;
  line(port: string): Line;
  open(target: BusTarget, options: ClientOptions): Promise<Device>;
  /** Resolves when no settings are being written to the module. */
  written(target: BusTarget): Promise<void>;
  /** The next round waits for it, so that a slow disk makes rows rarer rather than pile them up. */
  onRound(round: Round): void | Promise<void>;
  /** Each source's reading as soon as it is in, also before the first round. `began` is as `Round.time`. */
  onSample?(source: number, sample: Sample, began: number): void;
  /** The most of a line's time that looking for lost modules may take from those that answer. */
  searchShare?: number;
}

interface Watched {
  target: BusTarget;
  reader: ModuleReader;
  /** Set while it is left out of the rounds. */
  failure?: Sample;
}

const SHORTEST_SEARCH_PAUSE_MS = 200;
const LONGEST_SEARCH_PAUSE_MS = 2000;
const SEARCH_SHARE = 0.2;
/** A probe's short wait suits most links. Every so often it is longer, for the others. */
const PATIENT_EVERY = 8;
const PATIENT_RESPONSE_MS = 400;
/** The port was closed under the request, as when the window reloads. The module is not at fault. */
const RETRIED: readonly ErrorCode[] = ["stopped"];
/** One damaged reply must not make a module count as absent from the start. */
const RETRIED_AT_FIRST: readonly ErrorCode[] = [...RETRIED, "bad-reply"];

const LOST_PORT: readonly ErrorCode[] = ["port-lost", "port-missing", "port-failed", "network-failed"];

/** Reads modules in rounds. One that fails is left out of them, and is looked for on the side until it is back. */
export class Sampler {
  readonly #options: SamplerOptions;
  readonly #watched: Watched[];
  readonly #searching = new Set<string>();
  readonly #ended = new AbortController();
  readonly #signal: AbortSignal;

  constructor(options: SamplerOptions) {
    this.#options = options;
    this.#signal = AbortSignal.any([options.signal, this.#ended.signal]);
    this.#watched = options.sources.map(({ target, parts }) => {
      const open = async (clientOptions: ClientOptions): Promise<Device> => {
        const device = await options.open(watched.target, clientOptions);
        const found = device.target();
        // The end character is known now, and trying the others again would hold up the line.
        if (found.kind === "bus") watched.target = { ...watched.target, endChar: found.endChar, anyEndChar: false };
        return device;
      };
      const written = (): Promise<void> => options.written(watched.target);
      const reader = new ModuleReader({ clock: options.clock, signal: this.#signal, parts, open, written });
      const watched: Watched = { target, reader };
      return watched;
    });
  }

  /** Settings were written to the module at `from`. */
  follow(from: BusTarget, to: BusTarget): void {
    for (const watched of this.#watched) {
      if (targetKey(watched.target) !== targetKey(from)) continue;
      watched.target = { ...to, model: to.model ?? watched.target.model, map: watched.target.map };
      watched.failure = undefined;
      watched.reader.reopen();
    }
  }

  /** Resolves when the signal aborts, and rejects when `onRound` does. */
  async run(): Promise<void> {
    const { clock, intervalMs, onRound, onSample } = this.#options;
    const pause = new Pause(clock, this.#signal);
    const readAll = (retried: readonly ErrorCode[]): Promise<Sample[]> =>
      Promise.all(
        this.#watched.map(async (watched, source) => {
          const began = clock.wallTime();
          const sample = await this.#read(watched, retried);
          if (!this.#signal.aborted) onSample?.(source, sample, began);
          return sample;
        }),
      );
    try {
      // Opening the modules can take seconds, which would put the first round's readings far from its time.
      await readAll(RETRIED_AT_FIRST);
      // Even a late round waits for a timer, so that rounds which send nothing cannot starve the program.
      for (let due = clock.now(); !this.#signal.aborted; await pause.wait(Math.max(due - clock.now(), 0.01))) {
        const time = clock.wallTime();
        const samples = await readAll(RETRIED);
        if (this.#signal.aborted) return;
        await onRound({ time, samples });
        // Counted from the last due time, so that the rows do not drift. Missed rounds are not made up for.
        due = Math.max(due + intervalMs, clock.now());
        // With nothing to read, back to back would fill the disk with empty rows.
        if (intervalMs === 0 && !samples.some(({ ok }) => ok)) due += SHORTEST_SEARCH_PAUSE_MS;
      }
    } finally {
      this.#ended.abort();
    }
  }

  async #read(watched: Watched, retried: readonly ErrorCode[]): Promise<Sample> {
    if (watched.failure) return watched.failure;
    let sample = await watched.reader.read();
    if (!sample.ok && retried.includes(sample.error.code) && !this.#signal.aborted)
      sample = await watched.reader.read();
    if (!sample.ok) {
      watched.failure = sample;
      if (LOST_PORT.includes(sample.error.code)) this.#reopenLine(watched.target.port);
      void this.#search(watched.target.port);
    }
    return sample;
  }

  /** A port that comes back may lead to other modules, also for those that were not being read as it went. */
  #reopenLine(port: string): void {
    for (const { target, reader, failure } of this.#watched) if (target.port === port && !failure) reader.reopen();
  }

  async #search(port: string): Promise<void> {
    if (this.#searching.has(port)) return;
    this.#searching.add(port);
    const { clock, intervalMs, searchShare = SEARCH_SHARE } = this.#options;
    const pause = new Pause(clock, this.#signal);
    const lost = (): Watched[] => this.#watched.filter(({ failure, target }) => failure && target.port === port);
    const usualMs = Math.min(LONGEST_SEARCH_PAUSE_MS, Math.max(SHORTEST_SEARCH_PAUSE_MS, intervalMs / 3));
    let tookMs = 0;
    for (let sweep = 1; lost().length > 0 && !this.#signal.aborted; sweep++) {
      for (const watched of lost()) {
        const othersAnswer = this.#watched.some(({ failure, target }) => !failure && target.port === port);
        await pause.wait(Math.max(usualMs, tookMs * (1 / (othersAnswer ? searchShare : SEARCH_SHARE) - 1)));
        if (!watched.failure) continue;
        const started = clock.now();
        if (await this.#mayBeThere(watched.target, sweep % PATIENT_EVERY === 0)) {
          const sample = await watched.reader.read();
          watched.failure = sample.ok ? undefined : sample;
        }
        tookMs = watched.failure ? clock.now() - started : 0;
      }
    }
    this.#searching.delete(port);
  }

  /** A search's probe costs a fraction of a read that fails, and makes no other request wait for a late reply. */
  async #mayBeThere(target: BusTarget, patient: boolean): Promise<boolean> {
    // Another maker's device may ignore the probe, and is asked only for what its map lists.
    if (target.map) return true;
    const { timeoutMs } = target;
    const responseMs = patient ? PATIENT_RESPONSE_MS : undefined;
    const probe = { ...identityProbe(target), priority: "poll", signal: this.#signal, responseMs, timeoutMs } as const;
    try {
      await this.#options.line(target.port).exchange(probe);
      return true;
    } catch (error) {
      return hasCode(error, "bad-reply", "bad-checksum");
    }
  }
}
