import type { ShareSettings } from "../../../shared/api/share.ts";
import { type BusTarget, targetKey } from "../../../shared/devices/target.ts";
import { type ErrorReport, isLostReply } from "../../../shared/errors.ts";
import { Pause } from "../../../shared/io/pause.ts";
import { modelOf } from "../../../shared/project/entry-model.ts";
import type { Status } from "../../../shared/tools/share/values.ts";
import { CHANNEL_KINDS } from "../../../shared/tools/trends/channels.ts";
import { Sampler } from "../../../shared/tools/trends/sampler.ts";
import type { HostContext } from "../context.ts";
import type { Heartbeats } from "../io/heartbeats.ts";
import type { Member } from "./members.ts";
import type { Update, Write } from "./messages.ts";
import { SharedModule } from "./shared-module.ts";
import { Watchdogs } from "./watchdogs.ts";

/** Of a line's time, for asking after its silent modules. */
const SEARCH_SHARE = 0.05;
/** A watchdog can time out, or be switched by another program, while its module goes on answering. */
const WATCHDOG_INTERVAL_MS = 60_000;
const WATCHDOG_RETRY_MS = 1000;

export interface PollingOptions {
  context: Pick<HostContext, "clock" | "devices" | "lines">;
  heartbeats: Heartbeats;
  settings: ShareSettings;
  members: readonly Member[];
  signal: AbortSignal;
  publish(update: Update): void;
  /** Replaces the warning with this key. Undefined ends it. */
  warn(key: string, message: string | undefined): void;
}

interface Polled {
  target: BusTarget;
  module: SharedModule;
  /** Has its watchdog looked at now. */
  recheck(): void;
  /** Resolves once it has failed, or has been read and its watchdog looked at. */
  asked: Promise<void>;
}

/** Reads the shared modules, each line at its own pace. */
export class Polling {
  readonly #options: PollingOptions;
  readonly #watchdogs: Watchdogs;
  readonly #polled = new Map<number, Polled>();
  readonly asked: Promise<unknown>;

  constructor(options: PollingOptions) {
    const { context, heartbeats, settings, members, signal, publish } = options;
    this.#options = options;
    this.#watchdogs = new Watchdogs(context.devices, heartbeats, settings.hostOk, signal);
    for (const [index, member] of members.entries()) {
      if (member.target) this.#polled.set(index, this.#follow(index, member, member.target));
      else {
        const values = member.node.channels.map(() => ({ status: "BadConfigurationError" as const }));
        publish({ module: index, time: context.clock.wallTime(), values });
      }
    }
    const all = [...this.#polled.values()];
    for (const port of new Set(all.map(({ target }) => target.port))) {
      this.#poll(all.filter(({ target }) => target.port === port));
    }
    this.asked = Promise.all(all.map(({ asked }) => asked));
  }

  async write({ module, channel, value }: Write): Promise<Status> {
    const polled = this.#polled.get(module);
    const status = (await polled?.module.write(channel, value)) ?? "BadConfigurationError";
    if (status === "BadInvalidState") polled?.recheck();
    return status;
  }

  #follow(index: number, { entry, node }: Member, target: BusTarget): Polled {
    const { context, settings, signal, publish, warn } = this.#options;
    const name = `${node.port}/${node.name}`;
    const hasWatchdog = modelOf(entry)?.io?.watchdog === true;
    const pause = new Pause(context.clock, signal);
    let answers = false;
    let settle = (): void => undefined;
    const asked = new Promise<void>((resolve) => {
      settle = resolve;
      signal.addEventListener("abort", settle);
    });

    const watchWatchdog = async (): Promise<void> => {
      for (let waitMs = WATCHDOG_INTERVAL_MS; !signal.aborted; ) {
        await pause.wait(waitMs);
        waitMs = WATCHDOG_INTERVAL_MS;
        if (!answers || signal.aborted) continue;
        try {
          warn(`watchdog ${index}`, await this.#watchdogs.check(name, target));
        } catch (error) {
          // One that has given up its watchdog for good must not be asked every second.
          if (isLostReply(error) && settings.hostOk) waitMs = WATCHDOG_RETRY_MS;
        }
        settle();
      }
    };
    if (hasWatchdog) void watchWatchdog();

    const onHealth = (failure: ErrorReport | undefined): void => {
      answers = !failure;
      warn(`health ${index}`, failure && `${name} has no values. ${failure.message}`);
      if (answers && hasWatchdog) pause.skip();
      else settle();
    };
    const module = new SharedModule({
      context,
      signal,
      target,
      channels: node.channels,
      intervalMs: settings.intervalMs,
      publish: (time, values) => publish({ module: index, time, values }),
      onHealth,
    });
    return { target, module, asked, recheck: () => pause.skip() };
  }

  #poll(polled: readonly Polled[]): void {
    const { context, settings, signal } = this.#options;
    const { clock, lines, devices } = context;
    const sampler = new Sampler({
      clock,
      signal,
      sources: polled.map(({ target }) => ({ target, parts: CHANNEL_KINDS })),
      intervalMs: settings.intervalMs,
      searchShare: SEARCH_SHARE,
      line: (port) => lines.get(port),
      open: (target, options) => devices.open(target, options),
      written: (target) => devices.written(target),
      onRound: () => undefined,
      onSample: (source, sample, began) => polled[source]?.module.take(sample, began),
    });
    // A module that is given another address is not followed there: it may have become another entry of the project.
    const stopListening = devices.onWritten((...places) => {
      for (const { target, recheck } of polled) {
        if (!places.some((place) => targetKey(place) === targetKey(target))) continue;
        sampler.follow(target, target);
        recheck();
      }
    });
    void sampler.run().finally(stopListening);
  }
}
