import type { Clock } from "../bus/clock.ts";

/** The wait between two rounds of a loop. Unlike `sleep`, it can be cut short, and an abort simply ends it. */
export class Pause {
  readonly #clock: Clock;
  readonly #signal: AbortSignal;
  #end: (() => void) | undefined;
  #skipNext = false;

  constructor(clock: Clock, signal: AbortSignal) {
    this.#clock = clock;
    this.#signal = signal;
  }

  /** Ends the present wait, or else the next one. */
  skip(): void {
    if (this.#end) this.#end();
    else this.#skipNext = true;
  }

  async wait(milliseconds: number): Promise<void> {
    const skipped = this.#skipNext;
    this.#skipNext = false;
    if (skipped || milliseconds <= 0 || this.#signal.aborted) return;
    await new Promise<void>((resolve) => {
      const end = (): void => {
        cancel();
        this.#signal.removeEventListener("abort", end);
        this.#end = undefined;
        resolve();
      };
      const cancel = this.#clock.after(milliseconds, end);
      this.#signal.addEventListener("abort", end);
      this.#end = end;
    });
  }
}
