import { basename } from "node:path";
import { IDLE_MONITOR, type MonitorState } from "../../../shared/api/monitor.ts";
import type { Cancel } from "../../../shared/bus/clock.ts";
import type { IoReading } from "../../../shared/devices/io.ts";
import type { BusTarget } from "../../../shared/devices/target.ts";
import { hasCode, MultidropError, toReport } from "../../../shared/errors.ts";
import { Analysis, type ModuleValues, type ValuePage, type ValueQuery } from "../../../shared/monitor/analysis.ts";
import type { KnownModule } from "../../../shared/monitor/knowledge.ts";
import { type ListenOptions, listen } from "../../../shared/monitor/listener.ts";
import type { CaptureHeader } from "../../../shared/monitor/pcapng.ts";
import { Survey } from "../../../shared/monitor/survey.ts";
import type { HostContext } from "../context.ts";
import { readCapture } from "./read-capture.ts";
import { Recording } from "./recording.ts";
import { logValues } from "./value-log.ts";

export interface SourceOptions extends Pick<ListenOptions, "baud" | "format" | "seconds"> {
  /** Where the capture goes: to a file, or aside until the user saves it. Absent: nowhere. */
  record?: { path: string } | "aside";
}

const REPORT_EVERY_MS = 500;

/** The one monitor of the host: what it listens to or has opened, its capture and its log. */
export class Monitor {
  state: MonitorState = IDLE_MONITOR;
  /** Whether a log of another part takes its values from here. */
  feedsLog: () => boolean = () => false;
  readonly #context: HostContext;
  #known: readonly KnownModule[] = [];
  #survey: Survey | undefined;
  #recording: Recording | undefined;
  #work: { controller: AbortController; done: Promise<void> } | undefined;
  #log: { controller: AbortController; done: Promise<void> } | undefined;
  #cancelReport: Cancel | undefined;
  #saving: Promise<unknown> = Promise.resolve();

  constructor(context: HostContext) {
    this.#context = context;
    context.onClose(async () => {
      await this.stop();
      await this.#discard();
    });
  }

  /** Resolves when listening or reading has ended, and the files are closed. `state.error` tells how. */
  async ended(): Promise<void> {
    await this.#work?.done;
  }

  capturePath(): Promise<string | undefined> | undefined {
    return this.#recording?.path();
  }

