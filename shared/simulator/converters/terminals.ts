import type { Clock } from "../../bus/clock.ts";
import type { Hardware } from "./hardware.ts";
import type { Memory } from "./memory.ts";

/** The digital inputs and outputs, with the host watchdog. Its timeout is worked out from the clock when asked. */
export class Terminals {
  /** Every output mask that it has driven, oldest first. */
  readonly movements: number[] = [];
  /** An open input reads high, and so does a bit below the first terminal. */
  inputs: number;
  sample = { inputs: 0, fresh: false };
  resetFlag = true;
  readonly #outputBits: number;
  readonly #clock: Clock;
  readonly #memory: () => Memory;
  #outputs = 0;
  #timedOut = false;
  #fedAt = 0;

  constructor(hardware: Hardware, clock: Clock, memory: () => Memory) {
    this.inputs = 2 ** hardware.inputs.length - 1;
    this.#outputBits = 2 ** hardware.outputs.length - 1;
    this.#clock = clock;
    this.#memory = memory;
  }

  get outputs(): number {
    this.#watch();
    return this.#outputs;
  }

  get timedOut(): boolean {
    this.#watch();
    return this.#timedOut;
  }

  start(): void {
    this.resetFlag = true;
    this.#timedOut = false;
    this.#fedAt = this.#clock.now();
    this.#move(this.#memory().powerOn);
  }

  /** False when a timeout makes it ignore the command. */
  drive(mask: number): boolean {
    if (!this.timedOut) this.#move(mask);
    return !this.#timedOut;
  }

  driveBit(bit: number, on: boolean): boolean {
    return this.drive((this.outputs & ~(1 << bit)) | (Number(on) << bit));
  }

  feed(): void {
    this.#watch();
    this.#fedAt = this.#clock.now();
  }

  clearTimeout(): void {
    this.feed();
    this.#timedOut = false;
  }

  #watch(): void {
    const { watchdogEnabled, watchdogTenths, safe } = this.#memory();
    if (this.#timedOut || !watchdogEnabled || this.#clock.now() - this.#fedAt < watchdogTenths * 100) return;
    this.#timedOut = true;
    this.#move(safe);
  }

  #move(mask: number): void {
    if ((mask & this.#outputBits) === this.#outputs) return;
    this.#outputs = mask & this.#outputBits;
    this.movements.push(this.#outputs);
  }
}
