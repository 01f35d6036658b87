import type { Cancel, Clock } from "../../bus/clock.ts";
import { wireTimeMs } from "../../protocols/connection.ts";
import { INSTANT_MS } from "../agenda.ts";
import { understands } from "../device.ts";
import type { Instrument } from "./instruments.ts";
import { type PortMemory, terminatorOf } from "./memory.ts";

export interface PortWiring {
  clock: Clock;
  capacity: number;
  /** The port's present settings. */
  memory(): PortMemory;
  /** Data for the host, without the port's end character. */
  toHost(data: string, delayMs: number): void;
}

/** A port with its buffer. It needs a timer only while it awaits an answer, or bypasses to the host. */
export class SerialChannel {
  readonly name: string;
  readonly instrument: Instrument | undefined;
  rts = false;
  readonly #wiring: PortWiring;
  #messages: string[] = [];
  #size = 0;
  /** The last message has been read, and is held only to be given again. */
  #spent = false;
  #awaitingUntil = Number.NEGATIVE_INFINITY;
  #powered = true;
  #cancel: Cancel | undefined;

  constructor(name: string, instrument: Instrument | undefined, wiring: PortWiring) {
    this.name = name;
    this.instrument = instrument;
    this.#wiring = wiring;
    instrument?.plugIn(wiring.clock, () => this.catchUp());
  }

  get count(): number {
    return this.#messages.length;
  }

  /** A wire from the instrument raises CTS. */
  get cts(): boolean {
    return this.instrument !== undefined;
  }

  setPower(on: boolean): void {
    this.catchUp();
    this.clear();
    this.#powered = on;
    this.rts = false;
    this.#awaitingUntil = Number.NEGATIVE_INFINITY;
    this.catchUp();
  }

  send(text: string): void {
    const { clock, memory } = this.#wiring;
    this.#awaitingUntil = clock.now() + memory().timeoutMs;
    if (this.instrument && understands(this.instrument.settings, memory())) this.instrument.hear(text);
    this.catchUp();
  }

  /** The host has gone on to something else, so an answer is for the buffer. */
  stopWaiting(): void {
    this.catchUp();
    this.#awaitingUntil = Number.NEGATIVE_INFINITY;
  }

  clear(): void {
    this.#messages = [];
    this.#size = 0;
    this.#spent = false;
  }

  /** One message, or with `whole` all of them from a port that has no end character. Padded to the minimum length. */
  takeOut(whole: boolean): string {
    const { endChar, keepLast, minLength, pad } = this.#wiring.memory();
    const taken = this.#messages.splice(0, whole && endChar === "none" ? this.count : 1);
    this.#spent = keepLast && this.count === 0 && taken.length > 0;
    if (this.#spent) this.#messages = taken.slice(-1);
    this.#size = this.#messages.reduce((size, message) => size + message.length, 0);
    return this.#strip(taken.join("")).padEnd(minLength, String.fromCharCode(pad));
  }

  /** Takes in what the instrument has sent by now. */
  catchUp(): void {
    const { instrument } = this;
    if (!instrument) return;
    const { clock, memory } = this.#wiring;
    const now = clock.now();
    while (instrument.nextAt <= now + INSTANT_MS) {
      const { at, text } = instrument.take();
      // At other line settings, a UART makes nonsense of it.
      const heard = understands(memory(), instrument.settings) ? text : "\xfe".repeat(text.length);
      if (!this.#powered || !this.#receive(heard, at)) instrument.skipTo(now);
    }
    this.#cancel?.();
    const urgent = this.#powered && (memory().bypass || instrument.nextAt <= this.#awaitingUntil);
    const due = urgent && Number.isFinite(instrument.nextAt);
    this.#cancel = due ? clock.after(instrument.nextAt - now, () => this.catchUp()) : undefined;
  }

  #strip(text: string): string {
    const terminator = terminatorOf(this.#wiring.memory().endChar);
    return terminator && text.endsWith(terminator) ? text.slice(0, -terminator.length) : text;
  }

  /** False when the messages that follow would make no difference, except for the last. */
  #receive(text: string, at: number): boolean {
    const { capacity, toHost } = this.#wiring;
    const memory = this.#wiring.memory();
    if (at <= this.#awaitingUntil || memory.bypass) {
      this.#awaitingUntil = Number.NEGATIVE_INFINITY;
      const data = this.#strip(text);
      toHost(data, data === text ? Math.max(memory.characterTimeoutMs, wireTimeMs(4, memory)) : 0);
      return true;
    }
    if (memory.latestOnly || this.#spent) this.clear();
    if (this.#size + text.length > capacity) return false;
    this.#messages.push(text);
    this.#size += text.length;
    return !memory.latestOnly;
  }
}
