import type { ListedHeartbeat } from "../../../shared/api/io.ts";
import type { ClientOptions } from "../../../shared/bus/client.ts";
import type { Device } from "../../../shared/devices/device.ts";
import { type BusTarget, type Target, targetKey } from "../../../shared/devices/target.ts";
import { type Heartbeat, type HeartbeatState, startHeartbeat } from "../../../shared/io/heartbeat.ts";
import type { HostContext } from "../context.ts";

interface Entry {
  target: BusTarget;
  /** Its id in the tree, where it has one. */
  moduleId: string | undefined;
  controller: AbortController;
  state?: HeartbeatState;
  heartbeat?: Heartbeat;
}

/**
 * The modules whose watchdogs we feed. They belong to the host and not to a window, because a reload or a dropped
 * connection must not send a machine's outputs to their safe values.
 */
export class Heartbeats {
  readonly #context: HostContext;
  readonly #entries = new Set<Entry>();

  constructor(context: HostContext) {
    this.#context = context;
    context.devices.onWritten((from, to) => {
      const entry = this.#find(from);
      if (!entry) return;
      this.#move(entry, to);
      entry.heartbeat?.reopen();
    });
  }

  list(): ListedHeartbeat[] {
    return [...this.#entries].flatMap(({ target, state }) => (state ? [{ ...state, target }] : []));
  }

  async start(target: BusTarget): Promise<void> {
    if (this.#find(target)) return;
    const { clock, directory, lifetime } = this.#context;
    const moduleId = directory.list().find((module) => targetKey(module.target) === targetKey(target))?.id;
    const entry: Entry = { target, moduleId, controller: new AbortController() };
    this.#entries.add(entry);
    try {
      entry.heartbeat = await startHeartbeat({
        clock,
        signal: AbortSignal.any([entry.controller.signal, lifetime]),
        open: (options) => this.#open(entry, options),
        onChange: (state) => {
          entry.state = state;
          this.#announce();
        },
      });
    } catch (error) {
      this.#entries.delete(entry);
      throw error;
    }
  }

  stop(target: BusTarget): void {
    const entry = this.#find(target);
    if (!entry) return;
    entry.controller.abort();
    this.#entries.delete(entry);
    this.#announce();
  }

  #open(entry: Entry, options: ClientOptions): Promise<Device> {
    // After a restart with new line settings, only the tree knows where the module was found again.
    const listed = this.#context.directory.list().find((module) => module.id === entry.moduleId);
    if (listed) this.#move(entry, listed.target);
    return this.#context.devices.open(entry.target, options);
  }

  #move(entry: Entry, to: Target): void {
    if (to.kind !== "bus") return;
    entry.target = { ...to, model: to.model ?? entry.target.model };
    this.#announce();
  }

  #find(target: Target): Entry | undefined {
    return [...this.#entries].find((entry) => targetKey(entry.target) === targetKey(target));
  }

  #announce(): void {
    this.#context.emit("heartbeat.changed", { heartbeats: this.list() });
  }
}