  /** Resolves when the port is open. If it cannot be, what was on show stays. */
  async listen(port: string, { record, ...settings }: SourceOptions): Promise<void> {
    const line = this.#context.lines.get(port);
    await this.#run((signal, started) => {
      let session = this.#context.session();
      return listen(line, {
        ...settings,
        signal,
        onOpen: () => started({ phase: "finding", port }),
        onTry: (trying) => this.#change({ trying }),
        begin: ({ settings: heard, startedAt }) => {
          this.#change({ phase: "listening", trying: null });
          return this.#begin({ ...heard, port, startedAt }, record, signal);
        },
        // A reload closes every port, and a log outlives it.
        resumes: () => {
          const wasReloaded = session.aborted;
          session = this.#context.session();
          return wasReloaded && (this.#log !== undefined || this.feedsLog());
        },
      });
    });
  }

  /** Resolves when the file has proved to be a capture. */
  async open(path: string, { record, ...settings }: SourceOptions = {}): Promise<void> {
    await this.#run(async (signal, started) => {
      const problem = await readCapture(path, {
        ...settings,
        signal,
        begin: (header) => {
          started({ phase: "reading", port: header.port || null, fileName: basename(path) });
          return this.#begin(header, record, signal);
        },
        onPiece: async () => this.#recording?.flush(),
      });
      if (problem) this.#warn(problem);
    });
  }

  async stop(): Promise<void> {
    this.#work?.controller.abort();
    await this.ended();
  }

  async describe(known: readonly KnownModule[]): Promise<void> {
    this.#known = known;
    await this.#report();
  }

  async values(): Promise<ModuleValues[]> {
    return (await this.#analysis()?.values()) ?? [];
  }

  async valuePage(query: ValueQuery): Promise<ValuePage> {
    return (await this.#analysis()?.valuePage(query)) ?? { rows: [], hasMore: false, missing: [] };
  }

  /** For a trend: the module's fresh values, or why there are none. */
  async reading({ target, name }: { target: BusTarget; name?: string }): Promise<IoReading | string> {
    const { lines } = this.#context;
    const { phase, port } = this.state;
    if (phase !== "listening" || port === null || lines.get(port) !== lines.get(target.port)) return "Monitor is off";
    return (await this.#analysis()?.reading(target, name, target.map)) ?? "Not heard";
  }

  async save(path: string): Promise<void> {
    if (!this.#recording) throw new MultidropError("usage", "There is no capture to save.", "Listen to a bus first.");
    const saving = this.#recording.saveAs(path);
    this.#saving = Promise.allSettled([this.#saving, saving]);
    await saving;
  }

  async startLog(path: string, intervalMs: number, onFile?: (path: string) => void): Promise<void> {
    await this.stopLog();
    if (this.state.phase !== "finding" && this.state.phase !== "listening") {
      throw new MultidropError("usage", "There are no values to log.", "Listen to a bus first.");
    }
    const controller = new AbortController();
    const done = logValues({
      clock: this.#context.clock,
      path,
      intervalMs,
      signal: controller.signal,
      values: () => this.values(),
      onFile: (logPath) => {
        this.#change({ logPath });
        onFile?.(logPath);
      },
    })
      .catch((error) => this.#warn(error))
      .then(() => {
        this.#log = undefined;
        this.#change({ logPath: null });
      });
    this.#log = { controller, done };
    this.#change({ logPath: path });
  }

  async stopLog(): Promise<void> {
    this.#log?.controller.abort();
    await this.#log?.done;
  }

  /** One source at a time. Resolves when it calls `started`, and rejects if it fails before that. */
  async #run(
    work: (signal: AbortSignal, started: (state: Partial<MonitorState>) => void) => Promise<void>,
  ): Promise<void> {
    while (this.#work) await this.stop();
    const controller = new AbortController();
    return new Promise((resolve, reject) => {
      let hasStarted = false;
      const started = (state: Partial<MonitorState>): void => {
        hasStarted = true;
        void this.#discard();
        this.#survey = undefined;
        this.#change({ ...IDLE_MONITOR, ...state });
        this.#reportSoon();
        resolve();
      };
      const done = work(AbortSignal.any([controller.signal, this.#context.lifetime]), started)
        .catch((error) => {
          if (!hasStarted) reject(error);
          else if (!hasCode(error, "stopped")) this.#change({ error: toReport(error) });
        })
        .then(() => (hasStarted ? this.#finish() : undefined))
        .finally(() => {
          this.#work = undefined;
        });
      this.#work = { controller, done };
    });
  }

  #begin(header: CaptureHeader, record: SourceOptions["record"], leaving: AbortSignal): Survey {
    const { baud, format, formatSource, startedAt } = header;
    const recording = record && new Recording(header, leaving, record === "aside" ? undefined : record.path);
    this.#recording = recording;
    this.#survey = new Survey(
      { baud, format, formatSource },
      startedAt,
      recording && ((frame) => recording.add(frame)),
    );
    this.#change({ canSave: recording !== undefined });
    return this.#survey;
  }

  async #finish(): Promise<void> {
    this.#cancelReport?.();
    this.#cancelReport = undefined;
    await this.stopLog();
    await this.#recording?.close(this.#survey?.now ?? 0);
    await this.#report({ phase: "idle", trying: null });
  }

  async #discard(): Promise<void> {
    const recording = this.#recording;
    this.#recording = undefined;
    const discarding = this.#saving.then(() => recording?.discard());
    this.#saving = discarding;
    await discarding;
  }

  #analysis(): Analysis | undefined {
    return this.#survey && new Analysis(this.#survey, this.#known);
  }

  #reportSoon(): void {
    this.#cancelReport = this.#context.clock.after(REPORT_EVERY_MS, () => {
      this.#reportSoon();
      void this.#recording?.flush();
      this.#report().catch((error) => this.#warn(error));
    });
  }

  async #report(change: Partial<MonitorState> = {}): Promise<void> {
    const survey = this.#survey;
    if (this.#recording?.failure) this.#warn(this.#recording.failure);
    const report = (await this.#analysis()?.report()) ?? null;
    if (survey === this.#survey) this.#change({ report, ...change });
  }

  #warn(error: unknown): void {
    const warning = toReport(error);
    const { warnings } = this.state;
    if (!warnings.some(({ message }) => message === warning.message))
      this.#change({ warnings: [...warnings, warning] });
  }

  #change(change: Partial<MonitorState>): void {
    this.state = { ...this.state, ...change };
    this.#context.emit("monitor.changed", this.state);
  }
}

const monitors = new WeakMap<HostContext, Monitor>();

export function monitorOf(context: HostContext): Monitor {
  const monitor = monitors.get(context) ?? new Monitor(context);
  monitors.set(context, monitor);
  return monitor;
}
