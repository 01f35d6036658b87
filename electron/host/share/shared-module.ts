import type { BusTarget } from "../../../shared/devices/target.ts";
import { type ErrorReport, toReport } from "../../../shared/errors.ts";
import type { Sample } from "../../../shared/io/poller.ts";
import type { SharedChannel } from "../../../shared/tools/share/tree.ts";
import { type Plain, type Status, sharedValues, statusOfError } from "../../../shared/tools/share/values.ts";
import type { HostContext } from "../context.ts";
import type { Update } from "./messages.ts";
import { writeChannel } from "./outputs.ts";

/** On top of two of its usual steps, after which a reading no longer counts. */
const GRACE_MS = 2000;
/** A write that has waited this long for earlier ones is dropped: its client has given up, or no longer means it. */
const LONGEST_WRITE_WAIT_MS = 10_000;

export interface ModuleOptions {
  context: Pick<HostContext, "clock" | "devices">;
  signal: AbortSignal;
  target(): BusTarget;
  channels: readonly SharedChannel[];
  intervalMs: number;
  publish(time: number, values: Update["values"]): void;
  /** It has stopped answering, for this reason, or has begun to. */
  onHealth(failure: ErrorReport | undefined): void;
}

/** Turns one module's samples into the values that clients see, and takes their writes to it in turn. */
export class SharedModule {
  readonly #options: ModuleOptions;
  /** When each channel was last written, as in `Sample.time`. */
  readonly #writtenAt = new Map<number, number>();
  #health: ErrorReport["code"] | "good" | undefined;
  #heardAt: number;
  #cancelExpiry: (() => void) | undefined;
  #writes: Promise<unknown> = Promise.resolve();

  constructor(options: ModuleOptions) {
    this.#options = options;
    this.#heardAt = options.context.clock.now();
    options.signal.addEventListener("abort", () => this.#cancelExpiry?.());
  }

  take(sample: Sample, began: number): void {
    const { context, channels, intervalMs, publish, onHealth } = this.#options;
    const { clock } = context;
    const stepMs = Math.max(intervalMs, clock.now() - this.#heardAt);
    this.#heardAt = clock.now();
    this.#cancelExpiry?.();
    const health = sample.ok ? "good" : sample.error.code;
    const hasChanged = health !== this.#health;
    this.#health = health;
    if (hasChanged) onHealth(sample.ok ? undefined : sample.error);
    if (!sample.ok) {
      if (hasChanged) this.#fail(statusOfError(sample.error.code));
      return;
    }
    // A reading that began before a write may hold the output's old state.
    const isOvertaken = (index: number): boolean => began <= (this.#writtenAt.get(index) ?? 0);
    publish(
      sample.time,
      sharedValues(channels, sample.reading).map((value, index) => (isOvertaken(index) ? undefined : value)),
    );
    this.#writtenAt.clear();
    // With its cable cut, a full line takes long to find each of its modules silent.
    this.#cancelExpiry = clock.after(2 * stepMs + GRACE_MS, () => this.#fail("BadNoCommunication"));
  }

  /** One at a time, because two bits of a map may share a register. */
  write(channel: number, value: Plain): Promise<Status> {
    const { context, signal } = this.#options;
    const asked = context.clock.now();
    const turn = this.#writes.then((): Status | Promise<Status> => {
      if (signal.aborted) return "BadShutdown";
      if (this.#health && this.#health !== "good") return statusOfError(this.#health);
      return context.clock.now() - asked > LONGEST_WRITE_WAIT_MS ? "BadTimeout" : this.#write(channel, value);
    });
    this.#writes = turn;
    return turn;
  }

  async #write(index: number, value: Plain): Promise<Status> {
    const { context, target, channels, signal, publish } = this.#options;
    const channel = channels[index] as SharedChannel;
    try {
      const readBack = await writeChannel(context.devices, target(), channel, value, signal);
      if (channel.access === "write") return "Good";
      const [held] = await readBack().then(
        (reading) => sharedValues([channel], reading),
        (error: unknown) => [{ status: statusOfError(toReport(error).code) }],
      );
      const time = context.clock.wallTime();
      this.#writtenAt.set(index, time);
      publish(
        time,
        channels.map((other) => (other === channel ? held : undefined)),
      );
      return "Good";
    } catch (error) {
      const { code } = toReport(error);
      return code === "refused" ? "BadRequestNotAllowed" : statusOfError(code);
    }
  }

  #fail(status: Status): void {
    const { context, channels, publish } = this.#options;
    publish(
      context.clock.wallTime(),
      channels.map(() => ({ status })),
    );
  }
}
