import { mapOf, type Target, targetKey } from "../../../shared/devices/target.ts";
import { type Poller, type PollOptions, startPolling } from "../../../shared/io/poller.ts";
import type { HostContext } from "../context.ts";

export interface ModulePoller extends Poller {
  target(): Target;
}

/** `startPolling` for a module of the host: it follows the module through written settings. */
export function pollModule(
  context: Pick<HostContext, "clock" | "devices">,
  start: Target,
  options: Omit<PollOptions, "clock" | "open">,
): ModulePoller {
  let target = start;
  const poller = startPolling({
    ...options,
    clock: context.clock,
    open: (clientOptions) => context.devices.open(target, clientOptions),
    written: () => context.devices.written(target),
  });
  const stopFollowing = context.devices.onWritten((from, to) => {
    if (targetKey(from) !== targetKey(target)) return;
    // A plan's target may carry only the part of a register map that it wrote.
    const map = mapOf(target);
    target = { ...to, model: to.model ?? target.model, ...(map && { map }) };
    poller.reopen();
  });
  return { ...poller, target: () => target, done: poller.done.finally(stopFollowing) };
}

/** The polling that windows have asked for. */
export class Watches {
  readonly #context: HostContext;
  readonly #running = new Map<string, { poller: ModulePoller; controller: AbortController }>();

  constructor(context: HostContext) {
    this.#context = context;
  }

  start(id: string, target: Target, options: Pick<PollOptions, "parts" | "intervalMs">): void {
    this.stop(id);
    const controller = new AbortController();
    const poller = pollModule(this.#context, target, {
      ...options,
      signal: AbortSignal.any([controller.signal, this.#context.session()]),
      onSample: (sample) => this.#context.emit("io.sample", { id, sample }),
    });
    this.#running.set(id, { poller, controller });
    void poller.done.then(() => {
      if (this.#running.get(id)?.poller === poller) this.#running.delete(id);
    });
  }

  stop(id: string): void {
    this.#running.get(id)?.controller.abort();
  }

  of(target: Target): Poller[] {
    const pollers = [...this.#running.values()].map(({ poller }) => poller);
    return pollers.filter((poller) => targetKey(poller.target()) === targetKey(target));
  }
}
