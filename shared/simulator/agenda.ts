import type { Cancel, Clock } from "../bus/clock.ts";

interface Appointment {
  time: number;
  callback: () => void;
}

/** Absorbs the rounding of fractional times. */
export const INSTANT_MS = 1e-6;

/**
 * A clock whose callbacks see the time they were due. A busy computer therefore delays what a simulated device
 * does, but never stretches it. It holds one timer of the underlying clock, and none when idle.
 */
export class Agenda implements Clock {
  readonly #clock: Clock;
  /** Latest first. */
  readonly #appointments: Appointment[] = [];
  #running: Appointment | undefined;
  #armedFor: number | undefined;
  #disarm: Cancel | undefined;

  constructor(clock: Clock) {
    this.#clock = clock;
  }

  now(): number {
    return this.#running?.time ?? this.#clock.now();
  }

  wallTime(): number {
    return this.#clock.wallTime();
  }

  after(milliseconds: number, callback: () => void): Cancel {
    return this.at(this.now() + Math.max(0, milliseconds), callback);
  }

  at(time: number, callback: () => void): Cancel {
    const appointment = { time, callback };
    const appointments = this.#appointments;
    appointments.splice(appointments.findLastIndex((other) => other.time > time) + 1, 0, appointment);
    this.#arm();
    return () => {
      const index = appointments.lastIndexOf(appointment);
      if (index < 0) return;
      appointments.splice(index, 1);
      this.#arm();
    };
  }

  /** Runs everything that is due. */
  catchUp(): void {
    if (this.#running) return;
    const limit = this.#clock.now() + INSTANT_MS;
    try {
      while ((this.#appointments.at(-1)?.time ?? Infinity) <= limit) {
        this.#running = this.#appointments.pop();
        this.#running?.callback();
      }
    } finally {
      this.#running = undefined;
      this.#arm();
    }
  }

  #arm(): void {
    const next = this.#appointments.at(-1)?.time;
    if (this.#running || next === this.#armedFor) return;
    this.#disarm?.();
    this.#armedFor = next;
    this.#disarm = next === undefined ? undefined : this.#clock.after(next - this.#clock.now(), this.#wake);
  }

  readonly #wake = (): void => {
    this.#armedFor = undefined;
    this.#disarm = undefined;
    this.catchUp();
  };
}
