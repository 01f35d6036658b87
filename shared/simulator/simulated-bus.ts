import type { Cancel, Clock } from "../bus/clock.ts";
import type { Link, LinkEvents, OpenLink } from "../bus/link.ts";
import { MultidropError } from "../errors.ts";
import { type SerialSettings, wireTimeMs } from "../protocols/connection.ts";
import { Agenda, INSTANT_MS } from "./agenda.ts";
import { Burst, type Sender } from "./burst.ts";
import { type SimulatedDevice, understands } from "./device.ts";
import { applyFault, type FaultHook, type SentFrame } from "./faults.ts";

export interface BusOptions {
  /** How long the adapter holds a received byte before it hands over all that it has. 16, as FTDI's, if absent. */
  latencyMs?: number;
  /** The adapter returns what the host sends. */
  echo?: boolean;
  /** Bytes at other line settings than the host's reach it as garbage. Without this they are not heard. */
  noise?: boolean;
  /** Bytes take next to no time, for a bus behind a real port, whose own wire paces them. */
  instant?: boolean;
  /** Chooses the garbage. */
  seed?: number;
}

interface Adapter {
  settings: SerialSettings;
  events: LinkEvents;
}

/** One half-duplex RS-485 pair with its devices, and the host's adapter behind `open`. */
export class SimulatedBus {
  readonly latencyMs: number;
  echo: boolean;
  noise: boolean;
  fault: FaultHook | undefined;
  readonly #agenda: Agenda;
  readonly #instant: boolean;
  readonly #devices = new Map<SimulatedDevice, Sender>();
  readonly #host: Sender = { freeAt: 0 };
  /** Being sent, or waiting to be. */
  readonly #bursts = new Set<Burst>();
  #adapter: Adapter | undefined;
  #plugged = true;
  #stalledUntil = Number.NEGATIVE_INFINITY;
  #seed: number;

  constructor(
    clock: Clock,
    { latencyMs = 16, echo = false, noise = false, instant = false, seed = 1 }: BusOptions = {},
  ) {
    this.#instant = instant;
    this.#agenda = new Agenda(clock);
    this.latencyMs = latencyMs;
    this.echo = echo;
    this.noise = noise;
    this.#seed = seed;
  }

  get devices(): SimulatedDevice[] {
    return [...this.#devices.keys()];
  }

  get isOpen(): boolean {
    return this.#adapter !== undefined;
  }

  add<Device extends SimulatedDevice>(device: Device): Device {
    const sender: Sender = { freeAt: 0 };
    this.#devices.set(device, sender);
    device.attach({
      clock: this.#agenda,
      send: (bytes, settings, delayMs = 0) => this.#send(sender, { from: "device", bytes, settings }, delayMs),
      afterSilence: (milliseconds, callback) =>
        this.#agenda.after(milliseconds, () => {
          if (this.#isQuiet()) callback();
        }),
    });
    return device;
  }

