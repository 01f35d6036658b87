import type { TrendRun, TrendState } from "../../../shared/api/tools.ts";
import type { IoReading } from "../../../shared/devices/io.ts";
import { targetKey } from "../../../shared/devices/target.ts";
import { MultidropError, toReport } from "../../../shared/errors.ts";
import { endOtherAlarms, updateAlarms } from "../../../shared/tools/trends/alarms.ts";
import {
  channelKey,
  headingOf,
  type Point,
  pointOf,
  type TrendChannel,
} from "../../../shared/tools/trends/channels.ts";
import { type CreateLogFile, LogWriter } from "../../../shared/tools/trends/log-writer.ts";
import type { Round, Source } from "../../../shared/tools/trends/sampler.ts";
import type { HostContext } from "../context.ts";
import { sampleModules } from "./sample-modules.ts";

function sourcesOf(channels: readonly TrendChannel[]): Map<string, Source> {
  const sources = new Map<string, Source>();
  for (const { target, kind, heard } of channels) {
    if (heard) continue;
    const before = sources.get(targetKey(target));
    // Each channel brings the one value of the map that it needs, and they are read together.
    const map = target.map ?? before?.target.map;
    const values = [before?.target, target].flatMap((part) => part?.map?.values ?? []);
    const parts = [...new Set(before?.parts).add(kind)];
    sources.set(targetKey(target), { target: { ...target, ...(map && { map: { ...map, values } }) }, parts });
  }
  return sources;
}

/** What the monitor last heard of a channel's module, or why there is nothing current. */
export type Hear = (channel: TrendChannel) => Promise<IoReading | string>;

/** The one trend of the host: its polling, its alarms and its log. */
export class Trends {
  state: TrendState = { run: null, logPath: null, logError: null, alarms: [] };
  readonly #context: HostContext;
  readonly #hear: Hear;
  #polling: AbortController | undefined;
  #points: Record<string, Point> = {};
  #log: LogWriter | undefined;
  /** The last piece of work on a log file. The next one waits for it. */
  #writing: Promise<void> = Promise.resolve();

  constructor(context: HostContext, hear: Hear = async () => "Not heard") {
    this.#hear = hear;
    this.#context = context;
    context.onClose(() => this.stop());
  }

  start(run: TrendRun): void {
    this.#polling?.abort();
    const polling = new AbortController();
    this.#polling = polling;
    const { signal } = polling;
    this.#endWithWindow();
    this.#change({ run, alarms: endOtherAlarms(this.state.alarms, this.#context.clock.wallTime(), run.channels) });

    const sources = sourcesOf(run.channels);
    const keys = [...sources.keys()];
    const onRound = (round: Round): Promise<void> => this.#record(run.channels, keys, round, signal);
    void sampleModules(this.#context, { signal, sources: [...sources.values()], intervalMs: run.intervalMs, onRound });
  }

  async stop(): Promise<void> {
    this.#polling?.abort();
    this.#points = {};
    this.#change({ run: null, alarms: endOtherAlarms(this.state.alarms, this.#context.clock.wallTime(), []) });
    await this.stopLog();
  }

  clearAlarms(): void {
    this.#change({ alarms: this.state.alarms.filter(({ cleared }) => cleared === undefined) });
  }

  startLog(path: string, create: CreateLogFile, rotateHours: number): void {
    const { run } = this.state;
    if (!run) throw new MultidropError("usage", "There is no trend to log.", "Start the trend first.");
    void this.stopLog();
    this.#log = new LogWriter(create, rotateHours);
    this.#change({ logPath: path, logError: null });
    // A first row at once shows whether the file can be written, however long the interval is.
    this.start(run);
  }

  stopLog(error?: unknown): Promise<void> {
    const log = this.#log;
    if (!log) return this.#writing;
    this.#log = undefined;
    this.#endWithWindow();
    this.#change({ logPath: null, logError: error ? toReport(error) : null });
    this.#writing = this.#writing
      .then(() => log.close())
      .catch((closing) => this.#change({ logError: this.state.logError ?? toReport(closing) }));
    return this.#writing;
  }

  /** Polling that feeds no log is of no use without a window. */
  #endWithWindow(): void {
    const end = (): void => {
      if (!this.#log) void this.stop();
    };
    this.#context.session().addEventListener("abort", end, { signal: this.#polling?.signal });
  }

  #change(change: Partial<TrendState>): void {
    this.state = { ...this.state, ...change };
    this.#context.emit("trends.changed", this.state);
  }

  async #record(
    channels: readonly TrendChannel[],
    sourceKeys: string[],
    { time, samples }: Round,
    signal: AbortSignal,
  ): Promise<void> {
    const heard = await Promise.all(channels.map((channel) => channel.heard && this.#hear(channel)));
    if (signal.aborted) return;
    const entries = channels.map((channel, index) => {
      const sample = samples[sourceKeys.indexOf(targetKey(channel.target))];
      const key = channelKey(channel);
      const reading = heard[index] || (sample?.ok ? sample.reading : sample?.offline ? "No reply" : "Cannot be read");
      return [key, pointOf(channel, reading, this.#points[key])] as const;
    });
    const points = entries.map(([, point]) => point);
    this.#points = Object.fromEntries(entries);
    const alarms = updateAlarms(this.state.alarms, time, channels, points);
    if (alarms !== this.state.alarms) this.#change({ alarms });
    const errors = samples.flatMap((sample) => (sample.ok ? [] : [sample.error]));
    const log = this.#log;
    this.#context.emit("trends.row", { time, points: this.#points, errors, loggedRows: log?.rows ?? 0 });
    if (!log) return;

    const headings = channels.map(({ alias }, index) => headingOf(alias, points[index]?.unit ?? ""));
    const values = points.map(({ value, digits }) => digits ?? value);
    this.#writing = this.#writing
      .then(() => log.write(time, headings, values))
      .then(
        () => {
          if (this.#log === log && log.path !== this.state.logPath) this.#change({ logPath: log.path });
        },
        (error) => {
          if (this.#log === log) void this.stopLog(error);
        },
      );
    await this.#writing;
  }
}
