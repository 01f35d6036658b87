import type { Model } from "../../../shared/devices/model.ts";
import { type BusTarget, targetKey } from "../../../shared/devices/target.ts";
import { toReport } from "../../../shared/errors.ts";
import { ioOf } from "../../../shared/io/abilities.ts";
import type { Devices } from "../context.ts";
import type { Heartbeats } from "../io/heartbeats.ts";

function unfedWarning(name: string, timeoutS: number, target: BusTarget, model: Model): string {
  return target.protocol !== "dcon" || model.io?.watchdogFedByRequests
    ? `The watchdog of ${name} is on (${timeoutS} s). Sharing sends no host-OK, but its polling may feed this watchdog, also while no client is connected. When sharing ends, the outputs may go to their safe values.`
    : `The watchdog of ${name} is on (${timeoutS} s), and sharing sends no host-OK unless asked. Without it the outputs go to their safe values.`;
}

/** Looks at the shared modules' watchdogs, and feeds those that are on if the user has asked for that. */
export class Watchdogs {
  readonly #devices: Devices;
  readonly #heartbeats: Heartbeats;
  readonly #feeds: boolean;
  readonly #signal: AbortSignal;

  constructor(devices: Devices, heartbeats: Heartbeats, feeds: boolean, signal: AbortSignal) {
    this.#devices = devices;
    this.#heartbeats = heartbeats;
    this.#feeds = feeds;
    this.#signal = signal;
  }

  /** Gives what the user should know, if anything. Rejects when the module does not answer. */
  async check(name: string, target: BusTarget): Promise<string | undefined> {
    const device = await this.#devices.open(target, { priority: "poll", signal: this.#signal });
    const { watchdog } = await ioOf(device).read(["watchdog"]);
    try {
      if (watchdog?.enabled && this.#feeds) await this.#feed(target);
    } catch (error) {
      return `Host-OK cannot be sent to ${name}. ${toReport(error).message}`;
    }
    if (watchdog?.timedOut) {
      return `The watchdog of ${name} has timed out. Its outputs stay at their safe values until it is reset.`;
    }
    if (!watchdog?.enabled || this.#isFed(target)) return undefined;
    return unfedWarning(name, watchdog.timeoutS, target, device.model);
  }

  #isFed(target: BusTarget): boolean {
    return this.#heartbeats.list().some((heartbeat) => targetKey(heartbeat.target) === targetKey(target));
  }

  /** A heartbeat that the user started elsewhere is not ours to stop. */
  async #feed(target: BusTarget): Promise<void> {
    if (this.#isFed(target) || this.#signal.aborted) return;
    this.#signal.addEventListener("abort", () => this.#heartbeats.stop(target));
    await this.#heartbeats.start(target);
  }
}