  remove(device: SimulatedDevice): void {
    if (this.#devices.delete(device)) device.setPower(false);
  }

  readonly open: OpenLink = async (settings, events): Promise<Link> => {
    if (!this.#plugged) throw new MultidropError("port-missing", "The simulated adapter is unplugged.", "Plug it in.");
    if (this.#adapter) throw new MultidropError("port-busy", "The simulated port is in use.", "Close its other user.");
    const adapter = { settings, events };
    this.#adapter = adapter;
    return {
      latencyMs: this.latencyMs,
      configure: async (changed) => {
        this.#agenda.catchUp();
        adapter.settings = changed;
      },
      write: async (bytes) => {
        if (this.#adapter !== adapter) throw unpluggedError();
        this.sendFromHost(bytes, adapter.settings);
      },
      collect: () => this.#agenda.catchUp(),
      close: async () => {
        if (this.#adapter === adapter) this.#adapter = undefined;
      },
    };
  };

  /** As the adapter's `write`, for bytes that have waited this long to be handed over. They end no sooner than now. */
  sendFromHost(bytes: Uint8Array, settings: SerialSettings, waitedMs = 0): void {
    this.#agenda.catchUp();
    const delayMs = -Math.min(waitedMs, wireTimeMs(bytes.length, settings));
    this.#send(this.#host, { from: "host", bytes: Uint8Array.from(bytes), settings }, delayMs);
  }

  unplug(): void {
    const adapter = this.#adapter;
    this.#plugged = false;
    this.#adapter = undefined;
    adapter?.events.onLost(unpluggedError());
  }

  replug(): void {
    this.#plugged = true;
  }

  /** Bytes from somebody else, such as another master. The devices hear them, and answer. */
  inject(bytes: Uint8Array, settings: SerialSettings, delayMs = 0): void {
    this.#drive({ freeAt: 0 }, bytes, settings, delayMs);
  }

  /** Repeats the bytes until cancelled: an endless stream, or with a pause another master's polling. */
  repeat(bytes: Uint8Array, settings: SerialSettings, pauseMs = 0): Cancel {
    let cancel: Cancel;
    const send = (): void => {
      this.inject(bytes, settings);
      cancel = this.#agenda.after(wireTimeMs(Math.max(1, bytes.length), settings) + pauseMs, send);
    };
    send();
    return () => cancel();
  }

  #isQuiet(): boolean {
    const now = this.#agenda.now();
    for (const burst of this.#bursts) if (burst.startedAt < now - INSTANT_MS) return false;
    return true;
  }

  #send(sender: Sender, frame: SentFrame, delayMs: number): void {
    const fault = this.fault?.(frame);
    if (!fault) {
      this.#drive(sender, frame.bytes, frame.settings, delayMs);
      return;
    }
    const now = this.#agenda.now();
    if (fault.stallMs) this.#stalledUntil = Math.max(this.#stalledUntil, now + fault.stallMs);
    for (const { bytes, pauseMs } of applyFault(frame.bytes, fault)) {
      this.#drive(sender, bytes, frame.settings, Math.max(delayMs, sender.freeAt - now) + pauseMs);
    }
  }

  #drive(sender: Sender, bytes: Uint8Array, settings: SerialSettings, delayMs: number): void {
    if (bytes.length === 0) return;
    const startedAt = Math.max(this.#agenda.now() + delayMs, sender.freeAt);
    const burst = new Burst(sender, bytes, settings, startedAt, this.#instant ? 1e-4 : wireTimeMs(1, settings));
    sender.freeAt = burst.endedAt;
    for (const other of this.#bursts) burst.meet(other);
    this.#bursts.add(burst);
    this.#agenda.at(burst.endedAt, () => this.#reachDevices(burst));
    if (sender !== this.#host || this.echo) this.#reachHost(burst, 0);
  }

  #reachDevices(burst: Burst): void {
    this.#bursts.delete(burst);
    const { settings, startedAt, endedAt } = burst;
    for (const [device, listener] of this.#devices) {
      if (listener === burst.sender) continue;
      if (!burst.collided) device.receive(burst);
      else device.receive({ bytes: burst.heardBy(listener, this.#garbage), settings, startedAt, endedAt });
    }
  }

  /** Hands over the bytes from `from` on, in the chunks that the adapter's latency timer makes. */
  #reachHost(burst: Burst, from: number): void {
    const to = Math.min(burst.bytes.length, from + 1 + Math.floor(this.latencyMs / burst.byteMs));
    this.#agenda.at(burst.endOfByte(from) + this.latencyMs, () => {
      if (to < burst.bytes.length) this.#reachHost(burst, to);
      const adapter = this.#adapter;
      if (!adapter) return;
      const readable = burst.sender === this.#host || understands(adapter.settings, burst.settings);
      if (!readable && !this.noise) return;
      // An echoing adapter keeps its receiver on while it sends.
      const heard = burst.heardBy(this.echo ? undefined : this.#host, this.#garbage, from, to);
      if (heard.length === 0) return;
      const handOver = (): void => this.#adapter?.events.onData(readable ? heard : heard.map(this.#garbage));
      if (this.#stalledUntil < this.#agenda.now()) handOver();
      else this.#agenda.at(this.#stalledUntil, handOver);
    });
  }

  /** Never zero, so that it always changes the byte that it is mixed into. */
  readonly #garbage = (): number => {
    this.#seed = (Math.imul(this.#seed, 1664525) + 1013904223) >>> 0;
    return 1 + ((this.#seed >>> 16) % 255);
  };
}

function unpluggedError(): MultidropError {
  return new MultidropError("port-lost", "The simulated adapter was unplugged.", "Plug it in again.");
}
