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
import { findAmong } from "./unlisted-line.ts";
import { Watchdogs } from "./watchdogs.ts";

/** Of a line's time, for asking after its silent modules. */
const SEARCH_SHARE = 0.05;
/** A watchdog can time out, or be switched by another program, while its module goes on answering. */
const CHECK_INTERVAL_MS = 60_000;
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
  member: Member;
  name: string;
  target: BusTarget;
  module: SharedModule;
  failure?: ErrorReport;
  /** Between two of the checks that go on beside its polling. */
  pause: Pause;
}

/** Reads the shared modules, each line at its own pace. */
export class Polling {
  readonly #options: PollingOptions;
  readonly #watchdogs: Watchdogs;
  readonly #polled = new Map<number, Polled>();
  /** Resolves once every module has been read or has failed, and has had its first check. */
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
    const ports = [...new Set(all.map(({ target }) => target.port))];
    this.asked = Promise.all(ports.map((port) => this.#poll(all.filter(({ target }) => target.port === port))));
  }

  async write({ module, channel, value }: Write): Promise<Status> {
    const polled = this.#polled.get(module);
    const status = (await polled?.module.write(channel, value)) ?? "BadConfigurationError";
    if (status === "BadInvalidState") polled?.pause.skip();
    return status;
  }

  #follow(index: number, member: Member, target: BusTarget): Polled {
    const { context, settings, signal, publish, warn } = this.#options;
    const { node } = member;
    const name = `${node.port}/${node.name}`;
    const module = new SharedModule({
      context,
      signal,
      target: () => polled.target,
      channels: node.channels,
      intervalMs: settings.intervalMs,
      publish: (time, values) => publish({ module: index, time, values }),
      onHealth(failure) {
        polled.failure = failure;
        warn(`health ${index}`, failure && `${name} has no values. ${failure.message}`);
        polled.pause.skip();
      },
    });
    const polled: Polled = { member, name, target, module, pause: new Pause(context.clock, signal) };
    return polled;
  }

  /** Resolves after each module's first check, and goes on. */
  #poll(line: readonly Polled[]): Promise<unknown> {
    const { context, settings, signal } = this.#options;
    const { clock, lines, devices } = context;
    const sampler = new Sampler({
      clock,
      signal,
      sources: line.map(({ target }) => ({ target, parts: CHANNEL_KINDS })),
      intervalMs: settings.intervalMs,
      searchShare: SEARCH_SHARE,
      line: (port) => lines.get(port),
      open: (target, options) => devices.open(target, options),
      written: (target) => devices.written(target),
      onRound: () => undefined,
      onSample: (source, sample, began) => line[source]?.module.take(sample, began),
    });
    // A module that is given another address is not followed there: it may have become another entry of the project.
    const stopListening = devices.onWritten((...places) => {
      for (const { target, pause } of line) {
        if (!places.some((place) => targetKey(place) === targetKey(target))) continue;
        sampler.follow(target, target);
        pause.skip();
      }
    });
    void sampler.run().finally(stopListening);
    return Promise.all(line.map((polled) => new Promise<void>((done) => this.#keepChecking(polled, sampler, done))));
  }

  async #keepChecking(polled: Polled, sampler: Sampler, onChecked: () => void): Promise<void> {
    const { signal } = this.#options;
    for (let waitMs = CHECK_INTERVAL_MS; !signal.aborted; onChecked()) {
      await polled.pause.wait(waitMs);
      if (signal.aborted) continue;
      waitMs = await (polled.failure ? this.#lookElsewhere(polled, sampler) : this.#checkWatchdog(polled));
    }
  }

  /** Like the next, gives the time until the next check. */
  async #lookElsewhere(polled: Polled, sampler: Sampler): Promise<number> {
    const { context, signal } = this.#options;
    if (polled.failure?.code !== "no-reply") return CHECK_INTERVAL_MS;
    const found = await findAmong(context, polled.member.otherPlaces, signal);
    if (found) {
      sampler.follow(polled.target, found);
      polled.target = found;
    }
    return CHECK_INTERVAL_MS;
  }

  async #checkWatchdog({ member, name, target }: Polled): Promise<number> {
    const { settings, warn } = this.#options;
    try {
      if (modelOf(member.entry)?.io?.watchdog) warn(`watchdog ${name}`, await this.#watchdogs.check(name, target));
    } catch (error) {
      // Host-OK may be waiting for the answer.
      if (isLostReply(error) && settings.hostOk) return WATCHDOG_RETRY_MS;
    }
    return CHECK_INTERVAL_MS;
  }
}
